"""The mass balance of two well-mixed rooms: the kitchen, and the rest of the home.

For each quantity and room, with rates per hour::

    dC/dt = source / volume + airing (outdoors - C) + door (other room - C) - loss (C - surfaces)

Heat is carried as degrees and water as g/m3. A source is in the quantity's unit times m3 an hour,
so 18 litres of CO2 an hour are 18,000 ppm m3/h.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

LOSS_PER_H = np.array([7.0, 1.5, 0.0, 0.3, 0.5, 0.8])
"""To walls and furniture: heat, water, CO2, VOC, PM2.5 and NO2."""
STEP_H = 1 / 60


@dataclass(frozen=True, kw_only=True, eq=False)
class Conditions:
    """What acts on the air in each minute. Rooms are the kitchen, then the rest."""

    volumes_m3: tuple[float, float]
    sources: Array
    """Shaped (rooms, quantities, minutes)."""
    airing_per_h: Array
    """Shaped (rooms, minutes)."""
    door_m3_h: Array
    """Shaped (minutes,): the flow each way between the rooms."""
    outdoors: Array
    """Shaped (quantities, minutes)."""
    surfaces: Array
    """Shaped (quantities, minutes): the level to which surfaces draw the air."""


def room_air(conditions: Conditions, loss_per_h: Array = LOSS_PER_H) -> Array:
    """Levels at each minute's start, shaped (rooms, quantities, minutes), from a steady state."""
    volumes = np.array(conditions.volumes_m3)[:, None]
    airing, door = conditions.airing_per_h, conditions.door_m3_h / volumes
    levels = np.empty_like(conditions.sources)
    for row, loss in enumerate(loss_per_h):
        supply = conditions.sources[:, row] / volumes
        supply += airing * conditions.outdoors[row] + loss * conditions.surfaces[row]
        leaving = airing + door + loss
        rates = np.array([[-leaving[0], door[0]], [door[1], -leaving[1]]]).transpose(2, 0, 1)
        levels[:, row] = _integrated(rates, supply.T)
    return levels


def _integrated(rates: Array, supply: Array) -> Array:
    """Of dC/dt = rates C + supply, by the trapezoidal rule, which conserves mass."""
    half = rates * STEP_H / 2
    explicit = np.concatenate([np.eye(2) + half, supply[..., None] * STEP_H], axis=2)
    steps = np.linalg.solve(np.eye(2) - half, explicit).reshape(-1, 6).tolist()
    kitchen, rest = np.linalg.solve(-rates[0], supply[0]).tolist()
    levels = []
    for a, b, c, d, e, f in steps:
        levels.append((kitchen, rest))
        kitchen, rest = a * kitchen + b * rest + c, d * kitchen + e * rest + f
    return np.array(levels).T


def saturation_g_m3(celsius: Array) -> Array:
    """The most water that air holds, by Magnus's formula."""
    pascals = 611.2 * np.exp(17.62 * celsius / (243.12 + celsius))
    return np.asarray(pascals / (0.4615 * (celsius + 273.15)))
