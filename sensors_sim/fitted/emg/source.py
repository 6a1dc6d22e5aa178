"""One sitting of a fitted forearm."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from sensors_sim.emg.population import EmgUserSettings
from sensors_sim.fitted.emg.bands import WINDOW_S, Array, window_size
from sensors_sim.fitted.emg.contraction import Contractions, drawing
from sensors_sim.fitted.emg.model import GestureModel, Hum
from sensors_sim.seeds import Seed

APPLIED = ("response_gain", "artifact_gain")
"""The keys of `EmgUserSettings` that act on a twin. The file decides the rest."""
CHANGE_S = 0.1  # from one contraction to the next
HUM_KEPT = math.exp(-WINDOW_S / 5.0)


class _Tape:
    """Hands out endless pieces in stretches of any length."""

    def __init__(self, pieces: Iterator[Array], channels: int) -> None:
        self._pieces, self._left = pieces, np.empty((channels, 0))

    def take(self, samples: int) -> Array:
        parts, have = [self._left], self._left.shape[1]
        while have < samples:
            parts.append(next(self._pieces))
            have += parts[-1].shape[1]
        joined = np.hstack(parts) if len(parts) > 1 else self._left
        self._left = joined[:, samples:]
        return joined[:, :samples]


@dataclass(frozen=True)
class _Intent:
    start: int
    gain: float
    tape: _Tape


class FittedEmg:
    """An `EmgSource` whose gestures are the model's labels. Day 0 is the person as fitted."""

    def __init__(
        self, model: GestureModel, settings: EmgUserSettings, person: Seed, seed: Seed, day: int
    ) -> None:
        self._model, self._settings = model, settings
        self._day, self._seed = person.child("day", day) if day else None, seed
        self._contractions: dict[str, Contractions] = {}
        self._change = round(CHANGE_S * model.sfreq)
        self._read, self._numbers = 0, count()
        self._intents = [self._intent(-self._change, model.rest)]
        self._intents[0].tape.take(self._change)
        self._resting = self._intent(0, model.rest).tape
        self._hum = model.hum and _Tape(_hum(model, model.hum, seed), len(model.channels))

    def intend(self, onset: float, gesture: str) -> None:
        start = math.ceil(onset * self._model.sfreq - 1e-6)
        if start < max(self._read, self._intents[-1].start):
            raise ValueError(f"The gesture at {onset:.3f} s is out of order, or has been read.")
        self._intents.append(self._intent(start, gesture))

    def read(self, now: float) -> tuple[Array, Array]:
        model, first = self._model, self._read
        self._read = max(math.ceil(now * model.sfreq - 1e-6), first)
        values = self._muscles(first, self._read)
        if (gain := self._settings.response_gain) < 1:
            # In power, so that what the gesture adds to rest shrinks, and rest stays.
            values = gain * values + math.sqrt(1 - gain**2) * self._resting.take(values.shape[1])
        if self._hum:
            values += self._settings.artifact_gain * self._hum.take(values.shape[1])
        values += np.array(model.offsets)[:, None]
        if model.step:
            values = model.step * np.rint(values / model.step)
        if model.rails:
            np.clip(values, *model.rails, out=values)
        values *= 1e-6 if model.unit else 1.0
        return np.arange(first, self._read) / model.sfreq, values

    def _intent(self, start: int, label: str) -> _Intent:
        model = self._model
        if label not in self._contractions:
            today = np.zeros((1, len(model.channels)))
            if self._day:
                draw, varying = drawing(model.variation.repetition), model.variation
                today = varying.day_shared * draw(self._day.rng("shared"))
                today += varying.day_own * draw(self._day.rng("own", label))
            self._contractions[label] = Contractions(model, label, today)
        pieces = self._contractions[label].pieces(self._seed.rng("hold", next(self._numbers)))
        gain = 1.0 if label == model.rest else max(self._settings.response_gain, 1.0)
        return _Intent(start, gain, _Tape(pieces, len(model.channels)))

    def _muscles(self, first: int, stop: int) -> Array:
        values = np.zeros((len(self._model.channels), stop - first))
        ends = [each.start for each in self._intents[1:]] + [stop]
        for intent, end in zip(self._intents, ends, strict=True):
            samples = np.arange(max(intent.start, first), min(end + self._change, stop))
            if samples.size:
                rising, falling = (
                    np.clip((samples - at) / self._change, 0, 1) for at in (intent.start, end)
                )
                weights = intent.gain * np.sqrt(rising - falling)
                part = values[:, samples[0] - first : samples[-1] + 1 - first]
                part += weights * intent.tape.take(samples.size)
        del self._intents[: sum(end + self._change <= stop for end in ends)]
        return values


def _hum(model: GestureModel, hum: Hum, seed: Seed) -> Iterator[Array]:
    rng, size = seed.rng("hum"), window_size(model.sfreq)
    sizes = np.sqrt(2) * np.array(hum.rms) * np.exp(1j * np.array(hum.phases))
    turns = 2 * np.pi * hum.hertz * np.arange(1, len(sizes) + 1)[:, None] / model.sfreq
    phases = rng.uniform(0, 2 * np.pi, turns.shape)
    state = rng.standard_normal(len(model.channels))
    for number in count():
        after = HUM_KEPT * state + math.sqrt(1 - HUM_KEPT**2) * rng.standard_normal(state.size)
        course = np.linspace(state, after, size, endpoint=False, axis=1).clip(-2, 2)
        waves = np.exp(1j * (turns * np.arange(number * size, (number + 1) * size) + phases))
        yield 10 ** (hum.spread_db * course / 20) * (sizes.T @ waves).real
        state = after
