"""Real P300 users beside simulated ones who wear their cap and see their very flashes.

python benchmarks/p300_population.py FOLDER [waves] [recovery] [decoders] [--users 8] [--seed 0]

FOLDER holds a folder of two recordings for each person. Each gets --users simulated stand-ins.
"""

import argparse
import itertools
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from p300_decoders import PEERS
from population import as_recorded, features
from scipy import signal, sparse, stats
from sklearn.metrics import roc_auc_score

from agents.p300.decoders import PREPROCESSING, default
from sensors_sim.devices import DEVICES
from sensors_sim.eeg.population import EegUserSettings, draw_user
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.recordings import Layout, read_people
from sensors_sim.seeds import Seed

STEP = 4  # regressions use every 4th sample
RESPONSE_S = 1.0
LOUD = 5  # robust standard deviations
PEAKS = {  # channel, sign, and window in seconds
    "N200": ("PO8", -1, 0.12, 0.28),
    "P200": ("Cz", 1, 0.15, 0.29),
    "P330": ("Oz", 1, 0.26, 0.38),
    "N350": ("Cz", -1, 0.27, 0.43),
    "P300": ("Pz", 1, 0.3, 0.6),
    "trough": ("Pz", -1, 0.5, 0.8),
}
SHARED = ("Fz", "Cz", "Pz", "Oz", "PO8")  # in both montages, and sound in everyone
GAPS_S = (0, 0.2, 0.4, 0.7, 1.2, np.inf)


@dataclass(frozen=True, eq=False)
class File:
    volts: np.ndarray
    sfreq: float
    onsets: np.ndarray
    labels: np.ndarray
    channels: tuple[str, ...]


def real_people(folder):
    for path in sorted(path for path in folder.iterdir() if path.is_dir()):
        first, *_, last = read_people(path, Layout())[0].recordings
        yield [File(*as_recorded(one), one.streams[0].channels) for one in (first, last)]


def stand_in(files, seed):
    """A person from the population, recorded twice on one day as the real one was."""
    user, made = draw_user(seed, EegUserSettings()), []
    for number, file in enumerate(files):
        device = replace(DEVICES["unicorn"], channels=file.channels, sfreq=file.sfreq)
        eeg = SimulatedEeg(user, device, seed.child("sitting", number), day=0)
        for onset, label in zip(file.onsets, file.labels, strict=True):
            eeg.flash(onset, attended=label)
        made.append(replace(file, volts=eeg.read(file.volts.shape[1] / file.sfreq)[1]))
    return made


def slowed(file):
    """µV under 20 Hz around the flashes, its rate, and each flash's sample."""
    volts = signal.sosfiltfilt(signal.butter(6, 20, fs=file.sfreq, output="sos"), file.volts)
    first, last = (file.onsets[[0, -1]] * file.sfreq + [0, RESPONSE_S * file.sfreq]).astype(int)
    starts = np.rint((file.onsets * file.sfreq - first) / STEP).astype(int)
    return 1e6 * volts[:, first:last:STEP], file.sfreq / STEP, starts


def lagged(starts, samples, rate):
    """Shaped (samples, lags), with a 1 at each lag after each start."""
    lags = np.arange(round(RESPONSE_S * rate))
    rows, columns = (starts[:, None] + lags).ravel(), np.tile(lags, len(starts))
    shape = (max(samples, rows.max(initial=0) + 1), len(lags))
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)[:samples]


def regress(volts, rate, starts, labels, kept):
    """What every flash and what a target adds, each shaped (lags, channels)."""
    parts = [lagged(some, volts.shape[1], rate) for some in (starts, starts[labels])]
    design = sparse.hstack(parts).tocsr()[kept]
    gram = (design.T @ design).toarray() + np.eye(design.shape[1])
    return np.split(np.linalg.solve(gram, design.T @ volts.T[kept]), 2)


def response(file):
    """What a target adds, in µV by channel at 100 Hz, without the loud moments."""
    volts, rate, starts = slowed(file)
    spread = stats.median_abs_deviation(volts, axis=1, scale="normal")
    calm = (np.abs(volts.T) < LOUD * spread).all(axis=1)
    waves = regress(volts, rate, starts, file.labels, calm)[1]
    return dict(zip(file.channels, signal.resample(waves, 100).T, strict=True))


def peaks(waves):
    for channel, sign, start, stop in PEAKS.values():
        first, wave = round(100 * start), waves[channel]
        at = first + np.argmax(sign * wave[first : round(100 * stop) + 1])
        yield wave[at], 10 * at


def shape(waves):
    return np.concatenate([waves[channel][10:70] for channel in SHARED])


def steady(file):
    """RMS in µV at Cz and Oz of what repeats with every flash. Two halves cancel the noise."""
    lags = np.arange(round(np.median(np.diff(file.onsets)) * file.sfreq))
    volts = 1e6 * file.volts[[file.channels.index(name) for name in ("Cz", "Oz")]]
    volts = signal.sosfiltfilt(signal.butter(6, 30, fs=file.sfreq, output="sos"), volts)
    epochs = volts[:, np.rint(file.onsets * file.sfreq).astype(int)[:, None] + lags]
    epochs = signal.detrend(epochs, type="constant")
    half = np.arange(len(file.onsets)) // 30 % 2 == 0
    return np.sqrt(np.maximum((epochs[:, half].mean(1) * epochs[:, ~half].mean(1)).mean(1), 0))


