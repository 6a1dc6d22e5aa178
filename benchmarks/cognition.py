"""How well t-RIDE measures a known P300, and how often it finds one where there is none.

python benchmarks/cognition.py [amplitude] [absence] [calibration] [--seed 0] [--real FOLDER]

The known amplitude is the peak at Pz, from 270 to 600 ms, of the mean of those very target trials'
own responses as they leave the device: with no noise, no neighbouring flash and no jitter.
"""

import argparse
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from agents.cognition import characterise
from agents.cognition.bands import peak_of
from agents.cognition.trials import read_trials
from agents.ports import Menu
from eval.results.intervals import mean_interval, wilson
from sensors_sim.devices import DEVICES
from sensors_sim.eeg.cap import Cap
from sensors_sim.eeg.cognition import CognitionSettings, with_cognition
from sensors_sim.eeg.frames import Frames
from sensors_sim.eeg.head import load_head
from sensors_sim.eeg.population import EegUserSettings, draw_user
from sensors_sim.eeg.responses import FlashResponses
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.eeg.sitting import Sitting
from sensors_sim.eeg.state import State
from sensors_sim.recordings import Layout, read_people
from sensors_sim.seeds import Seed
from twin.eeg_sensor import eeg_info
from twin.p300.calibration import TAIL_S, flash_recording, watch_cues
from twin.p300.viewer import ViewingHabits

DEVICE = DEVICES["nautilus"]
MENU = Menu(entries=(), rows=3, columns=4, flash_interval=0.5, reading_pause=2.0, max_pages=12)
CALIBRATION_S, FEW_TRIALS, WINDOW_S = 300.0, 25, (0.27, 0.6)
PLANTED_UV, PLANTED_JITTERS_S = 7.0, (0.0, 0.04)


def person(kind, seed):
    user = draw_user(seed, EegUserSettings())
    if kind == "no response":
        return replace(user, response_gain=0.0)
    if kind == "visual waves only":
        return replace(user, p300=0.0)
    if kind == "other waves only":  # they are shares of the P300, so it cannot be 0 itself
        return replace(user.with_other_waves(1e6), p300=1e-6 * user.p300)
    return with_cognition(user, CognitionSettings(cognition=kind), seed)


def calibration(kind, seed, targets=None):
    """A recording, cut short after so many targets, and the known peak."""
    user, attended = person(kind, seed), []
    log = SimpleNamespace(flash=lambda onset, **flash: attended.append(flash["attended"]))
    flashes = watch_cues(log, MENU, CALIBRATION_S, seed, ViewingHabits())
    if targets:
        flashes = flashes[: np.flatnonzero([label for _, label in flashes])[targets - 1] + 1]
    eeg, frames = seed.child("eeg"), Frames(DEVICE.sfreq)
    source = SimulatedEeg(user, DEVICE, eeg, day=0)
    cap, state = Cap(user, DEVICE, load_head(DEVICE, None), 0), State(user, frames, eeg, 0)
    twin, clean = FlashResponses(Sitting(user, DEVICE, cap, state, frames, eeg)), []
    for (onset, is_target), looks in zip(flashes, attended, strict=False):
        source.flash(onset, attended=looks)
        response = twin.answer(onset, attended=looks)
        if is_target:
            steady = replace(response, delays=[0] * len(response.delays))
            clean.append(twin.render(steady)[DEVICE.channels.index("Pz")])
    wave = 1e6 * np.mean(clean, axis=0)
    known = peak_of(wave, np.arange(len(wave)) / DEVICE.sfreq, WINDOW_S)
    info = eeg_info(DEVICE.channels, DEVICE.sfreq)
    return flash_recording(info, *source.read(flashes[-1][0] + TAIL_S), flashes), known


def planted(folder, jitter, seed):
    """Real EEG with flashes of our own, and a wave unlike the simulated one: skewed, no trough."""
    for path in sorted(folder.glob("*/*.fif")):
        stream = read_people(path, Layout())[0].recordings[0].streams[0]
        info = eeg_info(stream.channels, stream.sfreq)
        pattern = [1.0 if name in ("Pz", "Cz") else 0.6 for name in stream.channels]
        for start in np.arange(10, stream.times[-1] - 48, 48):
            rng = seed.rng(path.parent.name, path.name, int(start))
            kept = (start <= stream.times) & (stream.times < start + 48)
            times, volts = stream.times[kept], stream.data[:, kept].copy()
            labels = np.concatenate([rng.permutation(7) < 2 for _ in range(13)])
            labels = labels[: np.flatnonzero(labels)[FEW_TRIALS - 1] + 1]
            onsets, latency = start + 1 + 0.5 * np.arange(len(labels)), rng.uniform(0.32, 0.45)
            for onset in onsets[labels]:
                lag = times - onset - latency - jitter * rng.standard_normal()
                wave = np.exp(-0.5 * (lag / np.where(lag < 0, 0.04, 0.08)) ** 2)
                volts += 1e-6 * PLANTED_UV * np.outer(pattern, wave)
            known = SimpleNamespace(amplitude_uv=PLANTED_UV, latency_ms=1e3 * latency)
            yield flash_recording(info, times, volts, zip(onsets, labels, strict=True)), known


