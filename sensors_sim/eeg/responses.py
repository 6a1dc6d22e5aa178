"""The brain's response to a flash, as it leaves the device's filter."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sensors_sim.eeg.cap import Place
from sensors_sim.eeg.head import unit
from sensors_sim.eeg.sitting import Sitting

_RESPONSE_S = 4.0  # a response is over in a second, but the high-pass filter rings on
_RECOVERY_S = 0.5  # of the attended waves, after a target
_DEPLETION = 0.5
_SIZE_SPREAD = 0.35  # from flash to flash
_EARLY_JITTER = 0.3  # of the P300's jitter
_MARGIN_S = 1.0  # more than jitter can move a wave
_TIME_SPREAD = 0.06  # of each early wave, between people
_WIDTH_SPREAD = 0.2
_OWN_WAVES = 4
_OWN_DEPTH = 0.55  # in head radii from the centre

# Waves of one kind share their size and their delay in each flash.
_P1, _N1, _POSTERIOR, _FRONTAL, _LATE = _KINDS = range(5)
_ATTENDED = slice(_POSTERIOR, None)  # the kinds that only an attended flash brings


def _pair(place: Place, moment: Place) -> list[tuple[Place, Place]]:
    """A site and its mirror image in the other hemisphere."""
    return [(place, moment), ((-place[0], *place[1:]), (-moment[0], *moment[1:]))]


_SITES: dict[str, tuple[list[tuple[Place, Place]], str]] = {
    "P1": (_pair((0.25, -0.7, 0.1), (0.3, -1, 0.2)), "Oz"),
    "N1": (_pair((0.4, -0.6, 0.05), (0.5, -1, 0.2)), "Oz"),
    "N200": (_pair((0.45, -0.5, 0.1), (0.5, -1, 0.4)), "Oz"),
    "P200": (_pair((0.2, 0.2, 0.35), (0.1, 0.3, 1)), "Cz"),
    "P330": (_pair((0.4, -0.55, 0.05), (0.5, -1, 0.1)), "Oz"),
    "N350": (_pair((0.2, 0.1, 0.25), (0.1, 0.1, 1)), "Cz"),
    "P300": (_pair((0.25, -0.25, 0.35), (0.1, -0.4, 1)), "Pz"),
}


class _Wave(NamedTuple):
    """A Gaussian bump: its peak at each channel in volts, and its time and width in seconds."""

    kind: int
    peaks: NDArray[np.float64]
    time: float
    width: float


@dataclass(frozen=True)
class Response:
    """One flash's first sample, and the relative size and delay in samples of each kind of wave."""

    start: int
    sizes: NDArray[np.float64]
    delays: list[int]


class FlashResponses:
    """P1 and N1 answer every flash that is seen, and all other waves an attended one."""

    def __init__(self, sitting: Sitting) -> None:
        user, state, sfreq = sitting.user, sitting.state, sitting.frames.sfreq
        self._user, self._state, self._sfreq = user, state, sfreq
        self._rng, self._last_target = sitting.seed.rng("flashes"), -math.inf
        self.length, self._margin = round(_RESPONSE_S * sfreq), round(_MARGIN_S * sfreq)

        self._kinds, peaks, centres, widths = map(np.array, zip(*_waves(sitting), strict=True))
        self._patterns = user.response_gain * peaks.T
        times = np.arange(-self._margin, self.length + self._margin) / sfreq
        bumps = np.exp(-0.5 * ((times - centres[:, None]) / widths[:, None]) ** 2)
        self._waves = sitting.device.filtered(bumps).astype(np.float32)
        self._jitter = user.p300_jitter * np.array([0, 0, _EARLY_JITTER, _EARLY_JITTER, 1])

    def answer(self, onset: float, *, attended: bool) -> Response:
        """The response to the next flash. Every flash takes as many random numbers as any other."""
        *scores, late = self._rng.standard_normal(len(_KINDS) + 1).tolist()
        sizes = np.exp(_SIZE_SPREAD * np.array(scores) - _SIZE_SPREAD**2 / 2)
        lapses = self._state.lapses_at(onset)
        if any(lapse.eyes_closed for lapse in lapses):
            sizes[:] = 0
        if attended and not lapses:
            recovered = 1 - _DEPLETION * math.exp((self._last_target - onset) / _RECOVERY_S)
            sizes[_ATTENDED] *= recovered * (1 - 0.5 * self._state.drowsiness(onset))
            self._last_target = onset
        else:
            sizes[_ATTENDED] = 0
        delays = np.rint(min(max(late, -2.5), 2.5) * self._jitter * self._sfreq)
        return Response(round(onset * self._sfreq), sizes, delays.astype(int).tolist())

    def render(self, response: Response) -> NDArray[np.float32]:
        """Volts from the onset on, shaped (channels, samples)."""
        # Most flashes are not attended, and need only the first two waves.
        kinds = self._kinds if response.sizes[_ATTENDED].any() else self._kinds[:_POSTERIOR]
        waves = [
            wave[self._margin - response.delays[kind] :][: self.length]
            for wave, kind in zip(self._waves, kinds.tolist(), strict=False)
        ]
        patterns = self._patterns[:, : len(kinds)] * response.sizes[kinds]
        return np.asarray(patterns.astype(np.float32) @ np.array(waves))


def _waves(sitting: Sitting) -> list[_Wave]:
    """The person's waves today, those to every flash first."""
    user, cap, seed = sitting.user, sitting.cap, sitting.user.seed.child("waves")
    p300 = user.p300 * sitting.state.level("p300", 0.15)
    latency = user.p300_latency * sitting.state.level("latency", 0.03)

    def pattern(name: str) -> NDArray[np.float64]:
        return cap.dipoles(name, *_SITES[name])

    def early(name: str, kind: int, size: float, time: float, width: float) -> _Wave:
        """The size is a share of the P300's; the time and the width are shares of its latency."""
        time *= math.exp(_TIME_SPREAD * seed.score(name, "time"))
        width *= math.exp(_WIDTH_SPREAD * seed.score(name, "width"))
        return _Wave(kind, size * p300 * pattern(name), time * latency, width * latency)

    def own(number: int) -> _Wave:
        """A wave that nobody else has: of either sign, anywhere under the upper scalp."""
        rng = seed.rng("own", number)
        x, y, z = (_OWN_DEPTH * unit(rng.standard_normal(3))).tolist()
        size = user.own_ratio * p300 * rng.choice((-1, 1))
        # It keeps clear of the P300's peak, whose size and time are traits.
        time = rng.uniform(0.3, 0.75) if number % 2 else rng.uniform(1.25, 1.55)
        width = rng.uniform(0.05, 0.11)
        kind = _LATE if time > 1 else _FRONTAL if y > 0 else _POSTERIOR
        peaks = size * cap.beneath(f"own wave {number}", (x, y, abs(z)))
        return _Wave(kind, peaks, time * latency, width * latency)

    return [
        _Wave(_P1, 0.6 * user.visual * pattern("P1"), 0.1, 0.016),
        _Wave(_N1, -user.visual * pattern("N1"), 0.16, 0.022),
        early("N200", _POSTERIOR, -user.n200_ratio, 0.49, 0.06),
        early("P200", _FRONTAL, user.p200_ratio, 0.52, 0.06),
        early("P330", _POSTERIOR, user.p330_ratio, 0.73, 0.06),
        early("N350", _FRONTAL, -user.n350_ratio, 0.76, 0.08),
        _Wave(_LATE, p300 * pattern("P300"), latency, user.p300_width),
        *map(own, range(_OWN_WAVES)),
    ]
