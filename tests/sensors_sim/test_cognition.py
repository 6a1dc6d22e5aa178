"""People drawn from the published bands."""

from dataclasses import replace

import numpy as np
import pytest

from sensors_sim.devices import DEVICES
from sensors_sim.eeg.cognition import OTHER_WAVES, CognitionSettings, with_cognition
from sensors_sim.eeg.population import EegUserSettings, draw_user
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.seeds import Seed


class Both(CognitionSettings, EegUserSettings):
    pass


def drawn(number=0, **settings):
    seed, both = Seed(100).child(number), Both(**settings)
    return with_cognition(draw_user(seed, both), both, seed)


def test_only_the_attended_waves_change_and_a_given_trait_stays():
    usual, mild = drawn(), drawn(cognition="mild")
    assert usual == draw_user(Seed(100).child(0), EegUserSettings())
    assert mild != usual
    undone = replace(mild, p300=usual.p300, p300_latency=usual.p300_latency)
    assert undone == usual.with_other_waves(OTHER_WAVES)
    given = drawn(cognition="mild", p300_uv=20)
    assert (given.p300, given.p300_latency) == (pytest.approx(20e-6), mild.p300_latency)


@pytest.mark.parametrize(
    ("cognition", "uv", "ms"),
    [
        ("healthy", (5.3, 12), (270, 349)),
        ("mild", (1.4, 3.1), (389, 600)),
        ("heavy", (0, 1.4), (400, 600)),
    ],
)
def test_the_recorded_wave_of_the_median_person_is_in_the_band(cognition, uv, ms):
    device, peaks = replace(DEVICES["nautilus"], channels=("Pz",)), []
    onsets = np.cumsum(np.tile([0.5, 1.5, 3.0, 2.0], 3))
    for number in range(7):
        user, signals = drawn(number, cognition=cognition, p300_jitter_ms=0, artifact_gain=0), []
        for attended in (True, False):
            source = SimulatedEeg(user, device, Seed(number), day=0)
            for onset in onsets:
                source.flash(onset, attended=attended)
            signals.append(source.read(23)[1][0])
        samples = (onsets * 500).astype(int)[:, None] + np.arange(135, 300)
        wave = 1e6 * np.subtract(*signals)[samples].mean(axis=0)
        peaks.append((wave.max(), 270 + 2 * wave.argmax()))
    amplitude, latency = np.median(peaks, axis=0)
    assert uv[0] < amplitude < uv[1]
    assert ms[0] < latency < ms[1]