def plain_peaks(recording):
    """Of the average at Pz, with the default's filters and rejection: less a baseline, and not."""
    trials = read_trials(recording, lowpass_hz=15.0, rate=100.0)
    times, wave = trials.times, trials.cut(trials.signal[trials.site])[trials.is_target].mean(0)
    baseline = wave[(times >= -0.1) & (times <= 0)].mean()
    return [peak_of(wave - level, times, WINDOW_S) for level in (baseline, 0)]


def share(flags):
    low, high = wilson(sum(flags), len(flags))
    return f"{sum(flags)} of {len(flags)} ({low:.0%} to {high:.0%})"


def recovery(title, cases):
    """Everyone counts, whether or not a P300 was found in them."""
    names = ("default", "paper", "average less baseline", "average")
    ratios, delays, found = [], [], []
    for recording, known in cases:
        results = [characterise(recording, np.random.default_rng(0), name) for name in names[:2]]
        peaks = [(each.topography_uv[each.site], each.topography_ms) for each in results]
        peaks += [(peak.amplitude_uv, peak.latency_ms) for peak in plain_peaks(recording)]
        ratios.append([amplitude / known.amplitude_uv for amplitude, _ in peaks])
        delays.append([abs(latency - known.latency_ms) for _, latency in peaks])
        found.append(results[0].overall.present)
    ratios, delays = np.array(ratios), np.array(delays)
    accuracy = 1 - np.abs(ratios - 1)
    print(f"\n{title}, {FEW_TRIALS} trials. default finds a P300 in {share(found)},")
    print(f"  and in those it gives {ratios[found, 0].mean():.2f} of the known amplitude.")
    for column, name in enumerate(names):
        low, high = mean_interval((accuracy[:, 0] - accuracy[:, column]).tolist())
        print(
            f"  {name:22} accuracy {accuracy[:, column].mean():5.0%}, "
            f"of known {ratios[:, column].mean():.2f}, "
            f"latency off by {delays[:, column].mean():3.0f} ms"
            + (f", default leads by {low:+.1%} to {high:+.1%}" if column else "")
        )


def amplitude(seed, users):
    for kind in ("healthy", "unselected"):
        seeds = (seed.child(kind, number) for number in range(2 * users))
        recovery(kind, (calibration(kind, each, FEW_TRIALS) for each in seeds))


def absence(seed, users):
    for kind in ("no response", "visual waves only"):
        at_pz, anywhere, published = [], [], []
        for number in range(3 * users):
            recording, _ = calibration(kind, seed.child(kind, number), FEW_TRIALS)
            result = characterise(recording, np.random.default_rng(number))
            at_pz.append(result.overall.present)
            anywhere.append(any(each.present for each in result.channels.values()))
            if number < users:
                published.append(characterise(recording, np.random.default_rng(0), "paper"))
        built = np.mean([each.topography_uv["Pz"] for each in published])
        print(f"\n{kind}, {FEW_TRIALS} trials. default finds a P300 at Pz in {share(at_pz)},")
        print(f"  and at any channel in {share(anywhere)}.")
        print(f"  paper: {share([each.overall.present for each in published])}, of {built:.1f} µV.")


def whole_calibration(seed, users):
    spent = []
    for kind in ("healthy", "mild", "heavy", "unselected", "other waves only"):
        measured, truth, ratios, anywhere = Counter(), Counter(), [], []
        for number in range(users):
            recording, known = calibration(kind, seed.child("whole", kind, number))
            began = time.process_time()
            result = characterise(recording, np.random.default_rng(number))
            spent.append(time.process_time() - began)
            measured[result.overall.band if result.overall.present else "none found"] += 1
            truth[known.band] += 1
            ratios.append(result.topography_uv["Pz"] / known.amplitude_uv)
            anywhere.append(any(each.present for each in result.channels.values()))
        print(f"\n{kind}, {CALIBRATION_S:g} s: {dict(measured)}; at any channel {share(anywhere)}")
        if not kind.endswith("only"):
            accuracy = 1 - np.abs(np.subtract(ratios, 1)).mean()
            print(f"  accuracy {accuracy:.0%}, of known {np.mean(ratios):.2f}")
            print(f"  the known waves lie in {dict(truth)}")
    print(f"\nCPU for one calibration: median {np.median(spent):.2f} s, most {max(spent):.2f} s")


def main():
    parts = {"amplitude": amplitude, "absence": absence, "calibration": whole_calibration}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--users", type=int, default=20, help="more for the short recordings")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--real", type=Path, help="a folder of people, to plant a wave in")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()}")
    seed = Seed(options.seed).child("cognition")
    for name in options.parts or parts:
        parts[name](seed, options.users)
    for jitter in PLANTED_JITTERS_S if options.real else ():
        title = f"{PLANTED_UV:g} µV in real EEG with {1e3 * jitter:g} ms of jitter"
        recovery(title, planted(options.real, jitter, seed))


if __name__ == "__main__":
    main()
