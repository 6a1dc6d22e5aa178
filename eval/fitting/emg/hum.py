"""The mains' hum in the holds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from eval.fitting.emg.holds import Hold
from eval.fitting.estimates import rounded
from sensors_sim.fitted.emg.bands import Array
from sensors_sim.fitted.emg.model import Hum

_MAINS_HZ: tuple[Literal[50, 60], ...] = (50, 60)
_HARMONICS = 7
_LINE_HZ, _BESIDE_HZ = 1.5, 8.0
_STANDS_OUT = 2.0  # a line's power over that beside it, in the quieter holds
_WIDEST_HUM_DB = 6.0


def without_hum(holds: Sequence[Hold], sfreq: float) -> tuple[list[Hold], Hum | None]:
    """Each line that stands out is lowered to the spectrum beside it."""
    spectra: list[Any] = [np.fft.rfft(each.values) for each in holds]
    lengths = [each.values.shape[1] for each in holds]
    found = {}
    for mains in _MAINS_HZ:
        lines = mains * np.arange(1, _HARMONICS + 1)
        lines = lines[lines < sfreq / 2 - _BESIDE_HZ]
        powers = np.array(
            [
                [_line(one, n, sfreq, at) for at in lines.tolist()]
                for one, n in zip(spectra, lengths, strict=True)
            ]
        )
        on, beside = powers[:, :, 0], powers[:, :, 1]
        # Muscles bury a line, so it is judged where they are quiet, and sized where it shows.
        quiet = beside <= np.quantile(beside, 0.25, axis=0)
        sure = _STANDS_OUT + 4 / np.sqrt(quiet.sum(axis=0))
        present = np.exp((np.log(on / beside) * quiet).sum(axis=0) / quiet.sum(axis=0)) > sure - 1
        found[mains] = lines, on, beside, present
    mains = max(found, key=lambda hz: int(found[hz][3].sum()))
    lines, on, beside, present = found[mains]
    if not present.any():
        return list(holds), None
    lines = lines[: np.flatnonzero(present.any(axis=1))[-1] + 1]
    on, beside, present = on[:, : lines.size], beside[:, : lines.size], present[: lines.size]
    rms = np.sqrt(np.median(on - beside, axis=0).clip(0)) * present
    phases = [
        _phases(
            [one[:, _near(n, sfreq, at)[0]] for one, n in zip(spectra, lengths, strict=True)], row
        )
        for at, row in zip(lines.tolist(), rms, strict=True)
    ]
    cleaned = []
    for hold, spectrum, length, kept in zip(holds, spectra, lengths, beside / on, strict=True):
        for at, scale in zip(lines.tolist(), np.where(present, np.sqrt(kept), 1), strict=True):
            spectrum[:, _near(length, sfreq, at)[0]] *= np.minimum(scale, 1)[:, None]
        cleaned.append(replace(hold, values=np.fft.irfft(spectrum, length)))
    plain = present & (np.median(on / beside, axis=0) > 2 * _STANDS_OUT)
    spread = np.median(np.std(10 * np.log10(on[:, plain]), axis=0)) if plain.any() else 0.0
    sizes = [[rounded(value, 2) for value in row] for row in rms]
    spread = rounded(min(spread, _WIDEST_HUM_DB), 2)
    return cleaned, Hum(hertz=mains, rms=sizes, phases=phases, spread_db=spread)


def _phases(lines: Sequence[Any], rms: Array) -> list[float]:
    """From each hold's spectrum at a line, shaped (channels, frequencies)."""
    crossed = np.array([each @ each[rms.argmax()].conj() for each in lines])
    angles = np.angle((crossed / np.abs(crossed)).sum(axis=0))
    return list((angles * (rms > 0)).round(1) + 0.0)


def _near(length: int, sfreq: float, line: float) -> tuple[Any, Any]:
    """Which frequencies belong to the line, and which lie beside it."""
    away = np.abs(np.fft.rfftfreq(length, 1 / sfreq) - line)
    return away <= _LINE_HZ, (away > _LINE_HZ) & (away <= _BESIDE_HZ)


def _line(spectrum: Any, length: int, sfreq: float, line: float) -> Array:
    """Shaped (2, channels): the mean square at the line, and what it would be without one."""
    on, beside = (np.abs(spectrum[:, each]) ** 2 for each in _near(length, sfreq, line))
    sums = np.array([on.sum(axis=1), beside.mean(axis=1) * on.shape[1]])
    return np.asarray(sums * 2 / length**2)
