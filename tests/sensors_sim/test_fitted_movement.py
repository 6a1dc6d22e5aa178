import numpy as np
import pytest
from scipy import signal

from sensors_sim.eeg.population import EegUserSettings
from sensors_sim.errors import InputError
from sensors_sim.fitted.eeg.movement import MovementModel
from sensors_sim.fitted.eeg.source import modelled_eeg
from sensors_sim.seeds import Seed
from sensors_sim.settings import validated

SFREQ = 160


def volts(model, cues, seconds, step=None, day=0, **settings):
    source = modelled_eeg(model, EegUserSettings(**settings), Seed(1), Seed(2), day)
    for cue in cues:
        source.movement(*cue)
    times = np.arange(step or seconds, seconds + 1e-9, step or seconds)
    return 1e6 * np.hstack([source.read(time)[1] for time in times])


def test_the_side_shows_only_after_the_cue(known_mover):
    left, right = (volts(known_mover, [(4, side, 4)], 12) for side in ("left", "right"))
    seen = round(4.1 * SFREQ)
    assert np.array_equal(left[:, :seen], right[:, :seen])
    assert np.abs(left - right)[:, seen : seen + SFREQ].max() > 10


def test_with_no_response_the_cues_leave_no_trace(known_mover):
    cued = volts(known_mover, [(2, "left", 4), (8, "right", 0)], 16, response_gain=0)
    assert np.array_equal(cued, volts(known_mover, [], 16, response_gain=0))


def test_overlapping_movements_are_the_same_in_any_blocks(known_mover):
    cues = [(2 + 2 * k, "left" if k % 3 else "right", 0, 0.4) for k in range(8)]
    assert np.array_equal(volts(known_mover, cues, 24), volts(known_mover, cues, 24, step=0.75))


def test_beta_falls_by_its_decibels_opposite_the_hand_and_then_overshoots(known_mover):
    cues = [(2 + 10 * k, "right", 4) for k in range(8)]
    sections = signal.butter(4, (17, 24), "band", fs=SFREQ, output="sos")
    moved, still = (
        signal.sosfiltfilt(sections, volts(known_mover, each, 83))[:, 2 * SFREQ : 82 * SFREQ]
        for each in (cues, [])
    )

    def change(channel, start, stop):
        row, span = known_mover.ongoing.channels.index(channel), slice(*np.int_([start, stop]))
        during, usual = (each[row].reshape(8, -1)[:, span].var() for each in (moved, still))
        return 10 * np.log10(during / usual)

    assert change("C3", 1 * SFREQ, 4 * SFREQ) == pytest.approx(-6, abs=0.3)
    assert change("C4", 1 * SFREQ, 4 * SFREQ) == pytest.approx(-2, abs=0.3)
    assert change("C3", 5.6 * SFREQ, 6 * SFREQ) == pytest.approx(4, abs=0.4)
    assert change("Cz", 1 * SFREQ, 4 * SFREQ) == pytest.approx(0, abs=0.01)


def test_the_glance_has_its_size_and_can_be_left_out(known_mover):
    with_glance, without = (
        volts(known_mover, [(2, "right", 0)], 8, artifacts={"gaze": on}) for on in (True, False)
    )
    glance = (with_glance - without)[known_mover.ongoing.channels.index("F3")]
    assert glance.min() == pytest.approx(-15, abs=0.2)
    assert glance.argmin() / SFREQ == pytest.approx(2.4, abs=0.02)


def test_the_release_follows_a_hold_of_any_length_but_no_brief_movement(known_mover):
    release = known_mover.waves[0].model_copy(update={"follows": "release"})
    model = known_mover.model_copy(update={"waves": (release,), "rhythms": ()})
    still = volts(model, [], 16)
    for duration in (2, 9):
        wave = np.abs(volts(model, [(2, "left", duration)], 16) - still).sum(axis=0)
        assert wave.argmax() / SFREQ == pytest.approx(2 + duration + 0.4, abs=0.02)
    assert np.array_equal(volts(model, [(2, "left", 0)], 16), still)


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        ("waves", {"pattern": [1, 2]}, "waves.0.pattern needs 7 values"),
        ("waves", {"start_s": -0.5}, "before the cue"),
        ("waves", {"course_uv": [float("nan")]}, "finite"),
        ("rhythms", {"filter": [1]}, "rhythms.0 needs 7 values"),
        ("rhythms", {"filter": [0] * 7}, "must be 1"),
        ("rhythms", {"band": "gamma"}, "'alpha' or 'beta'"),
    ],
)
def test_an_edited_model_is_refused_by_name(known_mover, part, change, message):
    values = known_mover.model_dump()
    values[part][0].update(change)
    with pytest.raises(InputError, match=message):
        validated(MovementModel, values, "user.json")
