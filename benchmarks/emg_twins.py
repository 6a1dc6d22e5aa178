"""Fitted forearms: the fit's cost, the change between sittings, and likeness from 1 to 40 Hz.

python benchmarks/emg_twins.py [DATA_FOLDER] [--people N]

No last session is used. Of each data set, the first N people are taken.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from eval.fidelity.gesture import held_out_last, likeness_of
from eval.fitting.gesture import fit_sittings
from sensors_sim.fitted.files import user_text
from sensors_sim.recordings import read_layout, read_people
from sensors_sim.seeds import Seed

ROOT = Path(__file__).parent.parent
STUDIES = ("emg-3dc", "emg-myo-cote-allard")


def describe(person):
    earlier = held_out_last(person, []).train
    started = time.process_time()
    user = fit_sittings(person.name, earlier)
    figures = {"fit (s)": time.process_time() - started, "file (kB)": len(user_text(user)) / 1e3}
    if len({each.session for each in earlier}) == 2:
        # A day lies further from one fitted sitting than from the mean of two.
        varying, wider = user.model.variation, np.sqrt(2 / 1.5)
        figures |= {"day_shared": wider * varying.day_shared, "day_own": wider * varying.day_own}
    for each in likeness_of(person.name, earlier, Seed(0), [], top_hz=40).differences:
        figures |= {each.name: each.twin, f"{each.name}, real against real": each.earlier}
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--people", type=int, default=18)
    options = parser.parse_args()
    for study in STUDIES:
        layout = read_layout(ROOT / "examples" / "layouts" / f"{study}.yaml")
        people = read_people(options.data / study, layout)
        figures = [describe(person) for person in people[: options.people]]
        print(f"{study}: the mean of {len(figures)} people")
        for name in figures[0]:
            values = np.array([each[name] for each in figures])
            mean = np.sqrt(np.mean(values**2)) if name.startswith("day") else values.mean()
            print(f"  {name:40}{mean:.2f}", flush=True)


if __name__ == "__main__":
    main()
