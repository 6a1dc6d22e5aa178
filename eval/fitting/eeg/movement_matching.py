"""A trial run of the twin, which sets how far apart its hands' rhythms lie.

The background's bands have soft edges, so a rhythm falls less than it is told to. And its power
varies from trial to trial by more or by less than the person's did.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from agents.movement.montage import motor_channels
from agents.ports import Annotation
from eval.fitting.eeg.movement_powers import band_passed, hold_covariances, hold_levels
from eval.fitting.eeg.movement_probe import likeliest_factor
from eval.fitting.eeg.movement_rhythms import CONTRALATERAL, RhythmFit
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
_CORRECTION = (0.5, 1.5)  # the limits of each
_UNSURE = 0.4  # the share of a separation that the chosen components may miss or overstate


def matched_rhythms(fit: RhythmFit, ongoing: Ongoing, trials: Sequence[Annotation]) -> list[Rhythm]:
    """The twin's hands are then as hard to tell apart as the person's."""
    effects, sfreq = fit.effects.copy(), ongoing.sfreq
    is_lateral = effects[2].any()
    if not is_lateral:
        effects[2, fit.hand_areas] = CONTRALATERAL  # in case the probe finds what these missed
    size = fit.depth * np.linalg.norm(effects[2])
    contrast = effects[2] / np.linalg.norm(effects[2])
    rhythms = replace(fit, effects=effects).rhythms()
    model = MovementModel(ongoing=ongoing, waves=(), rhythms=tuple(rhythms), timing=fit.timing)
    duration = min(median(trial.duration for trial in trials), _LONGEST_HOLD_S)
    runs = [_run(model, duration, sign) for sign in (1, -1)]
    sides, signs = signs_of(runs[0].trials), signs_of(trials)
    covariances = np.array([_covariances(run, fit, sfreq) for run in runs])
    one, mirrored = (
        np.hstack(
            [hold_levels(b.filters, b.whitener, c) for b, c in zip(fit.bands, run, strict=True)]
        )
        for run in covariances
    )

    # Both runs have the same background, so their difference is free of it.
    achieved = sides @ (one - mirrored) @ contrast / (2 * _TRIALS)
    leak = np.clip(size / max(achieved, 1e-9), 1, _CORRECTION[1])
    twin = _spread(tamed((one + mirrored) / 2, sides) @ contrast, sides)
    real = _spread(np.hstack([band.holds.held_out for band in fit.bands]) @ contrast, signs)
    unit = leak * np.clip(twin / max(real, 1e-9), *_CORRECTION)
    error = real / np.sqrt(len(signs)) / size

    motor = np.isin(ongoing.channels, motor_channels(ongoing.channels))
    factor = likeliest_factor(
        np.sum([band.covariances for band in fit.bands], axis=0)[:, motor][..., motor],
        signs,
        covariances.sum(axis=1)[..., motor, :][..., motor],
        sides,
        expected=unit * is_lateral,
        spread=unit * np.hypot(error, _UNSURE * is_lateral),
    )
    effects *= np.array([leak, leak, factor, leak])[:, None]
    return replace(fit, effects=effects).rhythms()


def _covariances(run: Part, fit: RhythmFit, sfreq: float) -> list[Array]:
    """Of each band's holds, as the person's were measured."""
    waves = (1e6 * band_passed(run.volts, sfreq, band.name) for band in fit.bands)
    return [hold_covariances([replace(run, volts=each)], sfreq) for each in waves]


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
