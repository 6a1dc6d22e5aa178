"""What a movement fit recovers of simulated people, whose traits and true accuracy are known.

python benchmarks/movement_twins.py [--users 8] [--runs 2] [--seed 0] [--response-gain 1]
python benchmarks/movement_twins.py --floor USER.json...
"""

import argparse
from pathlib import Path

import numpy as np

from agents.ports import Annotation, Samples
from eval.fidelity.movement import likeness_of
from eval.fidelity.movement_decoders import DECODERS, accuracies, trials_of
from eval.fitting.movement import fit_sittings
from eval.offline.sittings import Sitting
from sensors_sim.devices import generic_device
from sensors_sim.eeg.population import EegUserSettings, draw_user
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.fitted.eeg.source import fitted_eeg
from sensors_sim.fitted.files import read_user
from sensors_sim.seeds import Seed
from twin.eeg_sensor import eeg_info

CHANNELS = (
    *("FC3", "FCz", "FC4", "C5", "C3", "C1", "Cz", "C2", "C4", "C6", "CP3", "CPz", "CP4"),
    *("Fp1", "Fp2", "F3", "F4"),
)
DEVICE = generic_device(CHANNELS, 160.0)
TRIALS, CUE_S, RUN_S = 15, 4.1, 125.0
LESSONS, TESTS = 3, 6


def run(source, seed):
    """One run as in the EEG Motor Movement/Imagery data set."""
    rng = seed.rng("order")
    sides = rng.permutation(np.resize(rng.permutation(["left", "right"]), TRIALS)).tolist()
    trials = tuple(
        Annotation(onset=CUE_S * (1 + 2 * number), duration=CUE_S, label=side)
        for number, side in enumerate(sides)
    )
    for trial in trials:
        source.movement(trial.onset, trial.label, trial.duration)
    times, volts = source.read(RUN_S)
    signal = Samples(info=eeg_info(source.channels, source.sfreq), times=times, values=volts)
    return Sitting("run", "run", signal, trials)


def recorded(source_of, seed, count):
    return [run(source_of(seed.child(number)), seed.child(number)) for number in range(count)]


def expected(source_of, seed):
    """Each decoder's accuracy after two runs, on fresh runs of the same day."""
    tests = trials_of(recorded(source_of, seed.child("tests"), TESTS))
    lessons = (trials_of(recorded(source_of, seed.child(k), 2)) for k in range(LESSONS))
    return np.mean([accuracies(each, tests) for each in lessons], axis=0)


def examined(seed, settings, runs):
    user = draw_user(seed, settings)

    def person(noise):
        return SimulatedEeg(user, DEVICE, noise, day=0)

    fitted = fit_sittings("simulated", recorded(person, seed.child("fitted"), runs))

    def twin(noise):
        return fitted_eeg(fitted, EegUserSettings(), seed, noise, day=0)

    return user.movement.traits(), fitted, expected(person, seed), expected(twin, seed)


def floor(path, seed):
    """How well a twin is told from its own twin: with a perfect model, only the fit can err."""
    user = read_user(path)
    runs = recorded(lambda noise: fitted_eeg(user, EegUserSettings(), seed, noise, 0), seed, 3)
    return [each.twin for each in likeness_of(user.name, runs, seed).differences]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=8)
    parser.add_argument("--runs", type=int, default=2, help="of 15 trials, to fit to")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--response-gain", type=float, default=1.0)
    parser.add_argument("--floor", type=Path, nargs="+", help="compare these twins with their own")
    given = parser.parse_args()
    if given.floor:
        figures = np.array([floor(path, Seed(given.seed)) for path in given.floor])
        print("spectra (dB), worst band (dB), AUC", figures.round(2), sep="\n")
        print("mean", figures.mean(axis=0).round(2))
        return
    settings, rows = EegUserSettings(response_gain=given.response_gain), []
    for number in range(given.users):
        rows.append(examined(Seed(given.seed).child("user", number), settings, given.runs))
        print(f"{number:3}  person {rows[-1][2].round(2)}  twin {rows[-1][3].round(2)}", flush=True)
    traits, users, people, twins = zip(*rows, strict=True)
    for name, own, twin in zip(DECODERS, np.transpose(people), np.transpose(twins), strict=True):
        print(
            f"{name:24} people {own.mean():.3f}  twins {twin.mean():.3f}  "
            f"error {np.abs(twin - own).mean():.3f}  r {np.corrcoef(own, twin)[0, 1]:.2f}"
        )
    for name in (each for each in traits[0] if each in users[0].traits):
        true, found = [each[name] for each in traits], [each.traits[name].value for each in users]
        print(
            f"{name:24} set {np.mean(true):.2f}  fitted {np.mean(found):.2f}  "
            + (f"r {np.corrcoef(true, found)[0, 1]:.2f}" if np.ptp(found) else "")
        )
    glancing = sum(any(wave.kind == "gaze" for wave in each.model.waves) for each in users)
    print(f"{glancing} of {len(users)} twins glance at the cue")


if __name__ == "__main__":
    main()
