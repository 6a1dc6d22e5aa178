import runpy
from dataclasses import replace

import numpy as np
import pytest

from agents.ports import Annotation, Samples
from eval.fidelity.movement import STUDY
from eval.fidelity.movement_decoders import DECODERS, accuracies, trials_of
from eval.fitting.eeg.movement_regression import regress
from eval.fitting.eeg.movement_rhythms import fit_rhythms
from eval.fitting.eeg.movement_sizes import true_size
from eval.fitting.eeg.movement_waves import shrunk_waves
from eval.fitting.eeg.signal import Part
from eval.fitting.movement import fit, fit_sittings
from eval.offline.sittings import Sitting, subject_of
from scenarios.tasks import TASKS
from sensors_sim.eeg.population import EegUserSettings, MovementSettings, draw_user
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.errors import InputError
from sensors_sim.fitted.eeg.source import modelled_eeg
from sensors_sim.fitted.files import read_user, user_text
from sensors_sim.recordings import Layout, read_people
from sensors_sim.seeds import Seed
from twin.eeg_sensor import eeg_info


def cues(count, seed, duration=4.0, interval=8.0):
    sides = Seed(seed).rng().permutation(np.resize(["left", "right"], count)).tolist()
    return tuple(
        Annotation(onset=4 + interval * k, duration=duration, label=side)
        for k, side in enumerate(sides)
    )


def sitting(model, count, seed=0, **pace):
    source = modelled_eeg(model, EegUserSettings(), Seed(seed), Seed(seed), 0)
    trials = cues(count, seed, **pace)
    for trial in trials:
        source.movement(trial.onset, trial.label, trial.duration)
    times, volts = source.read(trials[-1].onset + 8)
    signal = Samples(info=eeg_info(source.channels, source.sfreq), times=times, values=volts)
    return Sitting(f"folder/run{seed}.edf", f"run{seed}", signal, trials)


def with_values(one, values):
    return replace(one, signal=replace(one.signal, values=values))


def real_person(real_data, name):
    labels = {"T1": "left", "T2": "right"}
    return read_people(real_data / "motor-eegmmidb" / name, Layout(), labels)[0]


@pytest.fixture(scope="module")
def refitted(known_mover):
    return fit_sittings("twin", [sitting(known_mover, 30, seed) for seed in (0, 1)])


def test_a_twins_own_parameters_are_recovered(refitted):
    traits = refitted.trait_values()
    # The measured bands take in some of their neighbours, which do not fall.
    assert traits["rhythm_drop"] == pytest.approx(1 - 10**-0.6, abs=0.1)
    assert traits["laterality"] == pytest.approx(1 - 2 / 6, abs=0.1)
    assert traits["beta_rebound"] == pytest.approx(10**0.2 - 1, abs=0.2)
    assert traits["reaction_ms"] == pytest.approx(500, abs=100)
    assert traits["gaze_uv"] == pytest.approx(20, abs=3)  # removing drift takes about 1.5
    assert 0 < np.ptp(refitted.traits["gaze_uv"].ci95) < 6
    assert traits["lateral_readiness_uv"] == 0
    c3 = refitted.model.ongoing.channels.index("C3")
    beta = max(
        (each for each in refitted.model.rhythms if each.band == "beta"),
        key=lambda each: abs(each.pattern[c3] * each.filter[c3]),
    )
    assert (beta.moving_db.right, beta.moving_db.left) == pytest.approx((-6, -2), abs=1.2)


def test_a_glancing_twin_comes_with_a_warning_and_survives_its_file(refitted, tmp_path):
    assert any("user.artifacts.gaze=false" in each for each in refitted.warnings)
    (tmp_path / "user.json").write_text(user_text(refitted))
    again = read_user(tmp_path / "user.json")
    assert again.model == refitted.model
    assert again.fitted_on.trials == {"left": 30, "right": 30}
    assert again.fitted_on.recordings == ("run0.edf", "run1.edf")


def test_overlapping_waves_are_parted_and_a_peak_at_the_hand_areas_is_no_glance():
    channels, trials = ("F3", "F4", "C3", "C4"), cues(60, 0, duration=0.0, interval=0.7)
    times = np.arange(50 * 100) / 100

    def bump(lags):
        return -8 * np.exp(-(((lags - 0.8) / 0.2) ** 2) / 2)

    course = sum(bump(times - t.onset) * (1 if t.label == "right" else -1) for t in trials)
    noise = 3 * Seed(0).rng().standard_normal((4, len(times)))
    part = Part(1e-6 * (np.outer([0.3, -0.3, 1, -1], course) + noise), trials)
    wave, *others = shrunk_waves(regress([part], 100)[1], channels)
    lags = np.arange(0.2, 1.9, 0.05)
    assert 1e6 * wave.pattern[2] * wave.volts(lags, 0) == pytest.approx(bump(lags), abs=0.6)
    assert wave.kind == "lateral"
    assert not others


def test_noise_seldom_passes_for_a_difference_between_the_hands():
    channels = ("FC3", "FC4", "C5", "C3", "C1", "C2", "C4", "C6", "CP3", "CP4")
    waves, decibels = 0, []
    for seed in range(8):
        white = Seed(seed).rng("noise").standard_normal((10, 121 * 100))
        parts = [Part(1e-6 * (white + 0.1 * white.cumsum(axis=1)), cues(15, seed))]
        lateral = [each for each in regress(parts, 100) if each.lateral]
        waves += sum(len(shrunk_waves(each, channels)) for each in lateral)
        decibels.append(np.linalg.norm(fit_rhythms(parts, 100, channels).effects[2]))
    assert waves <= 6  # of 48 candidates
    assert np.median(decibels) < 0.3  # a hold's power varies by 1 dB in mu, and 0.6 dB in beta


