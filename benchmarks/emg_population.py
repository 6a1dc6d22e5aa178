"""Simulated forearms beside real ones, by the same fit and decoder; and the generator's speed.

python benchmarks/emg_population.py [DATA_FOLDER] [--seed S] [--people N]

Only each real person's first session is used, and of each hold what follows its first second.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from agents.gesture.decoders import lda
from agents.ports import Annotation, Samples, StreamInfo
from eval.fidelity.gesture_decoders import windows_of
from eval.fidelity.gesture_sittings import by_repetition
from eval.fitting.gesture import fit_sittings
from eval.offline.sittings import Sitting, subject_of
from scenarios.tasks import find_task
from sensors_sim.emg.gestures import SETS
from sensors_sim.emg.grids import parse_grid
from sensors_sim.emg.population import EmgUserSettings, draw_user
from sensors_sim.emg.protocol import prompt_round, round_s
from sensors_sim.emg.simulated import SimulatedEmg
from sensors_sim.fitted.emg.contraction import correlation_matrices
from sensors_sim.recordings import read_layout, read_people
from sensors_sim.seeds import Seed

ROOT = Path(__file__).parent.parent
MYO = ("wrist-radial", "wrist-bend", "wrist-ulnar", "wrist-stretch", "palmar", "open")
THREE_DC = (*MYO, "wrist-clockwise", "wrist-anticlockwise", "tripod", "pinch")
FLEXEMG = ("palmar", "wrist-stretch", "wrist-bend", "open")
STUDIES = {  # the grid, the rate, the gestures, and the seconds of a hold
    "emg-3dc": ("10", 1000, THREE_DC, 4.0),
    "emg-myo-cote-allard": ("8", 200, MYO, 4.0),
    "emg-hd-flexemg": ("16", 1000, FLEXEMG, 3.0),
}
ROUNDS, SKIPPED_S = 4, 1.0


def real_people(data, study):
    """FlexEMG becomes a band of 16 channels, each the difference of a row's two middle contacts."""
    dense = study == "emg-hd-flexemg"
    layout = read_layout(ROOT / "examples" / "layouts" / f"{study}{'-rotated' * dense}.yaml")
    for person in read_people(data / study, layout):
        sittings = subject_of(person, find_task("gesture"), []).sittings
        first = [each for each in sittings if each.session == sittings[0].session]
        yield [as_band(each) if dense else settled(each) for each in first]


def settled(sitting):
    trials = (
        replace(each, onset=each.onset + SKIPPED_S, duration=each.duration - SKIPPED_S)
        for each in sitting.trials
        if each.duration > 2 * SKIPPED_S
    )
    return replace(sitting, trials=tuple(trials))


def as_band(sitting):
    signal = sitting.signal
    info = replace(signal.info, channels=signal.info.channels[1::4])
    values = signal.values[2::4] - signal.values[1::4]
    rest = Annotation(onset=1.0, duration=3.0, label="rest")
    signal = replace(signal, info=info, values=values)
    return replace(sitting, signal=signal, trials=(rest, *sitting.trials))


def simulated_people(study, root, people):
    """With no bad channel, since those would hide the muscles' figures."""
    grid, rate, gestures, hold = STUDIES[study]
    grid = parse_grid(grid)
    info = StreamInfo(name="emg", kind="emg", sfreq=rate, channels=grid.channels, unit="V")
    for number in range(people):
        seed, length = Seed(root).child("user", number), hold + SKIPPED_S
        source = SimulatedEmg(draw_user(seed, EmgUserSettings(bad_channels=0)), grid, rate, seed, 0)
        notes = [n for r in range(ROUNDS) for n in prompt_round(source, gestures, length, seed, r)]
        times, values = source.read(ROUNDS * round_s(gestures, length))
        trials = tuple(Annotation(**vars(note)) for note in notes)
        yield [settled(Sitting("", "", Samples(info=info, times=times, values=values), trials))]


def describe(sittings):
    recalls = []
    for fold in by_repetition(sittings, ROUNDS):
        windows, labels = windows_of(fold.test)
        right = lda().fit(*windows_of(fold.train)).predict(windows) == labels
        recalls += [right[labels == label].mean() for label in set(labels)]
    user = fit_sittings("", sittings)
    model, traits = user.model, user.trait_values()
    unit = "uv" if model.unit else "units"
    activity, rest = traits[f"activity_{unit}"], traits[f"rest_{unit}"]
    patterns = [model.patterns[label] for label in model.gestures]
    levels = np.array([each.levels_db for each in patterns])
    shapes = levels - levels.mean(axis=1, keepdims=True)
    varying, count = model.variation.repetition, len(model.channels)
    shared = np.array(varying.shared)[:, :count]
    again = np.mean(shared.var(axis=1).sum() + np.square(varying.own[:count]))
    neighbours = [np.diag(correlation_matrices(each)[1:].mean(axis=0), 1) for each in patterns]
    return {
        "LDA's accuracy": np.mean(recalls),
        "level between repetitions (dB)": traits["repetition_spread_db"],
        "pattern between repetitions (dB)": np.sqrt(again),
        "pattern between gestures (dB)": np.sqrt(shapes.var(axis=0, ddof=1).mean()),
        "level within a hold (dB)": traits["hold_spread_db"],
        "correlation of neighbours": np.mean(neighbours),
        "median frequency (Hz)": traits["median_frequency_hz"],
        "kurtosis": traits["kurtosis"],
        "activity over rest (dB)": 20 * np.log10(activity / rest),
        "rest (uV or device units)": rest,
    }


def speed():
    seed, gestures = Seed(0), SETS["all"]
    seconds = round_s(gestures, 1.5)
    started = time.process_time()
    source = SimulatedEmg(draw_user(seed, EmgUserSettings()), parse_grid("2x8x8"), 2048, seed, 0)
    prompt_round(source, gestures, 1.5, seed, 0)
    for now in range(1, int(seconds) + 1):
        source.read(now)
    made = time.process_time() - started
    rng, started = seed.rng(), time.process_time()
    for _ in range(int(seconds)):
        rng.standard_normal((128, 2048))
    drawn = time.process_time() - started
    print(f"128 channels at 2,048 Hz: {int(seconds) / made:.0f} times real time, ", end="")
    print(f"{made / drawn:.1f} times the cost of as many normal numbers")


def show(study, real, made):
    print(f"{study}: {len(real)} real and {len(made)} simulated people; mean (range)")
    for name in real[0]:
        figures = ([person[name] for person in side] for side in (real, made))
        cells = (f"{np.mean(f):.3g} ({min(f):.3g}-{max(f):.3g})" for f in figures)
        print(f"  {name:34}", *(f"{cell:24}" for cell in cells), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--people", type=int, default=6)
    options = parser.parse_args()
    speed()
    for study in STUDIES:
        made = simulated_people(study, options.seed, options.people)
        show(study, *([*map(describe, side)] for side in (real_people(options.data, study), made)))


if __name__ == "__main__":
    main()
