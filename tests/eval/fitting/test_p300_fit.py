"""Fitting simulated people, whose parameters are known, and one real one."""

from dataclasses import replace

import numpy as np
import pytest

from agents.ports import Annotation, Samples
from eval.fitting.eeg.ongoing import fit_ongoing
from eval.fitting.eeg.regression import regress
from eval.fitting.eeg.signal import unbroken
from eval.fitting.eeg.variation import mean_wave
from eval.fitting.p300 import fit, fit_sittings
from eval.offline.sittings import Sitting
from sensors_sim.devices import DEVICES
from sensors_sim.eeg.population import EegUserSettings, draw_user
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.errors import InputError
from sensors_sim.fitted.eeg.source import modelled_eeg
from sensors_sim.fitted.files import user_text
from sensors_sim.recordings import read_layout, read_people
from sensors_sim.seeds import Seed
from twin.eeg_sensor import eeg_info

TRAITS = {"background_uv": 6, "background_exponent": 1.3, "alpha_uv": 5, "alpha_hz": 9}


def simulated(**traits):
    usual = {"day_drift": 0, "fatigue": 0, "lapse_share": 0, "p300_uv": 5, "p300_latency_ms": 430}
    user = draw_user(Seed(7), EegUserSettings(**TRAITS | usual | traits))
    return SimulatedEeg(user, DEVICES["unicorn"], Seed(8), 0)


def watch(eeg, seconds, every=0.2, attending=True):
    onsets = np.arange(2, seconds - 2, every).tolist()
    targets = np.random.default_rng(0).random(len(onsets)) < 0.2
    trials = []
    for onset, target in zip(onsets, targets, strict=True):
        eeg.flash(onset, attended=bool(target) and attending)
        trials.append(
            Annotation(onset=onset, duration=0, label="target" if target else "nontarget")
        )
    times, volts = eeg.read(seconds)
    signal = Samples(info=eeg_info(eeg.channels, eeg.sfreq), times=times, values=volts)
    return Sitting("folder/one.fif", "one", signal, tuple(trials))


def with_values(sitting, values):
    return replace(sitting, signal=replace(sitting.signal, values=values))


@pytest.fixture(scope="module")
def sitting():
    return watch(simulated(), 150)


def test_a_fit_recovers_the_person(sitting):
    user = fit_sittings("someone", [sitting])
    found = user.trait_values()
    assert {key: found[key] for key in TRAITS} == pytest.approx(TRAITS, rel=0.2)
    assert found["p300_latency_ms"] == pytest.approx(430, abs=30)
    assert found["lapse_share"] < 0.1
    blinks = len(simulated().natural_blinks(1, 149)) / 148 * 60
    assert found["blinks_per_minute"] == pytest.approx(blinks, rel=0.3)

    # The same noise with no attention gives the true responses, and least squares their mean.
    alone = sitting.signal.values - watch(simulated(), 150, attending=False).signal.values
    design = np.zeros((alone.shape[1], 250))
    for trial in sitting.trials:
        if trial.label == "target":
            design[round(trial.onset * 250) + np.arange(250), np.arange(250)] = 1
    truth = 1e6 * np.linalg.solve(design.T @ design, design.T @ alone.T).T
    times, waves = mean_wave(np.array(user.model.attended_uv))
    fitted = np.array([np.interp(np.arange(250) / 250, times, wave) for wave in waves])
    assert np.corrcoef(fitted.ravel(), truth.ravel())[0, 1] > 0.85
    low, high = user.traits["largest_wave_uv"].ci95
    assert low < np.abs(truth).max() < high

    assert user.fitted_on.recordings == ("one.fif",)
    assert len(user_text(user)) < 40_000


def test_noise_is_shrunk_away_where_an_average_would_keep_it():
    stretches = unbroken([watch(simulated(response_gain=0), 60)])
    [part] = stretches.parts
    starts = [round(t.onset * 250) for t in part.trials if t.label == "target"]
    average = 1e6 * np.mean([part.volts[:, start : start + 240] for start in starts], axis=0)
    assert mean_wave(regress(stretches).attended)[1].std() < 0.4 * average.std()


def test_gaps_missing_samples_and_the_start_up_are_left_out(sitting):
    values = sitting.signal.values.copy()
    values[:, :200], values[2, 10_000:10_500], values[5] = 0.03, np.nan, np.nan
    stretches = unbroken([with_values(sitting, values)])
    assert len(stretches.parts) == 2
    assert stretches.seconds == pytest.approx(146, abs=0.5)
    assert max(np.abs(part.volts).max() for part in stretches.parts) < 1e-3
    assert stretches.parts[1].trials[0].onset == pytest.approx(0.2, abs=0.21)


