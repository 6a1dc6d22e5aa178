"""Real and simulated signal side by side: spectra, traces, tails, and a discriminator."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean
from typing import Any

import numpy as np

from eval.fidelity.discriminator import (
    FEWEST_BLOCKS,
    FEWEST_STRETCHES,
    Array,
    are_enough,
    discriminator_auc,
    stretch_blocks,
)
from eval.fidelity.findings import Curves, Difference, Likeness, Pattern
from eval.fitting.estimates import rounded
from sensors_sim.errors import InputError
from sensors_sim.seeds import Seed

_RHYTHM_EDGES_HZ = (4.0, 8.0, 13.0, 20.0, 30.0)
_BANDS = 4  # of a signal that has no rhythms
_SHOWN_CHANNELS = 3
_TRACE_POINTS = 400
_FLOOR = 1e-12  # of the highest density, so that a flat channel has a level in dB
_SLOW_STRETCH_S = 120.0  # from here on, time is in minutes and frequency in cycles an hour


@dataclass(frozen=True, eq=False)
class _Side:
    """One of the three signals."""

    filtered: list[Array]
    blocks: list[Array]
    density: Array
    """Shaped (channels, frequencies), within the band."""


def compare_signals(
    held_out: Sequence[Array],
    earlier: Sequence[Array],
    twin: Sequence[Array],
    *,
    sfreq: float,
    channels: Sequence[str],
    unit: str,
    band: tuple[float, float],
    stretch_s: float = 2.0,
    seed: Seed,
) -> Likeness:
    """How far ``twin``, and ``earlier`` real signal, lie from ``held_out`` real signal.

    Each is a list of unbroken arrays shaped (channels, samples); NaN breaks one. ``band`` is in
    hertz. Spectra are Welch's, with Hann windows of ``stretch_s``, pooled into bands two
    frequencies wide (1 Hz for 2 s). ``spectrum_db`` is their absolute difference in dB, averaged
    over channels and bands; ``spectrum_worst_db`` is that of the band where it is largest.
    """
    length = round(stretch_s * sfreq)
    hertz = np.fft.rfftfreq(length, 1 / sfreq)
    slack = 0.01 * hertz[1]  # for a rate that was measured
    inside = (hertz >= max(band[0], hertz[1]) - slack) & (hertz <= band[1] + slack)
    hertz = hertz[inside]
    gain, unit = (1e6, "µV") if unit == "V" else (1.0, unit)
    given = {"real": held_out, "twin": twin, "earlier": earlier}
    sides = {}
    for name, signals in given.items():
        parts = [gain * part for each in signals for part in _finite_parts(each, length)]
        filtered = [_band_passed(part, sfreq, band) for part in parts]
        if are_enough(blocks := stretch_blocks(filtered, length)):
            sides[name] = _Side(filtered, blocks, _welch(parts, sfreq, length)[:, inside])
        elif name != "earlier":
            raise InputError(
                f"Comparing signals needs {FEWEST_STRETCHES} unbroken stretches of {stretch_s:g} s "
                f"in {FEWEST_BLOCKS} held-out blocks, and there are {sum(map(len, blocks))} in "
                f"{len(blocks)}. Give a longer recording."
            )
    floor = _FLOOR * float(sides["real"].density.max()) or _FLOOR
    density = {name: np.maximum(side.density, floor) for name, side in sides.items()}
    edges = _band_edges(hertz, sfreq)
    shown = np.unique(np.linspace(0, len(channels) - 1, _SHOWN_CHANNELS).round().astype(int))
    per, rate_unit = (3600, "cycles an hour") if stretch_s >= _SLOW_STRETCH_S else (1, "Hz")

    def spectrum(title: str, rows: Any) -> Curves:
        return Curves(
            title=title,
            x_label=f"Frequency ({rate_unit})",
            y_label=f"Power (dB {unit}²/Hz)" if unit else "Power (dB)",
            x=rounded(per * hertz, 4),
            **{name: rounded(_db(each[rows]).mean(axis=0), 4) for name, each in density.items()},
        )

    def pattern(low: float, high: float) -> Pattern:
        part = (low <= hertz) & (hertz < high)
        return Pattern(
            title=f"{per * low:.3g} to {per * min(high, hertz[-1]):.3g} {rate_unit}",
            unit="dB",
            channels=list(channels),
            **{name: rounded(_db(each[:, part].mean(axis=1)), 4) for name, each in density.items()},
        )

    figures = {
        name: (
            *_spectral_errors(density["real"], density[name]),
            discriminator_auc(sides["real"].blocks, side.blocks, sfreq, edges, seed),
        )
        for name, side in sides.items()
        if name != "real"
    }
    ours, theirs = figures["twin"], figures.get("earlier", (None, None, None))
    return Likeness(
        differences=[
            Difference(name="spectrum_db", twin=ours[0], earlier=theirs[0]),
            Difference(name="spectrum_worst_db", twin=ours[1], earlier=theirs[1]),
            Difference(name="discriminator_auc", twin=ours[2], earlier=theirs[2]),
        ],
        traces=[_trace(sides, row, channels[row], unit, sfreq, band, length) for row in shown],
        spectra=[
            spectrum("Mean of all channels", slice(None)),
            *(spectrum(channels[row], [row]) for row in shown if len(channels) > 1),
        ],
        tails=[_tail(sides, row, channels[row], unit) for row in shown],
        patterns=[pattern(low, high) for low, high in pairwise(edges)],
    )


def averaged(turns: Sequence[Likeness]) -> Likeness:
    """The first one's pictures, with the mean of all the differences."""
    differences = []
    for alike in zip(*(each.differences for each in turns), strict=True):
        earlier = [each.earlier for each in alike if each.earlier is not None]
        twin = fmean(each.twin for each in alike)
        differences.append(
            replace(alike[0], twin=twin, earlier=fmean(earlier) if earlier else None)
        )
    return replace(turns[0], differences=differences)


