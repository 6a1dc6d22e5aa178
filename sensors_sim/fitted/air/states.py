"""What each minute is to the air: cooking, the time around a meal, or else day or night."""

import numpy as np
from numpy.typing import NDArray

from sensors_sim.air.logs import AirLog
from sensors_sim.fitted.air.model import STATES

NIGHT, DAY, BEFORE, COOKING, AFTER = range(len(STATES))
AROUND_MIN = 20
WAKING_HOURS = (6, 22)

States = NDArray[np.int64]


def idle_states(log: AirLog) -> States:
    """As if nothing were cooked."""
    hour = log.clock() // 60
    awake = (WAKING_HOURS[0] <= hour) & (hour < WAKING_HOURS[1])
    return np.where(awake | (log.time_of_day is None), DAY, NIGHT)


def states_of(log: AirLog, delay_min: int) -> States:
    """As they reach the monitor. A pause within a meal counts as `AFTER`."""
    states = idle_states(log)
    meals = np.reshape(log.meals(), (-1, 2)).astype(int) + delay_min
    for start, _ in meals:
        states[max(0, start - AROUND_MIN) : start] = BEFORE
    for start, stop in meals:
        states[start : stop + AROUND_MIN] = AFTER
    states[np.pad(log.cooking, (delay_min, 0))[: len(log)]] = COOKING
    return states
