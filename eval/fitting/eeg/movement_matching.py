"""A trial run of the twin, which shows what its rhythms still lack.

The background's bands have soft edges, so a rhythm falls less than it is told to. And its power
already varies from trial to trial, by more or by less than the person's did.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from agents.ports import Annotation
from eval.fitting.eeg.movement_components import HANDS
from eval.fitting.eeg.movement_powers import band_passed, hold_covariances, hold_levels
from eval.fitting.eeg.movement_rhythms import CONTRALATERAL, LARGEST_DB, RhythmFit
from eval.fitting.eeg.movement_sizes import Array, signs_of, tamed
from eval.fitting.eeg.signal import Part
from sensors_sim.eeg.population import EegUserSettings
from sensors_sim.fitted.eeg.movement import MovementModel
from sensors_sim.fitted.eeg.movement_parts import Rhythm
from sensors_sim.fitted.eeg.ongoing import Ongoing
from sensors_sim.fitted.eeg.source import modelled_eeg
from sensors_sim.seeds import Seed

_TRIALS = 60
_LONGEST_HOLD_S, _PAUSE_S = 6.0, 2.0
_SHORTFALL = (0.8, 1.5)  # the limits of either correction
_LARGEST_SPREAD_DB = 6.0


def matched_rhythms(fit: RhythmFit, ongoing: Ongoing, trials: Sequence[Annotation]) -> list[Rhythm]:
    """In each band, the hands are then as many standard deviations apart as the person's."""
    duration = min(median(trial.duration for trial in trials), _LONGEST_HOLD_S)
    model = MovementModel(ongoing=ongoing, waves=(), rhythms=fit.rhythms(), timing=fit.timing)
    runs = [_run(model, duration, sign) for sign in (1, -1)]
    sides, signs = signs_of(runs[0].trials), signs_of(trials)
    effects, spreads, sfreq = fit.effects.copy(), np.zeros(fit.effects.shape[1]), ongoing.sfreq
    for band, first in zip(fit.bands, fit.hand_areas[:, 0], strict=True):
        own = slice(first, first + len(band.filters))
        one, mirrored = (
            hold_levels(band.filters, band.whitener, hold_covariances([waves], sfreq))
            for waves in (
                replace(run, volts=1e6 * band_passed(run.volts, sfreq, band.name)) for run in runs
            )
        )
        wanted = fit.depth * effects[2, own]
        contrast = wanted if wanted.any() else np.pad(CONTRALATERAL, (0, len(wanted) - HANDS))
        contrast = contrast / np.linalg.norm(contrast)
        # Both runs have the same background, so their difference is free of it.
        achieved = sides @ (one - mirrored) / (2 * _TRIALS) @ contrast
        if achieved > 0 and wanted.any():
            effects[:, own] *= np.clip(wanted @ contrast / achieved, *_SHORTFALL)
        twin = _spread(tamed((one + mirrored) / 2, sides) @ contrast, sides)
        real = np.mean([_spread(each @ contrast, signs) for each in vars(band.holds).values()])
        if real > twin:
            spreads[own] = (contrast != 0) * np.sqrt(real**2 - twin**2) / fit.depth
        else:
            effects[2, own] *= min(twin / max(real, 1e-9), _SHORTFALL[1])
    matched = replace(fit, effects=effects.clip(-LARGEST_DB, LARGEST_DB))
    return matched.rhythms(np.minimum(spreads, _LARGEST_SPREAD_DB))


def _run(model: MovementModel, duration: float, sign: int) -> Part:
    """The sign swaps the hands, and changes nothing else."""
    seed, interval = Seed(0).child("trial run"), duration + _PAUSE_S
    source = modelled_eeg(model, EegUserSettings(), seed, seed, day=0)
    # Each hand follows either equally often, so the last movement's rebound cancels.
    hands = sign * np.resize([1, 1, -1, -1], _TRIALS)
    trials = tuple(
        Annotation(
            onset=_PAUSE_S + number * interval,
            duration=duration,
            label="right" if hand > 0 else "left",
        )
        for number, hand in enumerate(hands)
    )
    for trial in trials:
        source.movement(trial.onset, trial.label, duration, 0.0)
    return Part(source.read(_PAUSE_S + _TRIALS * interval)[1], trials)


def _spread(values: Array, signs: Array) -> float:
    """The standard deviation within each hand."""
    groups = [values[signs == sign] for sign in (1, -1)]
    return float(np.concatenate([group - group.mean() for group in groups]).std(ddof=2))
