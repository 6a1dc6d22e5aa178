"""Lead fields from MNE: a layered sphere, or a user's own forward solution.

Places are in head radii from the head's centre: x to the right, y to the nose, z up.
"""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sensors_sim.devices import EegDevice
from sensors_sim.errors import InputError, unknown_name

LANDMARKS = {
    "Fpz": (0.0, 0.99, -0.11),
    "Fz": (0.0, 0.79, 0.62),
    "Cz": (0.0, 0.13, 0.99),
    "C3": (-0.71, 0.1, 0.69),
    "C4": (0.71, 0.1, 0.69),
    "Pz": (0.0, -0.57, 0.82),
    "Oz": (0.0, -0.98, 0.2),
    "A2": (0.78, -0.12, -0.62),
}
"""Electrodes at which amplitudes are stated, so that a person is the same under any cap."""

_CENTRE = np.array([0.0, 0.015, 0.041])  # of the sphere that fits the 10-05 electrodes, metres
_RADIUS = 0.095
_SHELLS = ((0.84, 600), (0.7, 300), (0.55, 100))  # radius, and dipoles on the whole shell
_LOWEST = -0.5  # no cortex lies below this height
_FEWEST_SOURCES = 50


@dataclass(frozen=True, eq=False)
class Head:
    """How each dipole in the brain shows at each electrode."""

    names: tuple[str, ...]
    """The electrodes, in lower case."""
    electrodes: NDArray[np.float64]
    """Their directions, shaped (electrodes, 3)."""
    sources: NDArray[np.float64]
    """The dipoles' places, shaped (sources, 3)."""
    gain: NDArray[np.float64]
    """Shaped (electrodes, sources, 3)."""

    def rows(self, names: tuple[str, ...]) -> list[int]:
        return [self.names.index(name.lower()) for name in names]

    def landmark(self, name: str) -> int:
        """The row of the electrode that is nearest to one of the `LANDMARKS`."""
        return int(np.argmax(self.electrodes @ LANDMARKS[name]))

    def patch(self, centre: ArrayLike, moment: ArrayLike, width: float) -> NDArray[np.float64]:
        """Each electrode's potential from parallel dipoles in a Gaussian patch of cortex."""
        distance = np.square(self.sources - np.asarray(centre)).sum(axis=1)
        weights = np.exp((distance.min() - distance) / (2 * width**2))
        return np.asarray((weights / weights.sum()) @ self.gain @ np.asarray(moment))


def unit(vectors: ArrayLike) -> NDArray[np.float64]:
    """Vectors along the last axis, scaled to length 1."""
    array = np.asarray(vectors, dtype=float)
    return np.asarray(array / np.linalg.norm(array, axis=-1, keepdims=True))


def load_head(device: EegDevice, forward: Path | None = None) -> Head:
    """The head under a device, computed or read once a process."""
    if forward is None:
        return _sphere(device.electrodes)
    if not forward.is_file():
        raise InputError(f"{forward}: no such file. Give an MNE forward solution (-fwd.fif).")
    head = _read_forward(forward, forward.stat().st_mtime_ns)
    missing = [name for name in device.electrodes if name.lower() not in head.names]
    if missing:
        raise InputError(
            f"{forward}: the forward solution lacks the electrodes {', '.join(missing)}. "
            f"Compute it for all of these, the reference included: {', '.join(device.electrodes)}."
        )
    return head


def check_forward(path: Path, device: EegDevice) -> None:
    """Raise `InputError` unless the file is a forward solution that serves the device."""
    load_head(device, path)


def standard_montage() -> Any:
    """MNE's places of the 10-05 electrodes."""
    import mne

    renamed = "colin27_1005" in mne.channels.get_builtin_montages()
    return mne.channels.make_standard_montage("colin27_1005" if renamed else "standard_1005")


def unplaced(channels: tuple[str, ...]) -> list[str]:
    """Those that the 10-05 system does not know."""
    return [name for name in channels if name.lower() not in _known_names()]


@lru_cache(maxsize=1)
def _known_names() -> frozenset[str]:
    return frozenset(name.lower() for name in standard_montage().ch_names)