def waves(real, simulated):
    everyone = itertools.chain(*simulated)
    typical = np.mean([shape(response(files[0])) for files in everyone], axis=0)
    groups = {f"real, file {k + 1}": [files[k] for files in real] for k in (0, 1)}
    groups["simulated"] = [files[0] for files in itertools.chain(*simulated)]
    for title, files in groups.items():
        responses = [response(file) for file in files]
        print(f"{title}: mean ± standard deviation over {len(files)} people")
        found = np.array([list(peaks(each)) for each in responses])
        for name, (uv, ms), (uv_sd, ms_sd) in zip(
            PEAKS, found.mean(axis=0), found.std(axis=0, ddof=1), strict=True
        ):
            print(f"  {name:7}{uv:5.1f} ± {uv_sd:.1f} µV at {ms:.0f} ± {ms_sd:.0f} ms")
        shapes = [shape(each) for each in responses]
        alike = np.corrcoef(shapes)[np.triu_indices(len(files), 1)].mean()
        near = np.corrcoef(typical, shapes)[0, 1:].mean()
        print(f"  correlation between people {alike:.2f}, with the simulated mean {near:.2f}")
        cz, oz = np.mean([steady(file) for file in files], axis=0)
        print(f"  with every flash: {cz:.2f} µV at Cz, {oz:.2f} µV at Oz")


def whitened(volts, order=8):
    """What the last samples of all channels do not predict, at unit covariance, and clipped."""
    past = np.vstack([np.roll(volts, lag, axis=1) for lag in range(1, order + 1)])
    new = volts - np.linalg.solve(past @ past.T, past @ volts.T).T @ past
    return np.clip(np.linalg.solve(np.linalg.cholesky(np.cov(new)), new), -LOUD, LOUD)


def sizes_by_gap(file):
    """The response's size for each range of time since the last target, and the sizes' weights.

    Each fifth of the file is measured against the response that the other four show.
    """
    volts, rate, starts = slowed(file)
    white, samples = whitened(volts), np.arange(volts.shape[1])
    ranges = np.digitize(np.diff(file.onsets[file.labels], prepend=-np.inf), GAPS_S[1:-1])
    designs = [lagged(starts[file.labels][ranges == k], len(samples), rate) for k in range(5)]
    rest, expected = white.T.copy(), np.zeros((len(designs), *white.T.shape))
    for held in np.array_split(samples, 5):
        every, target = regress(white, rate, starts, file.labels, np.delete(samples, held))
        rest[held] -= lagged(starts, len(samples), rate)[held] @ every
        expected[:, held] = [design[held] @ target for design in designs]
    columns = expected.reshape(len(designs), -1)
    inverse = np.linalg.inv(columns @ columns.T)
    sizes = inverse @ columns @ rest.ravel()
    mean = sizes[ranges].mean()
    return sizes / mean, mean**2 / np.diag(inverse)


def recovery(real, simulated):
    print("Size over the person's mean ± standard error, from", GAPS_S[:-1], "s after a target")
    groups = {f"real, file {k + 1}": [files[k] for files in real] for k in (0, 1)}
    for title, files in groups.items():
        sizes, weights = np.transpose([sizes_by_gap(file) for file in files], (1, 0, 2))
        means, errors = np.average(sizes, 0, weights), weights.sum(axis=0) ** -0.5
        print(f"  {title:14}", *(f"{m:.2f} ± {e:.2f} " for m, e in zip(means, errors, strict=True)))
    # The stand-ins of each real person weigh as much as that person does.
    found = [np.array([sizes_by_gap(files[0]) for files in own]) for own in simulated]
    sizes = [np.average(each[:, 0], 0, each[:, 1]) for each in found]
    print(f"  {'simulated':14}", *(f"{m:.2f}        " for m in np.average(sizes, 0, weights)))


def aucs(files):
    """Of the reference decoder, xDAWN and `default`, fitted on one file and scored on the other."""

    def peer(file):
        flat = features(file.volts, file.sfreq, file.onsets)
        return flat.reshape(len(flat), len(file.channels), -1)

    def ours(file):
        high = signal.butter(2, PREPROCESSING.highpass_hz, "high", fs=file.sfreq, output="sos")
        low = signal.butter(4, PREPROCESSING.lowpass_hz, fs=file.sfreq, output="sos")
        at = np.rint((file.onsets[:, None] + PREPROCESSING.offsets) * file.sfreq).astype(int)
        return 1e6 * signal.sosfilt(np.vstack([high, low]), file.volts)[:, at].transpose(1, 0, 2)

    first, last = files
    for make, cut in [*((make, peer) for make in PEERS.values()), (default, ours)]:
        fitted = make().fit(cut(first), first.labels.astype(int))
        yield roc_auc_score(last.labels, fitted.decision_function(cut(last)))


def decoders(real, simulated):
    for title, people in (("real", real), ("simulated", itertools.chain(*simulated))):
        lda, *others = np.transpose([list(aucs(files)) for files in people])
        print(f"{len(lda)} {title}: LDA's mean AUC {lda.mean():.3f}, median {np.median(lda):.3f}")
        for name, scores in zip(("xDAWN", "default"), others, strict=True):
            gains = scores - lda
            low, high = stats.ttest_1samp(gains, 0).confidence_interval()
            print(
                f"  {name} gains {gains.mean():+.3f} ({low:+.3f} to {high:+.3f}), "
                f"{gains.sum() / (1 - lda).sum():.0%} of LDA's gap to 1"
            )


def main():
    parts = {"waves": waves, "recovery": recovery, "decoders": decoders}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--users", type=int, default=8)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()}")
    real, seed = list(real_people(options.folder)), Seed(options.seed)
    simulated = [
        [stand_in(files, seed.child("stand-in", person, k)) for k in range(options.users)]
        for person, files in enumerate(real)
    ]
    for name in options.parts or parts:
        parts[name](real, simulated)


if __name__ == "__main__":
    main()
