import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sklearn.covariance import oas

from eval.fidelity import p300, p300_decoders, p300_menu
from eval.fidelity.playing import play
from eval.fidelity.rerecording import rerecorded
from eval.offline.sittings import subject_of
from scenarios.tasks import TASKS
from sensors_sim.errors import InputError
from sensors_sim.fitted.files import read_user
from sensors_sim.recordings import (
    Annotation,
    Layout,
    RecordedPerson,
    Recording,
    Stream,
    read_people,
)
from sensors_sim.seeds import Seed

RATE, SECONDS = 100, 100


def recording(number, peak_uv=4.0):
    """White noise, and a bump 0.3 s after every fourth flash or so."""
    rng = np.random.default_rng(number)
    volts = rng.normal(0, 1e-5, (3, SECONDS * RATE))
    bump = 1e-6 * peak_uv * np.exp(-0.5 * ((np.arange(60) / RATE - 0.3) / 0.05) ** 2)
    notes = []
    for start in range(2 * RATE, (SECONDS - 2) * RATE, RATE // 4):
        is_target = rng.random() < 0.25
        volts[:, start : start + 60] += is_target * bump
        label = "target" if is_target else "nontarget"
        notes.append(Annotation(onset=start / RATE, duration=0.0, label=label))
    eeg = Stream(kind="eeg", sfreq=RATE, channels=("Fz", "Cz", "Pz"), unit="V", data=volts)
    path = Path(f"{number}.fif")
    return Recording(path=path, streams=(eeg,), annotations=tuple(notes), warnings=())


def person(*recordings):
    return RecordedPerson(name="ada", path=Path("ada"), recordings=recordings, warnings=())


@pytest.fixture
def few_repeats(monkeypatch):
    for module, values in (
        (p300, {"REPEATS": 2, "DAYS": 4, "TURNS": 1}),
        (p300_menu, {"ROUNDS": (1, 1), "EPISODES_A_ROUND": 2, "CALIBRATIONS": 1, "DAYS": 3}),
    ):
        for name, value in values.items():
            monkeypatch.setattr(module, name, value)


@pytest.mark.parametrize(
    ("files", "seconds", "told"), [(1, 58, "first 60%"), (3, 200, "earlier recordings")]
)
def test_the_fit_is_given_no_sample_of_the_test(monkeypatch, files, seconds, told):
    seen = []

    def refuse(_name, sittings):
        seen.extend(each.signal.values[0] for each in sittings)
        raise InputError("Too short.")

    monkeypatch.setattr(p300, "fit_sittings", refuse)
    recordings = [recording(number) for number in range(files)]
    with pytest.raises(InputError, match=f"Too short. Here the fit sees only the {told}"):
        p300.examine(person(*recordings), Seed(0))
    everything = np.concatenate([each.streams[0].data[0] for each in recordings])
    seen = np.concatenate(seen)
    assert len(seen) == pytest.approx(seconds * RATE, abs=RATE)
    assert np.array_equal(seen, everything[: len(seen)])


def test_the_quick_covariance_is_scikit_learns():
    signal = np.random.default_rng(0).normal(size=(6, 23)).cumsum(axis=0)
    assert p300_decoders._covariance(signal) == pytest.approx(oas(signal.T)[0])


@pytest.mark.parametrize(("name", "published"), [("guger-s6", 0.678), ("unicorn-s5", 0.945)])
def test_the_reference_decoder_gives_the_datas_own_figures(real_data, name, published):
    (recorded,) = read_people(real_data / "p300-people" / name, Layout())
    names = [p300_decoders.REFERENCE]
    sittings = subject_of(recorded, TASKS["p300"], []).sittings
    train, test = (p300_decoders.epochs_of([each], names) for each in sittings)
    assert p300_decoders.tested(*names, train, test, Seed(0)) == pytest.approx(published, abs=0.003)


@pytest.mark.long
def test_the_last_recording_changes_the_real_figures_and_nothing_that_is_foreseen(few_repeats):
    same, gone = (
        p300.examine(person(recording(0), recording(1, peak_uv)), Seed(0)) for peak_uv in (4, 0)
    )
    for one, other in zip(
        (*same.decoders, *same.closed_loop), (*gone.decoders, *gone.closed_loop), strict=True
    ):
        assert replace(one, real=0) == replace(other, real=0)
    assert same.likeness == gone.likeness
    assert same.user.model == gone.user.model
    assert same.decoders[0].twin == pytest.approx(same.decoders[0].real, abs=0.07)
    assert gone.decoders[0].real < 0.6 < 0.8 < same.decoders[0].real
    assert gone.closed_loop[-1].real < 0.5 < 0.8 < same.closed_loop[-1].real

    # A twin keeps the clock of a recording with a gap, and answers the flashes on both sides.
    (sitting,) = subject_of(person(recording(0)), TASKS["p300"], []).sittings
    late = sitting.signal.times + 7 + 500 * (sitting.signal.times >= 50)
    trials = [replace(t, onset=t.onset + 7 + 500 * (t.onset >= 50)) for t in sitting.trials]
    moved = replace(sitting, signal=replace(sitting.signal, times=late), trials=tuple(trials))
    twin = rerecorded(same.user, moved, person=Seed(0), seed=Seed(0), day=0)
    assert twin.signal.times == pytest.approx(late)
    names = [p300_decoders.REFERENCE]
    real, after = (p300_decoders.epochs_of([x], names) for x in (sitting, twin.between(500, 700)))
    assert p300_decoders.tested(*names, real, after, Seed(0)) > 0.75


@pytest.mark.long
def test_the_command_writes_a_twin_that_plays_as_it_does_in_a_run(main, few_repeats, tmp_path):
    (tmp_path / "ada").mkdir()
    for number in (0, 1):
        each = recording(number)
        marks = np.zeros(SECONDS * RATE)
        for note in each.annotations:
            marks[round(note.onset * RATE)] = 1 + (note.label == "target")
        rows = np.c_[each.streams[0].times, 1e6 * each.streams[0].data.T, marks]
        file = tmp_path / "ada" / f"{number}.csv"
        np.savetxt(file, rows, "%.4f", ",", header="time,Fz,Cz,Pz,Marker", comments="")
    options = ("--labels", "1=nontarget,2=target", "--out", tmp_path / "out", "--json")
    status, out, _ = main("fidelity", "p300", tmp_path / "ada", *options)
    assert status == 0
    result = json.loads(out)
    assert len(result["decoders"]) >= 6
    assert result["summary"]["spectrum_db"]["twin"]["mean"] < 3
    file = tmp_path / "out" / result["people"][0]["user_file"]
    user = read_user(file)
    assert user.fitted_on.recordings == ("0.csv",)

    assert (
        main("run", "home-fetch", "--user", file, "--episodes", 1, "--out", tmp_path / "r")[0] == 0
    )
    (record,) = (json.loads(each.read_text()) for each in tmp_path.glob("r/episodes/*.json"))
    (played,) = play("home-fetch", user, Seed(0).child("user", 0), 1)
    assert played.pop("success") == record["success"]
    assert played == pytest.approx(record["measurements"], abs=1e-5)