def test_a_channel_that_is_lost_early_costs_the_others_nothing(sitting):
    values = sitting.signal.values.copy()
    values[2, 2_000:] = np.nan
    [part] = unbroken([with_values(sitting, values)]).parts
    assert not part.volts[2].any()
    assert part.volts[3] == pytest.approx(unbroken([sitting]).parts[0].volts[3], abs=1e-12)


def test_flat_channels_and_an_average_reference_stay_so_in_the_twin(sitting):
    volts = sitting.signal.values[:, :10_000].copy()
    volts[:7] -= volts[:7].mean(axis=0)
    volts[7] = 0
    mixing = fit_ongoing([volts], 250, sitting.signal.info.channels)[0].mixing(np.array([10.0]))[0]
    assert not mixing[7].any()
    assert np.abs(mixing.sum(axis=0)).max() < 0.01 * np.abs(mixing).max()


def test_hum_keeps_its_size_and_its_phase_at_each_channel(sitting):
    channels, phases = sitting.signal.info.channels, np.linspace(0, 1, 8)[:, None]
    volts = sitting.signal.values[:, :10_000]
    humming = volts + 20e-6 * np.cos(2 * np.pi * 60.03 * np.arange(10_000) / 250 - phases)
    hum = fit_ongoing([humming], 250, channels)[0].hum
    peaks = np.array(hum.cosine_uv) + 1j * np.array(hum.sine_uv)
    assert hum.hertz == 60
    assert np.abs(peaks) == pytest.approx(20, rel=0.03)
    assert np.angle(peaks / peaks[0]) == pytest.approx(phases[:, 0], abs=0.02)


def test_a_loose_electrode_is_no_blink():
    sitting = watch(simulated(blinks_per_minute=0), 40)
    volts = sitting.signal.values.copy()
    for start in range(500, 9500, 700):
        volts[5, start : start + 75] -= 200e-6 * np.hanning(75)
    ongoing, traits = fit_ongoing([volts], 250, sitting.signal.info.channels)
    assert ongoing.blinks is None
    assert max(max(band) for each in ongoing.sources for band in each.levels_db) > 9
    assert traits["other_artifacts_per_minute"].value > 0


def test_a_short_recording_is_refused_with_a_length_that_does():
    with pytest.raises(InputError, match=r"too short.*record at least (\d+) s") as refusal:
        fit_sittings("someone", [watch(simulated(), 50, every=1.0)])
    assert 70 < int(str(refusal.value).split()[-2]) < 140


def test_other_unusable_recordings_are_refused(sitting):
    with pytest.raises(InputError, match="flat"):
        fit_sittings("someone", [with_values(sitting, 0 * sitting.signal.values)])
    with pytest.raises(InputError, match="channels or rate"):
        fit_sittings("someone", [sitting, sitting.with_channels(("Cz", "Pz"))])


@pytest.mark.long
def test_refitting_a_twin_recovers_its_jitter_lapses_and_spread(sitting):
    given = {"jitter_s": 0.045, "lapse_share": 0.25, "size_spread": 0.35}
    twin = fit_sittings("someone", [sitting]).model.model_copy(update=given)
    # Lapses are few and long, so their share varies by seed. This one draws 25%.
    again = watch(modelled_eeg(twin, EegUserSettings(), Seed(1), Seed(3), 0), 600, every=0.4)
    found = fit_sittings("twin", [again]).model
    assert found.jitter_s == pytest.approx(0.045, abs=0.012)
    assert found.lapse_share == pytest.approx(0.25, abs=0.1)
    assert found.size_spread == pytest.approx(0.35, abs=0.12)


@pytest.mark.long
def test_a_person_with_no_response_gets_a_twin_with_none_and_a_warning():
    from eval.fitting.eeg.matching import match_size

    user = fit_sittings("someone", [watch(simulated(response_gain=0), 200)])
    assert "cannot be told" in user.warnings[0]
    again = watch(modelled_eeg(user.model, EegUserSettings(), Seed(1), Seed(2), 0), 600)
    assert match_size(user.model, unbroken([again])).auc.value < 0.56


@pytest.mark.long
def test_a_real_persons_fit_agrees_with_the_published_auc(real_data):
    [person] = read_people(real_data / "p300-people" / "unicorn-s1", read_layout(None))
    low, high = fit(person).traits["flash_auc"].ci95
    assert low < 0.95 < high