def test_the_size_of_a_chosen_direction_is_neither_inflated_nor_lost():
    rng, truth = Seed(0).rng(), np.full(100, 0.8)
    estimates = truth + rng.standard_normal((200, 100))
    lengths = np.linalg.norm(estimates, axis=1)
    held_out = estimates @ truth / lengths
    sizes = [true_size(*pair, error=0.3, doubt=1) for pair in zip(lengths, held_out, strict=True)]
    assert np.mean(held_out) < 5.5 < 12 < np.mean(lengths)
    assert np.mean(sizes) == pytest.approx(8, abs=0.2)


def test_a_short_recording_is_refused_with_the_length_that_it_needs(known_mover):
    with pytest.raises(InputError, match=r"4 left and 4 right .* record at least 84 s"):
        fit_sittings("short", [sitting(known_mover, 8)])


def test_a_montage_without_live_motor_channels_is_refused(known_mover):
    one = sitting(known_mover, 10)
    frontal = np.isin(one.signal.info.channels, ("F3", "F4"))[:, None]
    with pytest.raises(InputError, match=r"no motor channels.*Flat channels do not count"):
        fit_sittings("flat", [with_values(one, one.signal.values * frontal)])
    with pytest.raises(InputError, match="every EEG channel is flat"):
        fit_sittings("flat", [with_values(one, one.signal.values * 0)])


@pytest.mark.long
def test_one_run_with_a_hole_and_a_dead_channel_is_fitted_the_same_twice(known_mover):
    one = sitting(known_mover, 15)
    values = one.signal.values.copy()
    values[:, 7200:7400], values[one.signal.info.channels.index("Cz")] = np.nan, 0
    first, second = (fit_sittings("holes", [with_values(one, values)]) for _ in range(2))
    assert user_text(first) == user_text(second)
    assert sum(first.fitted_on.trials.values()) == 14
    assert first.traits["rhythm_drop"].value == pytest.approx(0.7, abs=0.15)
    assert any("Record 30 or more" in each for each in first.warnings)


def test_brief_movements_at_two_channels_can_be_fitted(known_mover):
    one = sitting(known_mover, 60, duration=0.0, interval=2.0).with_channels(("C3", "C4"))
    user = fit_sittings("brief", [one])
    assert user.traits["laterality"].ci95[0] > 0.2
    assert {wave.follows for wave in user.model.waves} == {"cue"}
    assert any("cannot be told from the hand's" in each for each in user.warnings)


@pytest.mark.long
def test_a_population_users_traits_show_in_their_twins(root):
    benchmark = runpy.run_path(str(root / "benchmarks" / "movement_twins.py"))

    def fitted(**traits):
        user = draw_user(Seed(3), EegUserSettings(), MovementSettings(**traits))
        runs = benchmark["recorded"](
            lambda seed: SimulatedEeg(user, benchmark["DEVICE"], seed, 0), Seed(3), 6
        )
        return fit_sittings("simulated", runs).trait_values()

    strong = fitted(
        rhythm_drop=0.9, laterality=0.9, beta_rebound=1.5, readiness_uv=25, lateral_readiness_uv=20
    )
    weak = fitted(
        rhythm_drop=0.5, laterality=0.1, beta_rebound=0.2, readiness_uv=5, lateral_readiness_uv=3
    )
    for name in ("rhythm_drop", "beta_rebound", "readiness_uv", "lateral_readiness_uv"):
        assert strong[name] > 1.5 * weak[name], name
    assert strong["laterality"] > 0.7 > 0.4 > weak["laterality"]
    assert strong["gaze_uv"] < 1


@pytest.mark.long
def test_the_reference_decoder_gives_the_published_baseline(real_data):
    runs = subject_of(real_person(real_data, "S002"), TASKS["movement"], []).sittings
    scores = [
        accuracies(trials_of(runs[:k] + runs[k + 1 :]), trials_of([runs[k]])) for k in range(3)
    ]
    assert np.mean(scores, axis=0)[0] == pytest.approx(0.87, abs=0.02)


@pytest.mark.long
def test_a_real_person_glances_at_the_cue(real_data):
    user = fit(real_person(real_data, "S001"))
    assert user.traits["gaze_uv"].ci95[0] > 10
    assert user.fitted_on.recordings == ("S001R03.edf", "S001R07.edf", "S001R11.edf")


@pytest.mark.long
def test_a_twin_foresees_a_person_who_cannot_be_decoded(real_data):
    findings = STUDY.examine(real_person(real_data, "S003"), Seed(0))
    assert [each.name for each in findings.decoders] == list(DECODERS)
    reference, *_, slow = findings.decoders
    assert reference.twin == pytest.approx(reference.real, abs=0.12)
    assert min(slow.real, slow.twin) > 0.7  # but for their eyes
    assert max(findings.closed_loop[0].real, findings.closed_loop[0].twin) <= 0.35
    assert findings.likeness.differences[0].twin < 2
    assert findings.user.fitted_on.recordings == ("S003R03.edf", "S003R07.edf")
