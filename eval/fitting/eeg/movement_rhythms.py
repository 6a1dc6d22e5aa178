"""How far, and when, a movement of each hand lowers mu and beta, and how far they rebound."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize

from eval.fitting.eeg.movement_components import HANDS
from eval.fitting.eeg.movement_powers import (
    BANDS_HZ,
    WINDOW_S,
    BandPowers,
    band_passed,
    hold_of,
    measure,
    windows_of,
)
from eval.fitting.eeg.movement_sizes import (
    EXPECTED,
    LIKELY,
    UNEXPECTED,
    Array,
    signs_of,
    true_size,
)
from eval.fitting.eeg.signal import Part
from eval.fitting.estimates import rounded
from sensors_sim.fitted.eeg.movement_parts import Band, ByHand, Rhythm, Timing
from sensors_sim.seeds import Seed

RESAMPLES = 400

# Of the reaction, the sustained share and the rebound's peak: expected, its spread, and limits.
_TIMING = np.array([(0.4, 0.8, 1.3), (0.15, 0.25, 0.35), (0.15, 0.2, 0.9), (1.5, 1.0, 3.0)])
_WINDOWS_ALIKE = 4.0  # so many windows hold about one independent level
_LARGEST_DB = 15.0
CONTRALATERAL = np.array([-1.0, 1.0])  # the right hand lowers the left hemisphere's rhythms
_USUAL_SIGNS = np.array([(-1, -1), (1, 1), CONTRALATERAL, -CONTRALATERAL])  # of the effects
_SHARED_TRAINING = 1.6  # held-out trials chose each other's directions, which resampling misses
_UNEVEN = 3.0  # components differ only if they do so by this many times the energy of noise


@dataclass(frozen=True, eq=False)
class RhythmFit:
    bands: list[BandPowers]
    timing: Timing
    reaction_error: float
    depth: float
    """The mean of the drop's course over a hold."""
    effects: Array
    """Decibels, shaped (4, components of all bands): the drop and the rebound common to both
    hands, then half of what the right hand's exceed the left's."""
    resampled: Array
    """The same as measured on held-out trials, for each resample of the trials."""

    @property
    def hand_areas(self) -> np.ndarray:
        """Their places among the components, shaped (bands, hemispheres)."""
        return _hand_places(self.bands)

    def rhythms(self) -> list[Rhythm]:
        """Those that a movement changes."""
        rows = [
            (band.name, *row)
            for band in self.bands
            for row in zip(band.filters, band.patterns, strict=True)
        ]
        return [
            _rhythm(*row, effects)
            for row, effects in zip(rows, self.effects.T, strict=True)
            if effects.any()
        ]


def _rhythm(band: Band, weights: Array, pattern: Array, effects: Array) -> Rhythm:
    moving, rebound = (
        ByHand(left=round(both - half, 2), right=round(both + half, 2))
        for both, half in effects.clip(-_LARGEST_DB, _LARGEST_DB).reshape(2, 2).T
    )
    size = np.abs(pattern).max()
    return Rhythm(
        band=band,
        filter=rounded(weights * size, 4),
        pattern=rounded(pattern / size, 4),
        moving_db=moving,
        rebound_db=rebound,
    )


def fit_rhythms(parts: Sequence[Part], sfreq: float, channels: Sequence[str]) -> RhythmFit:
    parts = [part for part in parts if part.trials]
    trials = [trial for part in parts for trial in part.trials]
    signs = signs_of(trials)
    bands = [measure(band, parts, sfreq, channels) for band in BANDS_HZ]
    hands = _hand_places(bands)
    moments = np.hstack([band.moments.held_out for band in bands])
    timing, reaction_error = _fit_timing(parts, sfreq, moments[:, hands.ravel()])
    design, owners = _design(parts, sfreq, timing)
    depth = np.mean([timing.courses(np.linspace(*hold_of(t)), t.duration)[0] for t in trials])

    def effects(counts: Array, levels: Array, holds: Array) -> Array:
        """With each trial counted so often. Decoders see the power of whole holds, so the drop's
        difference between the hands is taken from those."""
        weighted = design.T * counts[owners]
        fitted = np.linalg.lstsq(weighted @ design, weighted @ levels)[0]
        right, left = (np.average(holds, 0, counts * (signs == sign)) for sign in (1, -1))
        fitted[2] = (right - left) / 2 / depth
        return np.asarray(fitted)

    once, holds = np.ones(len(trials)), np.hstack([band.holds.held_out for band in bands])
    in_sample = effects(
        once,
        np.hstack([band.moments.in_sample for band in bands]),
        np.hstack([band.holds.in_sample for band in bands]),
    )
    held_out = effects(once, moments, holds)
    resampled = np.array([effects(counts, moments, holds) for counts in resamples(signs)])
    errors = _SHARED_TRAINING * resampled.std(axis=0)
    sizes = np.vectorize(true_size)(in_sample, held_out, errors, UNEXPECTED)
    # The prior and the common drop steady the hand areas' directions, and the second pair holds
    # most of what the first misses, so their held-out sizes stand.
    pairs = [(hands.ravel(), EXPECTED)]
    if all(len(band.filters) >= 2 * HANDS for band in bands):
        pairs.append((hands.ravel() + HANDS, LIKELY))
    for row, (places, doubt) in product(range(len(sizes)), pairs):
        sides = np.resize(_USUAL_SIGNS[row], len(places))
        pooled = _pooled(sides * held_out[row, places], sides * resampled[:, row, places], doubt)
        sizes[row, places] = sides * pooled
    return RhythmFit(bands, timing, reaction_error, float(depth), sizes, resampled)


