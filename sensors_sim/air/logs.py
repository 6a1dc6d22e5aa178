"""Air readings on a grid of minutes, with the minutes of cooking."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sensors_sim.air.quantities import DAY_MIN, MINUTE_S, QUANTITIES

Minutes = NDArray[np.bool_]

ONE_MEAL_MIN = 10  # the stove is off for no longer within a meal


@dataclass(frozen=True, kw_only=True, eq=False)
class AirLog:
    values: NDArray[np.float64]
    """Shaped (quantities, minutes). NaN is missing."""
    cooking: Minutes
    has_row: Minutes
    """The minutes that the log holds. Of the others, nothing is known."""
    time_of_day: float | None = 0.0
    """Seconds after midnight at the first minute."""
    name: str = ""
    session: str = ""

    def __len__(self) -> int:
        return len(self.cooking)

    def quantities(self) -> list[str]:
        """Those with any reading."""
        return [QUANTITIES[row] for row in np.flatnonzero(np.isfinite(self.values).any(axis=1))]

    def clock(self) -> NDArray[np.int64]:
        """Each minute's number in its day. Without a time of day, the log begins at midnight."""
        return (int((self.time_of_day or 0) // MINUTE_S) + np.arange(len(self))) % DAY_MIN

    def meals(self) -> list[tuple[int, int]]:
        """Each one's first minute, and the minute after its last. Short pauses belong to it."""
        return stretches(bridged(self.cooking, ONE_MEAL_MIN))

    def between(self, start: int, stop: int) -> "AirLog":
        clock = self.time_of_day
        return replace(
            self,
            values=self.values[:, start:stop],
            cooking=self.cooking[start:stop],
            has_row=self.has_row[start:stop],
            time_of_day=clock if clock is None else (clock + start * MINUTE_S) % (DAY_MIN * 60),
        )

    def cut(self, share: float) -> tuple["AirLog", "AirLog"]:
        """Two parts, of which the first has this share of the rows, and any meal at the cut."""
        at = int(np.flatnonzero(self.has_row)[int(share * self.has_row.sum())])
        at += int(np.argmin(self.cooking[at:]))
        return self.between(0, at), self.between(at, len(self))


def stretches(marked: Minutes) -> list[tuple[int, int]]:
    """Each run's first minute, and the minute after its last."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def bridged(marked: Minutes, gap: int) -> Minutes:
    """With the pauses of at most ``gap`` minutes filled."""
    filled = marked.copy()
    for start, stop in stretches(~marked):
        if start > 0 and stop < len(marked) and stop - start <= gap:
            filled[start:stop] = True
    return filled
