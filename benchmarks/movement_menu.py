"""The movement menu alone: who gets the wish that they have, and how soon.

python benchmarks/movement_menu.py [--users 20] [--requests 5] [--seed 0] [--population NAME]
python benchmarks/movement_menu.py --real FOLDER [--beep-interval 2]
"""

import argparse
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from agents.ports import Calibration, GiveUp, Menu, MenuEntry, Setup, Tick
from agents.stacks.movement_menu import BayesianReader, GuessingReader, PublishedReader
from eval.fidelity.movement_menu import LIMIT_S, request
from sensors_sim.devices import DEVICES
from sensors_sim.eeg.population import EegUserSettings, MovementSettings, draw_user
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.recordings import Layout, read_people
from sensors_sim.replay.movements import load_mover
from sensors_sim.seeds import Seed
from twin.eeg_sensor import eeg_info
from twin.movement.calibration import TRIALS, beep_recording, movement_recording
from twin.movement.mover import MovementHabits

READERS = {"default": BayesianReader, "paper": PublishedReader, "chance": GuessingReader}
HABITS = MovementHabits()
SHAPE = {
    **{"call caregiver": 0, "call emergency": 0, "bring food": 4, "bring drink": 2},
    **{"bring medicine": 4, "drive the robot": 12, "room information": 0, "conversation": 0},
    **{"entertainment": 2, "video call": 0, "temperature": 0, "blood pressure": 0},
}
MENU = Menu(
    entries=tuple(
        MenuEntry(name=name, children=tuple(MenuEntry(name=f"{name} {k}") for k in range(count)))
        for name, count in SHAPE.items()
    ),
    rows=3,
    columns=4,
    flash_interval=0.5,
    reading_pause=2.0,
    max_pages=12,
)


def beep_accuracy(reader, recordings):
    """The share of cued movements whose side a reader's decoder gets right, if it has one."""
    right = []
    for recording in recordings:
        samples, notes = recording.samples["eeg"], recording.annotations
        setup = Setup(streams={"eeg": samples.info}, rng=None, time_limit=LIMIT_S)
        selection = reader.start(setup, MENU, LIMIT_S)
        if isinstance(selection, GiveUp):
            return np.nan
        tick = Tick(time=samples.times[-1], samples=recording.samples, events=())
        scores = selection.scores.push(tick, [(None, note.onset) for note in notes])
        sides = ["right" if score > 0 else "left" for score in scores]
        right += [side == note.label for side, note in zip(sides, notes, strict=True)]
    return np.mean(right)


def simulated(seed, population, trials, gain):
    """A calibration on day 0, and what makes the EEG of a request on each later day."""
    settings = EegUserSettings(response_gain=gain), MovementSettings(population=population)
    sitting = partial(SimulatedEeg, draw_user(seed.child("brain"), *settings), DEVICES["nautilus"])
    own = seed.child("calibration")
    recording = movement_recording(sitting(own, 0), MENU, trials, own, HABITS)
    return recording, lambda day: sitting(seed.child("eeg", day), day)


def real(folder, menu, seed):
    (recorded,) = read_people(folder, Layout(), {"T1": "left", "T2": "right"})
    person = load_mover(recorded, menu.beep_interval)
    recording = beep_recording(eeg_info(person.channels, person.sfreq), *person.calibration(TRIALS))
    return recording, lambda day: person.source(seed.child("eeg", day))


def summary(people):
    rows = [row for one in people for row in one]
    counts = Counter(row.ending for row in rows)
    shares = np.array([np.mean([row.ending == "right" for row in one]) for one in people])
    text = ", ".join(f"{counts[name]} {name}" for name in ("right", "wrong", "none"))
    text += f"; {np.sum(shares >= 0.8)} of {len(people)} people at 80% or more"
    if chosen := [(row.seconds, row.pairs) for row in rows if row.ending != "none"]:
        seconds, pairs = np.transpose(chosen)
        median, slow = np.percentile(seconds, [50, 95])
        text += f"; median {median:.0f} s, 95% by {slow:.0f} s, {pairs.mean():.0f} pairs"
    return text


def choice_accuracy(people):
    """Of a tree with no way back: each wrong request holds one mistake among its real choices."""
    rows = [row for one in people for row in one]
    return 1 - sum(row.ending == "wrong" for row in rows) / sum(row.answerable for row in rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--requests", type=int, default=5, help="of each user, each on its own day")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--population", choices=("practised", "general"), default="practised")
    parser.add_argument("--trials", type=int, default=TRIALS, help="of the calibration")
    parser.add_argument("--response-gain", type=float, default=1.0)
    parser.add_argument("--stacks", nargs="+", choices=READERS, default=list(READERS))
    parser.add_argument("--real", type=Path, help="replay the people of motor-eegmmidb")
    parser.add_argument("--beep-interval", type=float, default=2.0, help="with --real")
    parser.add_argument(
        "--beeps", action="store_true", help="also score 100 beeps on each of 2 days"
    )
    given = parser.parse_args()
    folders = sorted(path for path in given.real.iterdir() if path.is_dir()) if given.real else []
    menu = replace(MENU, beep_interval=given.beep_interval) if folders else MENU
    results, accuracies = {name: [] for name in given.stacks}, {}
    for number in range(len(folders) or given.users):
        seed = Seed(given.seed).child("user", number)
        if folders:
            recording, source = real(folders[number], menu, seed)
        else:
            recording, source = simulated(seed, given.population, given.trials, given.response_gain)
        line = folders[number].name if folders else f"{number:4}"
        days = (101, 102) if given.beeps else ()
        tests = [movement_recording(source(k), menu, 100, seed.child(k), HABITS) for k in days]
        for name, people in results.items():
            reader = READERS[name]()
            reader.calibrate(Calibration(recordings=(recording,), rng=seed.rng("fit")))
            days = range(1, given.requests + 1)
            rows = [request(reader, source(day), menu, seed.child("day", day)) for day in days]
            people.append(rows)
            line += f"  {name} {''.join(row.ending[0] for row in rows)}"
            line += f" {np.median([row.seconds for row in rows]):3.0f} s"
            if tests and name != "chance":
                accuracies.setdefault(name, []).append(beep_accuracy(reader, tests))
                line += f" {accuracies[name][-1]:.1%}"
        print(line, flush=True)
    for name, people in results.items():
        print(f"{name}: {summary(people)}")
    if "paper" in results:
        print(f"paper, a choice in the menu: {choice_accuracy(results['paper']):.1%}")
    for name, shares in accuracies.items():
        print(f"{name}, a beep: {np.nanmean(shares):.1%} ± {np.nanstd(shares, ddof=1):.1%}")


if __name__ == "__main__":
    main()
