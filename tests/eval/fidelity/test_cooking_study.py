"""``fidelity cooking``: its F1 is that of ``score``, and its twin knows nothing of the last log."""

import json
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import f1_score

from eval.fidelity import cooking
from eval.fidelity.cooking_detectors import DETECTORS
from eval.fitting.cooking import fit_logs
from eval.offline.minutes import f1_by_minute
from sensors_sim.air.logs import AirLog
from sensors_sim.air.quantities import DAY_MIN, PM25
from sensors_sim.errors import InputError
from sensors_sim.recordings import read_layout, read_people
from sensors_sim.replay.air import air_logs
from sensors_sim.seeds import Seed


def smoky_day(seed):
    rng, cooking = np.random.default_rng(seed), np.zeros(DAY_MIN, bool)
    for start in rng.integers(0, 30, 3) + np.array([600, 690, 780]):
        cooking[start : start + 50] = True
    values = np.full((6, DAY_MIN), np.nan)
    values[PM25] = 10 + 30 * cooking + rng.normal(0, 1, DAY_MIN)
    return AirLog(values=values, cooking=cooking, has_row=rng.random(DAY_MIN) > 0.05)


@pytest.mark.parametrize("name", DETECTORS)
def test_each_detector_learns_and_does_not_look_ahead(name):
    detector, log = DETECTORS[name]([smoky_day(0)]), smoky_day(1)
    marked = detector(log)
    score = f1_score(log.cooking[log.has_row], marked[log.has_row])
    assert f1_by_minute([log], [marked]) == pytest.approx(score)
    assert score > 0.5
    assert (detector(log.between(0, 720)) == marked[:720]).all()


@pytest.fixture
def home(main, tmp_path):
    folder = tmp_path / "home"
    folder.mkdir()
    for day in (0, 2):
        options = "--minutes", 2 * DAY_MIN, "--day", day, "--seed", 3, "--set", "user.stove=gas"
        assert main("synth", "cooking", *options, "--out", folder / f"day{day}.csv")[0] == 0
    return read_people(folder, read_layout(None))[0]


def test_a_last_log_without_cooking_is_refused(home):
    first, last = home.recordings
    idle = replace(last, path=first.path, part="later", annotations=())
    with pytest.raises(InputError, match="nothing is cooked"):
        cooking.examine(replace(home, recordings=(first, idle)), Seed(0))


@pytest.mark.long
def test_the_study_agrees_with_score_and_is_blind_to_the_last_log(main, home, monkeypatch):
    for name in ("TRAININGS", "TESTS", "DIARIES"):
        monkeypatch.setattr(cooking, name, 1)
    found = cooking.examine(home, Seed(0))
    scores = {each.name: each for each in found.decoders}
    assert len(scores) >= 6
    scored = json.loads(main("score", "cooking", home.path, "--json")[1])
    assert scores["default"].real == pytest.approx(scored["mean"], abs=1e-4)
    assert found.closed_loop[0].name == "Hot meals logged"
    earlier, last = air_logs(home, [])
    other = replace(last, values=last.values[:, ::-1], cooking=np.roll(last.cooking, 200))
    blind = cooking.twin_scores(fit_logs(home, [earlier]).model, [earlier], [other], Seed(0))
    assert blind == {name: each.twin for name, each in scores.items()}
