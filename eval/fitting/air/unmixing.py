"""The mass balance run backwards: readings as background, sources and noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import gaussian_filter1d, percentile_filter

from eval.fitting.air.exchange import impulse_response
from eval.fitting.air.traces import Trace, hiss_of, smoothing_of
from sensors_sim.air.balance import Array
from sensors_sim.air.wander import lagged

MARGIN_MIN = 720  # keeps a log's end from reaching round to its start
BACKGROUND_MIN = 480
BACKGROUND_PERCENTILE = 20
SPARSENESS = 1.0  # a source must stand out of the noise by about so many deviations
DRAUGHT_SMOOTHING_MIN = 8
ROUNDS = 150


@dataclass(frozen=True, eq=False)
class Unmixed:
    """Arrays are shaped (minutes,). The last four add up to the trace's level."""

    trace: Trace
    sources: Array
    """In the quantity's unit an hour; never negative."""
    background: Array
    excess: Array
    draughts: Array
    noise: Array


def unmix(traces: Sequence[Trace], total: float, mixing: float) -> list[Unmixed]:
    """Of one quantity, with its rates of removal and of mixing, per hour."""
    smoothing_min, hiss = smoothing_of(traces), hiss_of(traces)
    return [_unmix(each, total, mixing, smoothing_min, hiss) for each in traces]


def _unmix(trace: Trace, total: float, mixing: float, smoothing_min: float, hiss: float) -> Unmixed:
    minutes = len(trace.level)
    length = next_fast_len(minutes + 2 * MARGIN_MIN, real=True)
    inside = slice(MARGIN_MIN, MARGIN_MIN + minutes)
    # A minute's source shows from the next reading on.
    puff = np.r_[0, impulse_response(total, mixing, (np.arange(length - 1) + 0.5) / 60)] / 60
    kernel = lagged(puff, smoothing_min)
    response = rfft(kernel)

    def padded(values: Array) -> Array:
        return np.pad(values, (MARGIN_MIN, length - inside.stop), "linear_ramp")

    # The level for which the air is heading is that of the background whenever no source is on.
    middle = np.median(trace.level)
    calm = rfft(gaussian_filter1d(padded(trace.level - middle), 10, mode="wrap"))
    heading = irfft(calm * response[0] / response, length)[inside]
    low = percentile_filter(heading, BACKGROUND_PERCENTILE, min(BACKGROUND_MIN, minutes))
    background = middle + gaussian_filter1d(low, 60)
    above = trace.level - background
    price = SPARSENESS * hiss * float(np.linalg.norm(kernel))
    sources = _sparse_sources(padded(above), response, price)
    excess = irfft(rfft(sources) * response, length)[inside]
    regained = np.clip(above @ excess / (excess @ excess or 1), 1, 2)  # what the price took
    sources, excess = regained * sources, regained * excess
    draughts = gaussian_filter1d(above - excess, DRAUGHT_SMOOTHING_MIN)
    return Unmixed(trace, sources[inside], background, excess, draughts, above - excess - draughts)


def _sparse_sources(above: Array, response: Array, price: float) -> Array:
    """Minimises |above - kernel * s|^2 / 2 + price sum(s) over s >= 0, by ADMM."""
    power = np.abs(response) ** 2
    tie = float(power[len(above) // 20])  # that of a change within 20 minutes
    wanted = np.conj(response) * rfft(above)
    sources, debt = np.zeros((2, len(above)))
    for _ in range(ROUNDS):
        free = irfft((wanted + tie * rfft(sources - debt)) / (power + tie), len(above)) + debt
        sources = (free - price / tie).clip(0)
        debt = free - sources
    return np.asarray(sources)