def resamples(signs: Array) -> Array:
    """How often each trial is drawn, shaped (resamples, trials). Each hand keeps its number."""
    rng, counts = Seed(0).rng("resamples"), np.empty((RESAMPLES, len(signs)))
    for own in (signs == 1, signs == -1):
        counts[:, own] = rng.multinomial(own.sum(), np.full(own.sum(), 1 / own.sum()), RESAMPLES)
    return counts


def at_rest(part: Part, sfreq: float, rhythms: Sequence[Rhythm], timing: Timing) -> Array:
    """The part's volts, with the mean change of each movement undone."""
    times, volts = np.arange(part.volts.shape[1]) / sfreq, part.volts.copy()
    courses = {side: np.zeros((2, len(times))) for side in ("left", "right")}
    for trial in part.trials:
        near = slice(*times.searchsorted([trial.onset, trial.onset + timing.over(trial.duration)]))
        courses[trial.label][:, near] += timing.courses(times[near] - trial.onset, trial.duration)
    for rhythm in rhythms:
        decibels = sum(
            np.array([getattr(rhythm.moving_db, side), getattr(rhythm.rebound_db, side)]) @ course
            for side, course in courses.items()
        )
        wave = band_passed(rhythm.filter @ part.volts, sfreq, rhythm.band)
        volts += np.outer(rhythm.pattern, wave * (10 ** (-decibels / 20) - 1))
    return volts


def _hand_places(bands: Sequence[BandPowers]) -> np.ndarray:
    firsts = np.cumsum([0, *(len(band.filters) for band in bands[:-1])])
    return np.asarray(firsts[:, None] + np.arange(HANDS))


def _pooled(values: Array, resampled: Array, doubt: float) -> Array:
    """Their mean, and their departures from it, each shrunk. A mean above 0 is the usual one."""
    mean, error = values.mean(), resampled.mean(axis=1).std()
    departures = values - mean
    noise = (resampled - resampled.mean(axis=1, keepdims=True)).var(axis=0).sum()
    kept = np.sqrt(max(1 - _UNEVEN * noise / max(departures @ departures, 1e-12), 0))
    believed = true_size(mean, mean, error, doubt if mean > 0 else UNEXPECTED)
    return np.asarray(believed + kept * departures)


def _design(parts: Sequence[Part], sfreq: float, timing: Timing) -> tuple[Array, np.ndarray]:
    """The regressors of `RhythmFit.effects`, shaped (windows, 4), and each window's trial."""
    designs, owners, first = [], [], 0
    within = WINDOW_S * np.linspace(-0.4, 0.4, 5)
    for part in parts:
        times, own = windows_of(part, sfreq)
        design = np.zeros((len(times), 4))
        for trial, sign in zip(part.trials, signs_of(part.trials), strict=True):
            span = trial.onset - WINDOW_S, trial.onset + timing.over(trial.duration) + WINDOW_S
            near = slice(*times.searchsorted(span))
            lags = times[near, None] + within - trial.onset
            courses = timing.courses(lags, trial.duration).mean(axis=2).T
            design[near] += np.hstack([courses, sign * courses])
        designs.append(design - design.mean(axis=0))
        owners.append(first + own)
        first += len(part.trials)
    return np.vstack(designs), np.concatenate(owners)


def _fit_timing(parts: Sequence[Part], sfreq: float, levels: Array) -> tuple[Timing, float]:
    """The likeliest under the prior, and the standard error of its reaction."""
    expected, spread, least, most = _TIMING

    def timing_of(values: Array) -> Timing:
        return Timing(reaction_s=values[0], sustained=values[1], rebound_s=values[2])

    def residue(values: Array) -> Array:
        design = _design(parts, sfreq, timing_of(values))[0]
        return np.asarray(levels - design @ np.linalg.lstsq(design, levels)[0])

    noise = np.maximum(residue(expected).std(axis=0), 1e-6) * np.sqrt(_WINDOWS_ALIKE)
    best = optimize.least_squares(
        lambda values: np.r_[(residue(values) / noise).ravel(), (values - expected) / spread],
        expected,
        bounds=(least, most),
        diff_step=0.02,
        xtol=1e-2,
    )
    error = np.sqrt(np.linalg.inv(best.jac.T @ best.jac)[0, 0])
    return timing_of(best.x.round(3)), float(error)