@lru_cache(maxsize=8)
def _sphere(electrodes: tuple[str, ...]) -> Head:
    import mne

    montage = standard_montage()
    standard = mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage)
    places = {channel["ch_name"].lower(): channel["loc"][:3] for channel in standard["chs"]}
    for name in electrodes:
        if name.lower() not in places:
            raise unknown_name("10-05 electrode", name, montage.ch_names)
    names = tuple(dict.fromkeys(name.lower() for name in (*electrodes, *LANDMARKS)))
    directions = unit([places[name] - _CENTRE for name in names])
    on_scalp = dict(zip(names, directions * _RADIUS, strict=True))
    info = mne.create_info(list(names), 1.0, "eeg")
    info.set_montage(mne.channels.make_dig_montage(on_scalp, coord_frame="head"))

    sources = np.concatenate([radius * _spiral(count) for radius, count in _SHELLS])
    sources = sources[sources[:, 2] > _LOWEST]
    dipoles = {"rr": sources * _RADIUS, "nn": unit(sources)}
    with mne.use_log_level("error"):
        sphere = mne.make_sphere_model((0.0, 0.0, 0.0), _RADIUS)
        space = mne.setup_volume_source_space(pos=dipoles)
        solution = mne.make_forward_solution(info, None, space, sphere, meg=False)
    return Head(names, directions, solution["source_rr"] / _RADIUS, _cartesian_gain(solution))


def _spiral(count: int) -> NDArray[np.float64]:
    """Points spread evenly over the unit sphere, by the golden angle."""
    index = np.arange(count)
    height = 1 - (2 * index + 1) / count
    ring, angle = np.sqrt(1 - height**2), index * np.pi * (3 - np.sqrt(5))
    return np.column_stack([ring * np.cos(angle), ring * np.sin(angle), height])


def _cartesian_gain(solution: Any) -> NDArray[np.float64]:
    """The gain along x, y and z, whether a source has one fixed orientation or three."""
    data, count = np.asarray(solution["sol"]["data"], dtype=float), solution["nsource"]
    axes = solution["source_nn"].reshape(count, -1, 3)
    return np.asarray(np.einsum("eso,sox->esx", data.reshape(len(data), count, -1), axes))


@lru_cache(maxsize=2)
def _read_forward(path: Path, _modified: int) -> Head:
    import mne

    mend = "Give an EEG forward solution saved by mne.write_forward_solution."
    try:
        with warnings.catch_warnings(), mne.use_log_level("error"):
            warnings.simplefilter("ignore")
            solution = mne.read_forward_solution(path)
            solution = mne.pick_types_forward(solution, meg=False, eeg=True)
    except Exception as error:  # MNE raises many kinds on a damaged file
        raise InputError(f"{path}: not an EEG forward solution ({error}). {mend}") from error
    places = np.array([channel["loc"][:3] for channel in solution["info"]["chs"]])
    gain = _cartesian_gain(solution)
    if solution["coord_frame"] != mne.io.constants.FIFF.FIFFV_COORD_HEAD:
        raise InputError(f"{path}: its sources are not in head coordinates. {mend}")
    if not (np.isfinite(gain).all() and np.isfinite(places).all()):
        raise InputError(f"{path}: it holds gains or places that are not numbers. {mend}")
    if solution["nsource"] < _FEWEST_SOURCES:
        raise InputError(
            f"{path}: it has only {solution['nsource']} sources. Compute it for at least "
            f"{_FEWEST_SOURCES}, spread over the whole brain."
        )
    # |p|² = 2 p·c + k holds on a sphere with centre c.
    terms = np.column_stack([2 * places, np.ones(len(places))])
    centre = np.linalg.lstsq(terms, np.square(places).sum(axis=1))[0][:3]
    radius = np.linalg.norm(places - centre, axis=1).mean()
    names = tuple(name.lower() for name in solution["info"]["ch_names"])
    return Head(names, unit(places - centre), (solution["source_rr"] - centre) / radius, gain)
