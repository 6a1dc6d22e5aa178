"""Fitted forearms, against a person whose signal is made here by other means."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfilt, sosfreqz, welch
from scipy.stats import kurtosis

from agents.ports import Annotation, Samples, StreamInfo
from eval.fidelity.gesture import held_out_last
from eval.fidelity.gesture_decoders import accuracies
from eval.fidelity.gesture_sittings import as_person, hold_signals, live_rows, repeated
from eval.fitting.emg.variation import covariance_of
from eval.fitting.gesture import fit_sittings
from eval.offline.sittings import Sitting
from eval.offline.splits import Fold
from sensors_sim.emg.population import EmgUserSettings
from sensors_sim.errors import InputError
from sensors_sim.fitted.emg.contraction import correlation_matrices
from sensors_sim.fitted.emg.source import FittedEmg
from sensors_sim.fitted.files import read_user, user_text
from sensors_sim.seeds import Seed

RATE, HOLD_S, LATE_S, SPREAD_DB, HUM_UV = 500, 3, 0.4, 2.0, 5.0
LEVELS_DB = {"rest": (10, 10, 10, 10), "fist": (40, 34, 28, 28), "wave": (28, 28, 34, 40)}
NEIGHBOURS = {"rest": 0.0, "fist": 0.6, "wave": -0.4}
FILTER = butter(2, (40, 160), "bandpass", fs=RATE, output="sos")


def sitting(rounds=10, levels=LEVELS_DB, seed=0, session="one"):
    """Filtered noise. Holds adjoin, and each gesture starts late, after rest."""
    rng, size, parts, trials = np.random.default_rng(seed), HOLD_S * RATE, [], []
    for label in list(levels) * rounds:
        correlation = NEIGHBOURS.get(label, 0.0) ** np.abs(np.subtract.outer(range(4), range(4)))
        noise = sosfilt(FILTER, np.linalg.cholesky(correlation) @ rng.normal(size=(4, size)))
        decibels = np.tile(rng.normal(levels[label], SPREAD_DB * (label != "rest")), (size, 1)).T
        decibels[:, : round(LATE_S * RATE)] = 10
        trials.append(Annotation(onset=len(parts) * HOLD_S, duration=HOLD_S, label=label))
        parts.append(noise / noise.std() * 10 ** (decibels / 20))
    values = np.hstack(parts)
    times = np.arange(values.shape[1]) / RATE
    values[0] += HUM_UV * np.sqrt(2) * np.sin(2 * np.pi * 60 * times)
    info = StreamInfo(name="emg", kind="emg", sfreq=RATE, channels=tuple("abcd"), unit="V")
    return Sitting(
        session, session, Samples(info=info, times=times, values=1e-6 * values), tuple(trials)
    )


def with_values(one, values, **info):
    signal = replace(one.signal, values=values, info=replace(one.signal.info, **info))
    return replace(one, signal=signal)


@pytest.fixture(scope="module")
def user():
    return fit_sittings("made", [sitting()])


def test_a_flat_recording_is_not_called_too_short():
    one = sitting(rounds=2)
    with pytest.raises(InputError, match="every EMG channel is flat"):
        fit_sittings("made", [with_values(one, 0 * one.signal.values)])


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_study_takes_a_lost_channel_as_flat_and_decodes_the_others():
    one = sitting(rounds=3)
    values = one.signal.values.copy()
    values[1] = np.nan
    lost = with_values(one, values)
    fold = held_out_last(as_person("made", Fold((lost,), ())), [])
    assert not any(hold[1].any() for _, hold in hold_signals(fold.train))
    assert live_rows(fold.train) == [0, 2, 3]
    assert accuracies([fold], Seed(0))["Covariance, nearest mean"] > 0.6


def source(model, day=0, seed=0, **settings):
    return FittedEmg(model, EmgUserSettings(**settings), Seed(seed), Seed(seed), day)


def holding(model, label, **options):
    made = source(model, **options)
    made.intend(0.5, label)
    return made


def level_spread(model):
    return np.sqrt(np.diag(covariance_of(model.variation.repetition))[:4].mean())


def test_the_fit_recovers_what_made_the_signal(user):
    model = user.model
    for label, levels in LEVELS_DB.items():
        pattern = model.patterns[label]
        assert pattern.levels_db == pytest.approx(levels, abs=1.6)
        neighbours = np.diag(correlation_matrices(pattern)[1:].mean(axis=0), 1)
        assert neighbours == pytest.approx([NEIGHBOURS[label]] * 3, abs=0.08)
    assert np.median(model.marking.lateness_s) == pytest.approx(LATE_S, abs=0.06)
    assert model.hum.hertz == 60
    assert model.hum.rms[0] == pytest.approx((HUM_UV, 0, 0, 0), abs=0.7)
    low, high = user.traits["repetition_spread_db"].ci95
    assert low < SPREAD_DB * np.sqrt(2 / 3) < high  # rest does not vary
    assert level_spread(model) == pytest.approx(SPREAD_DB * np.sqrt(2 / 3), rel=0.2)


def test_the_twin_has_the_filter_s_spectrum_and_normal_tails(user):
    values = holding(user.model, "fist").read(40)[1][1, RATE:]
    hertz, power = welch(values, RATE, nperseg=50)
    inside = (hertz >= 30) & (hertz <= 200)
    ratio = 10 * np.log10(power / np.abs(sosfreqz(FILTER, hertz, fs=RATE)[1] + 1e-9) ** 2)[inside]
    assert np.abs(ratio - ratio.mean()).max() < 1.5
    assert abs(kurtosis(values.reshape(-1, 100), axis=1).mean()) < 0.3


def test_gestures_that_differ_only_by_chance_are_drawn_together():
    alike = {f"gesture {number}": (30, 30, 30, 30) for number in range(8)}
    model = fit_sittings("alike", [sitting(3, alike)]).model
    by_chance = SPREAD_DB / np.sqrt(3)
    apart = np.std([model.patterns[label].levels_db for label in alike], axis=0, ddof=1)
    assert apart.mean() < 0.6 * by_chance


def test_fitting_a_twin_recovers_its_tails_and_variation(user):
    patterns = {
        k: v.model_copy(update={"bursts": (1.0,) * 4}) for k, v in user.model.patterns.items()
    }
    flutter = user.model.variation.flutter.model_copy(update={"own": (2.0,) * 4 + (0.0,) * 8})
    steady = {"flutter": flutter, "settling": (1.0,) * 7}
    variation = user.model.variation.model_copy(update=steady)
    true = user.model.model_copy(update={"patterns": patterns, "variation": variation})
    found = fit_sittings("again", repeated(true, [sitting()], Seed(1), 0)).model
    assert np.mean(found.patterns["fist"].bursts) == pytest.approx(1.0, abs=0.25)
    assert level_spread(found) == pytest.approx(level_spread(true), rel=0.3)
    sizes = [
        np.diag(covariance_of(each.variation.flutter))[:4].mean() ** 0.5 for each in (found, true)
    ]
    assert sizes[0] == pytest.approx(sizes[1], rel=0.3)


@pytest.mark.long
def test_sittings_that_differ_make_days_differ():
    first, same = sitting(3), sitting(3, seed=1, session="two")
    moved = with_values(same, same.signal.values * np.array([[3], [0.3], [3], [0.3]]))
    still, shifted = (fit_sittings("two", [first, each]) for each in (same, moved))
    assert still.model.variation.day_shared < 0.6 < 2 < shifted.model.variation.day_shared


def test_the_signal_is_the_same_however_it_is_read_or_announced(user):
    whole, parts = holding(user.model, "fist"), holding(user.model, "fist")
    for onset, label in ((1.0, "wave"), (1.03, "rest")):
        whole.intend(onset, label)
    pieces = [parts.read(now)[1] for now in (0.003, 0.55, 0.55, 0.9)]
    parts.intend(1.0, "wave")
    parts.intend(1.03, "rest")
    pieces += [parts.read(now)[1] for now in (1.01, 1.12, 2)]
    assert np.array_equal(whole.read(2)[1], np.hstack(pieces))
    with pytest.raises(ValueError, match="has been read"):
        parts.intend(1.5, "fist")


def test_with_no_response_nothing_of_the_task_is_left(user):
    idle = source(user.model, response_gain=0).read(2)[1]
    assert np.array_equal(idle, holding(user.model, "fist", response_gain=0).read(2)[1])
    assert idle[1:].std() == pytest.approx(10**0.5 * 1e-6, rel=0.2)
    half, full = (holding(user.model, "fist", response_gain=g).read(3)[1][0] for g in (0.5, 1))
    assert half.std() / full.std() == pytest.approx(0.5, abs=0.03)


def test_another_day_moves_the_pattern(user):
    first, later = (holding(user.model, "fist", day=day).read(2)[1].std(axis=1) for day in (0, 1))
    assert 0.1 < np.abs(20 * np.log10(later / first)).max() < 8


def test_device_units_keep_their_steps_and_rails():
    one = sitting(3)
    coarse = with_values(one, np.rint(0.5e6 * one.signal.values + 7).clip(-128, 127), unit="")
    model = fit_sittings("coarse", [coarse]).model
    values = holding(model, "fist", response_gain=3).read(3)[1]
    assert np.array_equal(values, np.rint(values))
    assert (values.min(), values.max()) == (-128, 127)
    assert source(model).read(3)[1].mean() == pytest.approx(7, abs=0.3)


def test_lost_samples_and_a_flat_channel_spoil_no_other():
    one = sitting(4)
    values = one.signal.values.copy()
    values[:, 2000:2100], values[3] = np.nan, 0.0
    values[2, 9000:9003] = np.nan
    fitted = fit_sittings("spoilt", [with_values(one, values)])
    assert fitted.model.patterns["fist"].levels_db[:3] == pytest.approx((40, 34, 28), abs=3)
    assert any("d: flat" in each for each in fitted.warnings)
    assert holding(fitted.model, "wave").read(2)[1][3].std() < 1e-7


def test_one_channel_and_two_labels_are_enough():
    one = sitting(3, {label: LEVELS_DB[label] for label in ("rest", "fist")})
    model = fit_sittings("least", [one.with_channels(("b",))]).model
    assert model.patterns["fist"].levels_db == pytest.approx([34], abs=3)


def test_a_short_recording_is_refused_with_the_length_that_it_needs():
    with pytest.raises(InputError, match=r"at least 2 holds of each gesture.* 9 s of holds"):
        fit_sittings("short", [sitting(1)])


def test_the_file_gives_the_same_twin(user, tmp_path):
    (path := tmp_path / "user.json").write_text(user_text(user))
    assert path.stat().st_size < 12_000
    signals = (holding(each.model, "wave").read(1)[1] for each in (user, read_user(path)))
    assert np.array_equal(*signals)


@pytest.mark.parametrize(
    ("edit", "told"),
    [
        (lambda model: model["patterns"]["fist"]["levels_db"].pop(), "fist.levels_db must hold 4"),
        (lambda model: model["patterns"]["fist"]["correlations"][1].pop(), "must hold 4 by 6"),
        (lambda model: model.update(rest="idle"), "rest must be one of"),
        (lambda model: model["hertz"].reverse(), "hertz must rise"),
        (lambda model: model["variation"].update(day_own=-1), "day_own"),
    ],
)
def test_an_edited_file_is_checked(user, tmp_path, edit, told):
    content = json.loads(user_text(user))
    edit(content["model"])
    (path := tmp_path / "user.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=told):
        read_user(path)


def test_a_twin_repeats_the_marks_as_late_as_its_person(user):
    holds = hold_signals(repeated(user.model, [sitting(2)], Seed(0), 0))
    fist = np.hstack([values[:1] for label, values in holds if label == "fist"]).reshape(2, -1)
    assert fist[:, : RATE // 4].std() < 0.15 * fist[:, RATE:].std()
