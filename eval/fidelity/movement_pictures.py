"""The mean responses to movements: of a held-out recording, of the twin, and of those it saw."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import signal
from scipy.ndimage import uniform_filter1d

from agents.movement.montage import motor_channels
from eval.fidelity.findings import Curves, Pattern
from eval.fidelity.movement_decoders import Array, hand_filters
from eval.fitting.eeg.movement_powers import BANDS_HZ, WINDOW_S, band_passed
from eval.fitting.eeg.movement_sizes import signs_of
from eval.fitting.eeg.signal import unbroken
from eval.fitting.estimates import rounded
from eval.offline.sittings import Sitting

_LAGS = np.arange(-1.0, 7.0, 0.05)
_SLOW_HZ = 6.0
_GLANCE_S, _HOLD_S = (0.3, 0.6), (0.5, 2.0)
_NAMES = {"alpha": "Mu", "beta": "Beta"}
_FLOOR = 1e-6  # µV², for a flat channel


def pictures(sides: Mapping[str, Sequence[Sitting]]) -> tuple[list[Curves], list[Pattern]]:
    """``sides`` holds the sittings of ``real``, ``twin`` and ``earlier``."""
    means = {name: _means(sittings) for name, sittings in sides.items()}
    curves = [
        Curves(
            title=title,
            x_label="Time after the cue (s)",
            y_label=unit,
            x=rounded(_LAGS),
            **{name: rounded(own[title, unit]) for name, (own, _) in means.items()},
        )
        for title, unit in means["real"][0]
    ]
    patterns = [
        Pattern(
            title=title,
            unit=unit,
            channels=list(sides["real"][0].signal.info.channels),
            **{name: rounded(own[title, unit]) for name, (_, own) in means.items()},
        )
        for title, unit in means["real"][1]
    ]
    return curves, patterns


def _means(
    sittings: Sequence[Sitting],
) -> tuple[dict[tuple[str, str], Array], dict[tuple[str, str], Array]]:
    """Courses and patterns, by title and unit."""
    stretches = unbroken(sittings)
    parts, sfreq, channels = stretches.parts, stretches.sfreq, stretches.channels
    right = signs_of([trial for part in parts for trial in part.trials]) > 0
    motor = [channels.index(name) for name in motor_channels(channels)]
    hands = hand_filters(motor_channels(channels))

    def epochs(signals: Sequence[Array]) -> np.ma.MaskedArray:
        """Shaped (trials, rows, lags), and masked beyond the signal."""
        cut = []
        for part, values in zip(parts, signals, strict=True):
            for trial in part.trials:
                at = np.rint((trial.onset + _LAGS) * sfreq).astype(int)
                inside = (at >= 0) & (at < values.shape[1])
                cut.append(np.where(inside, values[:, at * inside], np.nan))
        return np.ma.masked_invalid(cut)

    def decibels(waves: Array) -> Array:
        power = uniform_filter1d(waves**2, round(WINDOW_S * sfreq))
        return np.asarray(10 * np.log10(np.maximum(power, _FLOOR)))

    def difference(values: np.ma.MaskedArray, span: tuple[float, float]) -> Array:
        within = values[..., (span[0] <= _LAGS) & (span[1] >= _LAGS)].mean(axis=2)
        return np.ma.filled(within[right].mean(axis=0) - within[~right].mean(axis=0), 0)

    low_pass = signal.butter(4, _SLOW_HZ, fs=sfreq, output="sos")
    slow = epochs([signal.sosfiltfilt(low_pass, 1e6 * part.volts) for part in parts])
    sites = [motor[row] for row in hands.argmax(axis=1)]
    across = (slow[:, sites[0]] - slow[:, sites[1]]) * np.where(right, 1, -1)[:, None]
    curves = {
        ("Slow wave, mean of the motor channels", "µV"): slow[:, motor].mean(axis=(0, 1)),
        ("Slow wave, opposite the hand less its own side", "µV"): across.mean(axis=0),
    }
    patterns = {("Right less left hand, at 0.3 to 0.6 s", "µV"): difference(slow, _GLANCE_S)}
    for band in BANDS_HZ:
        waves = [1e6 * band_passed(part.volts, sfreq, band) for part in parts]
        levels = epochs([decibels(hands @ each[motor]) for each in waves])
        levels -= levels[..., _LAGS < 0].mean(axis=(0, 2), keepdims=True)
        for title, rows in (("opposite the hand", ~right), ("on the hand's side", right)):
            chosen = levels[np.arange(len(right)), rows.astype(int)]
            curves[f"{_NAMES[band]}, {title}", "Power against rest (dB)"] = chosen.mean(axis=0)
        sharpened = epochs([decibels(each - each.mean(axis=0)) for each in waves])
        patterns[f"{_NAMES[band]}, right less left hand", "dB"] = difference(sharpened, _HOLD_S)
    return {key: np.ma.filled(each, 0) for key, each in curves.items()}, patterns