def _db(power: Array) -> Array:
    return np.asarray(10 * np.log10(power))


def _finite_parts(signal: Array, shortest: int) -> list[Array]:
    finite = np.r_[False, np.isfinite(signal).all(axis=0), False]
    runs = np.flatnonzero(np.diff(finite)).reshape(-1, 2)
    return [signal[:, first:stop] for first, stop in runs if stop - first >= shortest]


def _band_passed(signal: Array, sfreq: float, band: tuple[float, float]) -> Array:
    """Forwards and backwards. An edge at 0 Hz, or near half of the rate, is left open."""
    from scipy.signal import butter, sosfiltfilt

    for edge, kind in zip(band, ("highpass", "lowpass"), strict=True):
        if 0 < edge < 0.48 * sfreq:
            sections = butter(4, edge, kind, fs=sfreq, output="sos")
            padding = min(signal.shape[1] - 1, math.ceil(3 * sfreq / edge))
            level = signal[:, :1]  # taken out, so that a flat channel stays exactly flat
            signal = sosfiltfilt(sections, signal - level, padlen=padding)
            signal += level * (kind == "lowpass")
    return signal


def _welch(parts: Sequence[Array], sfreq: float, length: int) -> Array:
    from scipy.signal import welch

    spectra = [welch(part, sfreq, nperseg=length, detrend="linear")[1] for part in parts]
    windows = [1 + (part.shape[1] - length) // (length - length // 2) for part in parts]
    return np.asarray(np.average(spectra, axis=0, weights=windows))


def _spectral_errors(real: Array, other: Array) -> tuple[float, float]:
    starts = np.arange(0, max(real.shape[1] - 1, 1), 2)
    ratio = np.add.reduceat(other, starts, axis=1) / np.add.reduceat(real, starts, axis=1)
    by_band = np.abs(_db(ratio)).mean(axis=0)
    return float(by_band.mean()), float(by_band.max())


def _band_edges(hertz: Array, sfreq: float) -> list[float]:
    """The usual ones for EEG, else evenly spread on a log scale. No band is empty."""
    is_eeg = hertz[0] < _RHYTHM_EDGES_HZ[0] < hertz[-1] < min(50, sfreq)
    wanted = _RHYTHM_EDGES_HZ if is_eeg else np.geomspace(hertz[0], hertz[-1], _BANDS + 1)[1:-1]
    nearest = {float(hertz[np.abs(hertz - edge).argmin()]) for edge in wanted}
    return [*sorted({float(hertz[0])} | nearest - {float(hertz[-1])}), math.inf]


def _trace(
    sides: dict[str, _Side],
    row: int,
    title: str,
    unit: str,
    sfreq: float,
    band: tuple[float, float],
    length: int,
) -> Curves:
    """The start of each side's middle block: none is picked for its looks."""
    middles = {name: side.blocks[len(side.blocks) // 2] for name, side in sides.items()}
    step = max(int(sfreq / (2.5 * band[1])), 1)
    stop = min(_TRACE_POINTS * step, *(len(each) * length for each in middles.values()))
    per, time_unit = (60, "min") if length / sfreq >= _SLOW_STRETCH_S else (1, "s")
    return Curves(
        title=title,
        x_label=f"Time ({time_unit})",
        y_label=unit,
        x=rounded(np.arange(0, stop, step) / sfreq / per, 4),
        **{name: rounded(each[:, row].ravel()[:stop:step]) for name, each in middles.items()},
    )


def _tail(sides: dict[str, _Side], row: int, title: str, unit: str) -> Curves:
    values = {
        name: np.concatenate([part[row] for part in side.filtered]) for name, side in sides.items()
    }
    rarity = np.linspace(0.3, math.log10(min(map(len, values.values()))) - 0.5, 20)
    return Curves(
        title=title,
        x_label="Exceeded by 1 sample in 10ˣ",
        y_label=f"Amplitude ({unit})" if unit else "Amplitude",
        x=rounded(rarity),
        **{
            name: rounded(np.quantile(np.abs(each - np.median(each)), 1 - 10**-rarity), 4)
            for name, each in values.items()
        },
    )
