import numpy as np
import pytest
from scipy.signal import lfilter

from agents.ports import Annotation, Samples, StreamInfo
from eval.fidelity.blocks import TURNS, interleaved, unbroken
from eval.fidelity.discriminator import discriminator_auc
from eval.fidelity.likeness import compare_signals
from eval.fidelity.study import if_comparable
from eval.offline.sittings import Sitting
from sensors_sim.errors import InputError
from sensors_sim.seeds import Seed

RATE = 100
EDGES = (1, 8, 40)


@pytest.fixture(autouse=True)
def small_forest(monkeypatch):
    monkeypatch.setattr("eval.fidelity.discriminator._TREES", 10)


def noise(seed, blocks=10, mixing=None):
    white = np.random.default_rng(seed).normal(0, 1e-5, (blocks, 3, 20 * RATE))
    return list(lfilter([1], [1, -0.7], white if mixing is None else mixing @ white))


def compared(held_out, earlier, twin, **changed):
    settings = {"sfreq": RATE, "channels": "abc", "unit": "V", "band": (1, 40)} | changed
    likeness = compare_signals(held_out, earlier, twin, **settings, seed=Seed(0))
    return likeness, {each.name: each for each in likeness.differences}


def test_twice_the_amplitude_is_6_db_and_is_told_apart_but_like_signals_are_not():
    likeness, found = compared(noise(0), noise(1), [2 * each for each in noise(2)])
    assert found["spectrum_db"].twin == pytest.approx(20 * np.log10(2), abs=0.1)
    assert found["discriminator_auc"].twin > 0.99
    assert found["spectrum_db"].earlier < 0.6
    assert found["discriminator_auc"].earlier == pytest.approx(0.5, abs=0.12)
    tail = likeness.tails[0]
    assert tail.twin[5] == pytest.approx(2 * tail.real[5], rel=0.05)
    # The spectrum of that filter, in µV² a hertz.
    spectrum = likeness.spectra[0]
    gain = np.abs(1 - 0.7 * np.exp(-2j * np.pi * np.array(spectrum.x) / RATE)) ** -2
    assert spectrum.real == pytest.approx(10 * np.log10(100 * gain / (RATE / 2)), abs=0.8)


def test_a_correlation_that_leaves_each_spectrum_alone_is_told_apart():
    mixing = np.array([[1, 0, 0], [0.6, 0.8, 0], [0, 0, 1]])
    _, found = compared(noise(0), [], noise(1, mixing=mixing))
    assert found["spectrum_db"].twin < 0.6
    assert found["discriminator_auc"].twin > 0.99
    assert found["discriminator_auc"].earlier is None


def test_a_narrow_peak_shows_in_the_worst_band():
    hum = 1e-5 * np.sin(2 * np.pi * 25.25 * np.arange(20 * RATE) / RATE)
    _, found = compared(noise(0), [], [each + hum for each in noise(1)])
    assert found["spectrum_db"].twin < 1.5 < 10 < found["spectrum_worst_db"].twin


def test_what_the_stretches_of_a_block_share_does_not_tell_the_sides_apart():
    rng = np.random.default_rng(0)
    gains = np.exp(rng.normal(size=(2, 40, 1, 6, 1)))
    one, other = gains * rng.normal(size=(2, 40, 8, 6, RATE))
    assert discriminator_auc(one, other, RATE, EDGES, Seed(0)) < 0.7
    # With every block on both sides of a split, it would.
    mixed = (side.swapaxes(0, 1) for side in (one, other))
    assert discriminator_auc(*mixed, RATE, EDGES, Seed(0)) > 0.9


def test_a_slow_log_with_a_flat_channel_and_missing_readings_keeps_its_level():
    def log(seed):
        readings = 600 + 1e6 * np.hstack(noise(seed, blocks=1))
        readings[2], readings[0, 700] = 21.0, np.nan
        return [readings]

    slow = {"sfreq": 1 / 60, "unit": "", "band": (0, 1 / 180), "stretch_s": 1800}
    likeness, found = compared(log(0), [], log(1), **slow)
    assert found["spectrum_db"].twin < 1
    assert np.mean(likeness.traces[0].real) == pytest.approx(600, abs=10)
    assert likeness.traces[0].x[:3] == [0, 1, 2]
    assert likeness.spectra[0].x[-1] == 20  # cycles an hour


def test_a_channel_that_is_flat_most_of_the_time_is_compared_too():
    sides = [noise(seed) for seed in (0, 1)]
    for block in (*sides[0], *sides[1]):
        block[0, RATE:] = 0.0
    _, found = compared(sides[0], [], sides[1], band=(10, 40))
    assert found["discriminator_auc"].twin == pytest.approx(0.5, abs=0.12)


def test_a_study_goes_on_without_the_comparison_and_says_why():
    warnings = []
    found = if_comparable(
        "ada", lambda: compared([noise(0)[0][:, : 9 * RATE]], [], noise(1)), warnings
    )
    assert not found.differences
    assert warnings[0].startswith("ada: too little")
    assert "10 unbroken stretches" in warnings[0]


def test_too_little_signal_is_refused():
    with pytest.raises(InputError, match="needs 10 unbroken stretches of 2 s"):
        compared([noise(0)[0][:, : 9 * RATE]], [], noise(1))


def test_the_turns_hold_out_each_sample_and_each_whole_trial_once():
    times = np.arange(230 * RATE) / RATE
    info = StreamInfo(name="eeg", kind="eeg", sfreq=RATE, channels=("Cz",), unit="V")
    trials = tuple(Annotation(onset=20 + 8.3 * k, duration=4.0, label="left") for k in range(24))
    sitting = Sitting("a", "a", Samples(info=info, times=times, values=times[None]), trials)
    expected = times[(times >= 19) & (times < trials[-1].onset + 4)]
    folds = [interleaved([sitting], turn) for turn in range(TURNS)]
    for blocks in ([each for fold in folds for each in fold.test], folds[0].train + folds[0].test):
        assert np.array_equal(np.sort(np.hstack(unbroken(blocks))[0]), expected)
        assert sum(len(each.trials) for each in blocks) == len(trials)
