"""Air exchange, mixing and losses, from how the readings fall. Rates are per hour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d, grey_opening
from scipy.signal import find_peaks

from eval.fitting.air.traces import Trace, hiss_of
from sensors_sim.air.balance import LOSS_PER_H, Array
from sensors_sim.air.logs import stretches
from sensors_sim.air.quantities import DAY_MIN, QUANTITIES
from sensors_sim.air.weather import OUTDOOR_CO2_PPM
from sensors_sim.fitted.air.model import REST_OVER_KITCHEN

CO2_FALL_MIN = 50
FEWEST_FALLS = 3
STEEPER = 0.7  # whoever stays at home slows a fall, so the steeper ones are nearer the truth
FOLLOWED_MIN = 120
FALLS_A_DAY = 6
SOURCE_H = 1 / 3  # how long a source is taken to have lasted before a fall
MIXINGS = np.geomspace(0.25, 24, 16)
TOTALS = np.geomspace(0.1, 24, 40)
USUAL_AIRING, USUAL_MIXING = 0.7, 2.5
PUFFED = ("humidity", "voc", "pm25")  # these come in puffs, whose falls show the mixing
SUDDEN_MIN = 12  # a peak that took so long to double counts half, as its source may fade as slowly
PRIOR_WEIGHT = 0.15  # of a squared log ratio, beside the misfit of falls that begin at 1


@dataclass(frozen=True, eq=False)
class Rates:
    """Each is shaped (1 + resamples,): the estimate, then that of each resample of the falls."""

    airing: Array
    mixing: Array
    totals: dict[str, Array]
    """Air exchange and loss together."""
    from_co2: bool


def impulse_response(total: ArrayLike, mixing: ArrayLike, hours: ArrayLike) -> Array:
    """What is left in the kitchen of a puff of 1: the mass balance in closed form."""
    fast = np.multiply(mixing, 1 + 1 / REST_OVER_KITCHEN)
    left = (1 + REST_OVER_KITCHEN * np.exp(-fast * hours)) / (1 + REST_OVER_KITCHEN)
    return np.asarray(left * np.exp(-np.multiply(total, hours)))


def co2_falls(traces: Sequence[Trace]) -> list[Array]:
    """The rates at which CO2 nears that of outdoors, in each steady fall well after any meal."""
    falls, half = [], CO2_FALL_MIN // 2
    for trace in traces:
        level = gaussian_filter1d(trace.level, 4)
        excess = (level - min(OUTDOOR_CO2_PPM, level.min())).clip(1)
        start, middle, end = excess[: -2 * half], excess[half:-half], excess[2 * half :]
        first, second = np.log(start / middle), np.log(middle / end)
        spoilt = np.convolve(trace.log.cooking, np.ones(60))[: len(level)] + ~trace.known
        steady = (first < 1.5 * second) & (second < 1.5 * first) & (start - end > 50) & (end > 50)
        steady &= np.convolve(spoilt, np.ones(2 * half + 1), "valid") == 0
        rates = (first + second) * 60 / (2 * half)
        falls += [rates[begin:stop] for begin, stop in stretches(steady)]
    return falls


def fit_rates(
    traces: Mapping[str, Sequence[Trace]], resamples: int, rng: np.random.Generator
) -> Rates:
    costs = {name: _costs(name, own, resamples, rng) for name, own in traces.items()}
    falls = co2_falls(traces.get("co2", ()))
    if from_co2 := len(falls) >= FEWEST_FALLS:
        picks = [range(len(falls)), *rng.integers(len(falls), size=(resamples, len(falls)))]
        rates = [np.quantile(np.concatenate([falls[i] for i in each]), STEEPER) for each in picks]
        airing = np.clip(rates, TOTALS[0], 10)
        for name, cost in costs.items():  # nothing leaves more slowly than the air, and CO2 with it
            ratio = np.log(TOTALS / airing[:, None, None])
            cost += 1e3 * (ratio if name == "co2" else ratio.clip(max=0)) ** 2
    prior = 4 * PRIOR_WEIGHT * np.log(MIXINGS / _varied(USUAL_MIXING, 0.4, resamples, rng)) ** 2
    best = (prior + sum(costs[name].min(axis=2) for name in PUFFED if name in costs)).argmin(axis=1)
    totals = {
        name: TOTALS[cost[np.arange(len(best)), best].argmin(axis=1)]
        for name, cost in costs.items()
    }
    if not from_co2:
        airing = _airing_without_co2(totals, resamples)
    totals = {name: np.maximum(total, airing) for name, total in totals.items()}
    return Rates(airing, MIXINGS[best], totals | ({"co2": airing} if from_co2 else {}), from_co2)


def _airing_without_co2(totals: Mapping[str, Array], resamples: int) -> Array:
    """What the slowest fall leaves once surfaces have had their usual share."""
    left = [
        np.maximum(total - LOSS_PER_H[QUANTITIES.index(name)], total / 4)
        for name, total in totals.items()
        if name not in ("temperature", "humidity")  # walls hold these, and give them back
    ]
    airing = np.min(left, axis=0) if left else np.full(1 + resamples, USUAL_AIRING)
    return np.asarray(np.minimum(airing, np.min(list(totals.values()), axis=0)).clip(max=20))


def _costs(name: str, traces: Sequence[Trace], resamples: int, rng: np.random.Generator) -> Array:
    """Shaped (1 + resamples, `MIXINGS`, `TOTALS`)."""
    curves, falls = _fall_curves(), _falls(traces)
    misfits = np.zeros((len(falls), len(MIXINGS), len(TOTALS)))
    for misfit, (fall, weight) in zip(misfits, falls, strict=True):
        error = fall - curves[..., : len(fall)]
        # A source that lingers can only slow a fall, so a curve may lie below it more cheaply.
        misfit[:] = np.maximum(0.5 * error, -1.5 * error).sum(axis=2) * weight / np.sqrt(len(fall))
    counts = np.vstack([np.ones(len(falls)), rng.exponential(size=(resamples, len(falls)))])
    usual = USUAL_AIRING + LOSS_PER_H[QUANTITIES.index(name)]
    usuals = _varied(usual, 0.7, resamples, rng)[..., None]
    return np.asarray(
        np.tensordot(counts, misfits, 1) + PRIOR_WEIGHT * np.log(TOTALS / usuals) ** 2
    )


def _varied(usual: float, spread: float, resamples: int, rng: np.random.Generator) -> Array:
    """The resamples vary a prior too, or a log without falls would seem sure of it."""
    return np.asarray(usual * np.exp(np.r_[0, rng.normal(0, spread, resamples)])[:, None])


def _fall_curves() -> Array:
    """Shaped (`MIXINGS`, `TOTALS`, minutes), from 1 as a steady source stops."""
    lasted = round(60 * SOURCE_H)
    hours = np.arange(FOLLOWED_MIN + lasted) / 60
    summed = impulse_response(TOTALS[:, None], MIXINGS[:, None, None], hours).cumsum(axis=2)
    curves = summed[..., lasted:] - summed[..., :-lasted]
    return np.asarray(curves / curves[..., :1])


def _falls(traces: Sequence[Trace]) -> list[tuple[Array, float]]:
    """After the highest peaks, the excess from 1 until it rises again, each with its weight."""
    hiss, falls = hiss_of(traces), []
    for trace in traces:
        level = gaussian_filter1d(trace.level, 1.0)
        excess = level - grey_opening(gaussian_filter1d(trace.level, 10), DAY_MIN // 3)
        peaks, found = find_peaks(level, prominence=8 * hiss)
        most = int(np.ceil(FALLS_A_DAY * len(level) / DAY_MIN))
        for peak in peaks[np.argsort(-found["prominences"])[:most]].tolist():
            fall = excess[peak : peak + FOLLOWED_MIN]
            if fall[0] < 8 * hiss:
                continue
            doubling = np.r_[excess[peak::-1][:60] < fall[0] / 2, True].argmax()
            risen = fall - np.minimum.accumulate(fall) > 0.1 * fall[0] + 2 * hiss
            ended = np.r_[risen | ~trace.known[peak : peak + len(fall)], True].argmax()
            fall = fall[: fall[: max(ended, 1)].argmin() + 1]
            fall = fall[np.argmax(fall < 0.85 * fall[0]) :]  # past the rounded top
            if len(fall) >= 8 and fall[0] > 4 * hiss:
                falls.append((fall / fall[0], float(1 / (1 + (doubling / SUDDEN_MIN) ** 2))))
    return falls
