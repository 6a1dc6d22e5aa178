"""Whether a P300 fit recovers the parameters that made a simulated person, and how long it takes.

OMP_NUM_THREADS=1 python benchmarks/fit_p300.py --users 12
"""

import argparse
import time
from collections import defaultdict

import numpy as np

from agents.ports import Annotation, Samples
from eval.fitting.p300 import fit_sittings
from eval.offline.sittings import Sitting
from sensors_sim.devices import DEVICES
from sensors_sim.eeg.population import MICRO, EegUserSettings, draw_user
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.fitted.eeg.source import modelled_eeg
from sensors_sim.seeds import Seed
from twin.eeg_sensor import eeg_info

SECONDS = 300.0
FLASH_INTERVAL_S = 0.25
TARGET_SHARE = 1 / 4


def watch(eeg: SimulatedEeg, seed: Seed) -> Sitting:
    onsets = np.arange(2, SECONDS - 2, FLASH_INTERVAL_S).tolist()
    targets = (seed.rng("targets").random(len(onsets)) < TARGET_SHARE).tolist()
    trials = []
    for onset, target in zip(onsets, targets, strict=True):
        eeg.flash(onset, attended=target)
        label = "target" if target else "nontarget"
        trials.append(Annotation(onset=onset, duration=0, label=label))
    times, volts = eeg.read(SECONDS)
    signal = Samples(info=eeg_info(eeg.channels, eeg.sfreq), times=times, values=volts)
    return Sitting("simulated", "simulated", signal, tuple(trials))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--device", choices=DEVICES, default="unicorn")
    options = parser.parse_args()
    rows: dict[tuple[str, str], list[tuple[float, ...]]] = defaultdict(list)
    seconds = []
    for number in range(options.users):
        seed = Seed(options.seed).child("user", number)
        lapses = float(seed.rng("lapses").uniform(0, 0.35))
        user = draw_user(seed, EegUserSettings(day_drift=0, fatigue=0, lapse_share=lapses))
        eeg = SimulatedEeg(user, DEVICES[options.device], seed.child("eeg"), 0)
        truth = {
            "background_uv": user.background / MICRO,
            "background_exponent": user.background_exponent,
            "alpha_uv": user.alpha / MICRO,
            "alpha_hz": user.alpha_hz,
            "blinks_per_minute": len(eeg.natural_blinks(0, SECONDS)) * 60 / SECONDS,
            "p300_latency_ms": 1e3 * user.p300_latency,
            "p300_jitter_ms": 1e3 * user.p300_jitter,
            "lapse_share": lapses,
        }
        sitting = watch(eeg, seed)
        started = time.process_time()
        twin = fit_sittings("person", [sitting])
        seconds.append(time.process_time() - started)

        # A twin has parameters of the fit's own kind, so all of them can be compared.
        own = {"p300_jitter_ms": truth["p300_jitter_ms"], "lapse_share": lapses}
        changes = {"jitter_s": user.p300_jitter, "lapse_share": lapses}
        model = twin.model.model_copy(update=changes)
        eeg = modelled_eeg(model, EegUserSettings(), seed, seed.child("twin"), 0)
        again = fit_sittings("twin", [watch(eeg, seed.child("again"))])
        parameters = {k: v for k, v in twin.trait_values().items() if k != "flash_auc"} | own
        for kind, made, found in (
            ("person", truth, twin.traits),
            ("twin", parameters, again.traits),
        ):
            for name, value in made.items():
                rows[kind, name].append((value, found[name].value, *found[name].ci95))

    print(f"{'':35}{'mean':>9}{'bias':>9}{'error':>9}{'r':>6}{'covered':>9}")
    for (kind, name), values in sorted(rows.items()):
        made, found, low, high = np.array(values).T
        print(
            f"{kind:8}{name:27}{made.mean():9.3g}{(found - made).mean():9.2g}"
            f"{np.abs(found - made).mean():9.2g}{np.corrcoef(made, found)[0, 1]:6.2f}"
            f"{((low <= made) & (made <= high)).mean():9.0%}"
        )
    print(f"A fit took {np.median(seconds):.1f} s of CPU time, and at most {max(seconds):.1f} s.")


if __name__ == "__main__":
    main()
