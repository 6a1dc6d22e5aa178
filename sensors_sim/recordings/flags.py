"""What is amiss in a stream: gaps, missing, flat and railed stretches, and implausible sizes."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sensors_sim.recordings.recording import Stream
from sensors_sim.recordings.units import VOLTAGE_KINDS, to_standard

JOINS = frozenset({"boundary", "EDGE boundary", "New Segment/"})
"""The labels with which EEGLAB, MNE and BrainVision mark where two stretches were joined."""

GAP_STEPS = 1.9
"""Samples that lie further apart have a gap between them."""

_FLAT_S = 1.0
_RAILED_RUN = 3  # samples at the very top or bottom
_RAILED_LEAST = 10
_FEWEST_LEVELS = 100  # a coarser signal dwells on its extremes without being clipped
_PROBES = 100
_MOST_NAMED = 8
# In volts: the least, the usual and the most for the standard deviation within a second.
_PLAUSIBLE = {
    "eeg": (2e-7, 2e-5, 2e-3),
    "eog": (5e-7, 3e-5, 5e-3),
    "emg": (2e-7, 3e-5, 1e-2),
    "ecg": (3e-6, 2e-4, 2e-2),
}
_VOLTS = {1.0: "V", 1e-3: "mV", 1e-6: "uV", 1e-9: "nV"}


def gaps(stream: Stream) -> NDArray[np.intp]:
    """The samples that follow a gap."""
    if stream.stamps is None:
        return np.empty(0, np.intp)
    return np.flatnonzero(np.diff(stream.stamps) > GAP_STEPS / stream.sfreq) + 1


def listed(items: Sequence[str]) -> str:
    more = f" and {len(items) - _MOST_NAMED} more" if len(items) > _MOST_NAMED else ""
    return ", ".join(items[:_MOST_NAMED]) + more


def gap_flag(stream: Stream) -> str | None:
    if not len(after := gaps(stream)):
        return None
    times = stream.times
    lengths = times[after] - times[after - 1] - 1 / stream.sfreq
    return (
        f"{len(after)} gap{'s' * (len(after) > 1)} in time, {lengths.sum():.6g} s in all; the "
        f"longest lasts {lengths.max():.6g} s from {times[after[lengths.argmax()] - 1]:.1f} s."
    )


def stretch_flags(stream: Stream) -> list[str]:
    """A line each for missing, flat and railed samples, with the channels and the first time."""
    found: dict[str, list[tuple[str, int, int]]] = {"missing": [], "flat": [], "railed": []}
    for name, values in zip(stream.channels, stream.data, strict=True):
        finite = np.isfinite(values)
        if not finite.all():
            found["missing"].append((name, int(np.sum(~finite)), int(finite.argmin())))
        if stream.kind in VOLTAGE_KINDS and finite.any():
            for flag, (starts, lengths) in _held(values, finite, stream.sfreq).items():
                if lengths.sum() >= min(_RAILED_LEAST, len(values)):
                    found[flag].append((name, int(lengths.sum()), int(starts[0])))
    lines = []
    for flag, channels in found.items():
        if channels:
            channels.sort(key=lambda channel: -channel[1])
            shares = [f"{name} ({100 * n / stream.data.shape[1]:.3g}%)" for name, n, _ in channels]
            first = stream.times[min(start for _, _, start in channels)]
            lines.append(f"{flag} samples in {listed(shares)}, first at {first:.1f} s.")
    return lines


def size_flag(stream: Stream, stored_unit: str | None) -> str | None:
    """``stored_unit`` is the one in which the file's values were taken to be, if that is known."""
    if stream.unit == "V" and stream.kind in _PLAUSIBLE:
        return _voltage_flag(stream, stored_unit)
    if stream.unit not in ("degC", "Pa") or not np.isfinite(stream.data).any():
        return None
    level = float(np.nanmedian(stream.data))
    if stream.unit == "degC" and (55 < level < 115 or 260 < level < 320):
        likely = "degF" if level < 115 else "K"
    elif stream.unit == "Pa" and 600 < level < 1100:
        likely = "hPa"
    else:
        return None
    return (
        f"a {stream.kind} of {level:.4g} {stream.unit} is implausible. The values are likely in "
        f"{likely}: if so, give 'unit: {likely}' in a layout."
    )


def _held(
    values: NDArray[np.float64], finite: NDArray[np.bool_], sfreq: float
) -> dict[str, tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """The starts and lengths of the flat and of the railed runs of one value."""
    same = np.zeros(len(values) + 1, bool)
    np.equal(values[1:], values[:-1], out=same[1:-1])
    starts, ends = np.flatnonzero(same[1:] != same[:-1]).reshape(-1, 2).T
    lengths, present = ends - starts + 1, values if finite.all() else values[finite]
    low, high = present.min(), present.max()
    railed = (lengths >= _RAILED_RUN) & np.isin(values[starts], (low, high))
    if railed.any():
        # A rail is an end of the converter's range, so zero is none.
        is_fine = len(np.unique(present)) >= _FEWEST_LEVELS
        railed &= is_fine & (values[starts] != 0)
    flat = ~railed & (lengths >= min(max(_FLAT_S * sfreq, _RAILED_LEAST), len(values)))
    return {"flat": (starts[flat], lengths[flat]), "railed": (starts[railed], lengths[railed])}


def _voltage_flag(stream: Stream, stored_unit: str | None) -> str | None:
    """Judged by the median over seconds and channels, so offsets and artifacts do not count."""
    least, usual, most = _PLAUSIBLE[stream.kind]
    length = min(max(round(stream.sfreq), 16), stream.data.shape[1])
    starts = np.unique(np.linspace(0, stream.data.shape[1] - length, _PROBES).astype(int))
    with np.errstate(all="ignore"):
        windows = (stream.data[:, start : start + length] for start in starts)
        spreads = np.array([(window - window[:, :1]).std(axis=1) for window in windows])
    spreads = spreads[np.isfinite(spreads) & (spreads > 0)]
    if not len(spreads) or least <= (spread := float(np.median(spreads))) <= most:
        return None
    factor = 1000.0 ** (round(math.log(usual / spread, 1000)) or math.copysign(1, least - spread))
    opening = f"an amplitude of {1e6 * spread:.3g} µV is implausible for {stream.kind.upper()}."
    taken = {float(to_standard(1, stored_unit, stream.kind)[0])} if stored_unit else set(_VOLTS)
    mistakes = [
        (wrong, right)
        for size, wrong in _VOLTS.items()
        for right_size, right in _VOLTS.items()
        if size in taken and math.isclose(size * factor, right_size)
    ]
    if not mistakes:
        return f"{opening} No usual unit fits: give 'unit' and 'scale' in a layout."
    wrong, right = min(mistakes, key=lambda pair: pair[0] != "uV")  # tables are read as µV
    return (
        f"{opening} The values were read as {wrong.replace('u', 'µ')} but are likely in "
        f"{right.replace('u', 'µ')}: if so, give 'unit: {right}' in a layout."
    )
