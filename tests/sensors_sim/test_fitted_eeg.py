"""A twin's EEG, measured against the parameters that it was given."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.signal import csd, welch
from scipy.stats import kurtosis

from sensors_sim.eeg.population import EegUserSettings
from sensors_sim.fitted.eeg.flashes import FlashModel
from sensors_sim.fitted.eeg.ongoing import BANDS, SCORES, Ongoing, band_gains
from sensors_sim.fitted.eeg.source import modelled_eeg
from sensors_sim.seeds import Seed

RATE = 200.0
STEADY = (0,) * len(SCORES)
HERTZ = [0, 8, 10, 12, 40, 60, 100]
SPECTRA = [[10, 0, 12, -2, -10, -80, -100], [0, 0, 0, 0, 0, -80, -100]]


def ongoing(levels=STEADY, channels=("Fz", "Pz"), **changes):
    sources = [
        {
            "pattern": pattern,
            "spectrum_db": spectrum,
            "levels_db": [levels] * len(BANDS),
            "slow_shares": [0.2] * len(BANDS),
            "loadings": [[0.8]] * len(BANDS),
        }
        for pattern, spectrum in zip([[1, 0], [0, 1]], SPECTRA, strict=True)
    ]
    coherence = [{"hertz": 10, "percent": [[0, 50], [30, 0]]}]
    given = {"hertz": HERTZ, "sources": sources, "coherence": coherence, "blinks": None}
    return Ongoing(channels=channels, sfreq=RATE, **given | changes)


def model(background=None, **changes):
    wave = 8 * np.exp(-0.5 * ((0.06 + 0.02 * np.arange(48) - 0.4) / 0.06) ** 2)
    given = {
        "step_s": 0.02,
        "any_flash_uv": np.zeros((2, 48)).tolist(),
        "attended_uv": [(wave / 2).tolist(), wave.tolist()],
        "latency_s": 0.2,  # so that the whole wave is late enough to jitter
        "jitter_s": 0.03,
        "size_spread": 0.3,
        "lapse_share": 0.2,
        "depletion": 0.0,
        "usual_recovery": 1.0,
    }
    return FlashModel(ongoing=background or ongoing(), **given | changes)


def source(twin, day=0, **settings):
    return modelled_eeg(twin, EegUserSettings(**settings), Seed(1), Seed(2), day)


def responses(twin, every=1.25, count=800, day=0, **settings):
    """What attending adds at Pz, in microvolts, shaped (flashes, samples)."""
    signals = []
    for attended in (True, False):
        eeg = source(twin, day, **settings)
        for number in range(count):
            eeg.flash(number * every, attended=attended)
        signals.append(eeg.read(count * every + 1)[1][1, : round(count * every * RATE)])
    return 1e6 * (signals[0] - signals[1]).reshape(count, -1)


def test_spectra_and_coherence_are_as_given_even_where_levels_wander():
    wander = (-6, -3, 0, 3, 4, 5, 6)
    volts = 1e6 * source(model(ongoing(wander))).read(900)[1]
    hertz, power = welch(volts, RATE, nperseg=400)
    wanted = np.array([np.interp(hertz, HERTZ, each) for each in SPECTRA])
    levels = np.interp(np.random.default_rng(0).standard_normal(10_000), SCORES, wander)
    error = (10 * np.log10(power / np.mean(10 ** (levels / 10))) - wanted)[:, hertz >= 1]
    assert np.abs(error).mean() < 0.4  # the stop band too, 100 dB down
    cross = csd(volts[1], volts[0], RATE, nperseg=400)[1] / np.sqrt(power.prod(axis=0))
    assert cross[(hertz > 2) & (hertz < 38)].mean() == pytest.approx(0.5 + 0.3j, abs=0.03)


def test_hum_is_an_artifact():
    twin = model(ongoing(hum={"hertz": 60, "cosine_uv": [30, 0], "sine_uv": [40, 0]}))
    hum = source(twin).read(20)[1] - source(twin, artifact_gain=0).read(20)[1]
    assert 1e6 * hum.std(axis=1) == pytest.approx([50 / 2**0.5, 0], abs=0.1)


def test_the_bands_share_out_all_power():
    assert (band_gains(np.linspace(0, 100, 999)) ** 2).sum(axis=0) == pytest.approx(1)


def test_artifact_gain_scales_the_heavy_tails_and_leaves_calm_moments():
    twin = model(ongoing((0, 0, 0, 0, 0, 15, 22)))
    usual, without = (source(twin, artifact_gain=gain).read(400)[1][1] for gain in (1, 0))
    assert kurtosis(usual) > 3 * kurtosis(without)
    assert np.median(np.abs(without)) == pytest.approx(np.median(np.abs(usual)), rel=0.1)


def test_the_mean_response_is_the_fitted_one_whatever_the_jitter_and_lapses():
    trials = responses(model())
    times = np.arange(trials.shape[1]) / RATE
    assert trials.mean(axis=0) == pytest.approx(
        8 * np.exp(-0.5 * ((times - 0.4) / 0.06) ** 2), abs=0.6
    )
    attending = trials.max(axis=1) > 0.1
    assert 1 - attending.mean() == pytest.approx(0.2, abs=0.05)
    assert times[trials[attending].argmax(axis=1)].std() == pytest.approx(0.03, abs=0.008)


def test_a_faster_pace_shrinks_the_response_but_a_slower_one_earns_nothing():
    twin = model(depletion=0.9, usual_recovery=0.9, size_spread=0, jitter_s=0, lapse_share=0)
    slow, fast = (responses(twin, every, 40)[20:].mean(axis=0) for every in (4.0, 0.5))
    assert slow.max() == pytest.approx(8, rel=0.03)
    assert fast.max() == pytest.approx(8 * (1 - 0.9 / np.e) / 0.9, rel=0.03)


def test_day_0_is_the_person_as_fitted_and_other_days_drift():
    twin = model(size_spread=0, jitter_s=0, lapse_share=0)

    def peak(day, **settings):
        return responses(twin, count=1, day=day, **settings).max()

    assert peak(0, day_drift=3) == peak(0) == pytest.approx(peak(4, day_drift=0))
    assert 0.05 < np.std(np.log([peak(day) for day in range(1, 9)])) < 0.3


def test_with_no_response_gain_attention_changes_nothing():
    assert not responses(model(), count=10, response_gain=0).any()


def test_blocks_and_skips_change_no_sample():
    blinks = {"per_minute": 30, "pattern_uv": [80, 9], "duration_s": 0.3}
    twin = model(ongoing(blinks=blinks | {"high_pass_hz": 0.5, "high_pass_poles": 2}))
    whole, pieces = source(twin), source(twin)
    for eeg in (whole, pieces):
        eeg.flash(20.0, attended=True)
    pieces.skip(17.0)
    later = np.hstack([pieces.read(now)[1] for now in np.arange(17.3, 30, 0.7)])
    volts = whole.read(30)[1]
    assert volts[0].max() > 50e-6
    assert np.array_equal(later, volts[:, round(16.98 * RATE) // 3 * 3 :][:, : later.shape[1]])


def test_channels_with_no_place_keep_their_names():
    eeg = source(model(ongoing(channels=("left ear", "Pz"))))
    eeg.blink(1.0, 0.3)
    assert eeg.channels == ("left ear", "Pz")
    assert eeg.read(2)[1].shape[0] == 2


def test_a_p300_twin_cannot_move():
    with pytest.raises(ValueError, match="another task"):
        source(model()).movement(5.0, "left")


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: model(attended_uv=[[1.0, 2.0], [1.0]]), "attended_uv must hold 2 by 48"),
        (lambda: ongoing(hertz=[0, 100]), "spectrum_db must hold 2"),
        (lambda: ongoing(hertz=HERTZ[::-1]), "must rise"),
        (lambda: ongoing(channels=("Fz", "Fz")), "named twice"),
        (lambda: ongoing(coherence=[{"hertz": 1, "percent": [[0]]}]), "2 by 2"),
    ],
)
def test_parameters_that_disagree_are_refused(build, words):
    with pytest.raises(ValidationError, match=words):
        build()
