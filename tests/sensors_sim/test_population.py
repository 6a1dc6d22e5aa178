import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest

from sensors_sim.eeg.population import EegUserSettings, draw_user
from sensors_sim.seeds import Seed


@pytest.mark.parametrize(
    ("key", "value", "trait", "expected"),
    [
        ("p300_uv", 0, "p300", 0),
        ("p300_latency_ms", 500, "p300_latency", 0.5),
        ("p300_jitter_ms", 10, "p300_jitter", 0.01),
        ("background_uv", 20, "background", 20e-6),
        ("background_exponent", 2, "background_exponent", 2),
        ("alpha_uv", 7, "alpha", 7e-6),
        ("alpha_hz", 8, "alpha_hz", 8),
        ("lapse_share", 0.5, "lapse_share", 0.5),
        ("fatigue", 1, "fatigue", 1),
        ("blinks_per_minute", 30, "blink_rate", 0.5),
    ],
)
def test_setting_a_trait_changes_that_trait_alone(key, value, trait, expected):
    drawn = asdict(draw_user(Seed(3), EegUserSettings()))
    given = asdict(draw_user(Seed(3), EegUserSettings(**{key: value})))
    assert given[trait] == pytest.approx(expected)
    assert [name for name in drawn if drawn[name] != given[name]] == [trait]


def test_the_old_have_smaller_and_later_responses():
    young, old = (draw_user(Seed(1), EegUserSettings(age_years=age)) for age in (25, 85))
    assert old.p300 < young.p300
    assert old.p300_latency > young.p300_latency
    assert old.background == young.background


def test_people_differ_within_physiological_ranges():
    people = [draw_user(Seed(0).child(k), EegUserSettings()).traits() for k in range(200)]
    latencies = [person["p300_latency_ms"] for person in people]
    assert 360 <= min(latencies) < 415 < 505 < max(latencies) <= 560
    low, high = np.percentile([person["p300_uv"] for person in people], [10, 90])
    assert 1.5 < low < high / 2 < 4


def test_importing_loads_neither_mne_nor_scipy():
    code = (
        "import sys, sensors_sim.eeg.simulated, sensors_sim.replay.flashes;"
        "assert not {'mne', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
