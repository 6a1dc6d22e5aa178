"""What people's doings put into the air, minute by minute."""

import numpy as np
from numpy.typing import NDArray

KITCHEN, REST = 0, 1

# Heat (W into the air), water (g/h), CO2 (l/h), VOC (ppb m3/h), PM2.5 (ug/h), NO2 (ppb m3/h).
# docs/air.md says which of these are fitted to recordings and which are assumed.
SOURCES = {
    "person": (70, 50, 18, 900, 30, 0),
    "gas flame": (450, 200, 130, 1500, 500, 1500),
    "boil": (250, 700, 0, 3000, 200, 0),
    "simmer": (200, 350, 0, 14_000, 2000, 0),
    "fry": (350, 250, 0, 30_000, 14_000, 60),
    "bake": (700, 120, 0, 12_000, 1500, 40),
    "board": (0, 0, 0, 5000, 100, 0),
    "kettle": (300, 600, 0, 0, 0, 0),
    "toaster": (400, 30, 0, 15_000, 6000, 0),
    "washing up": (150, 450, 0, 6000, 0, 0),
    "cleaning": (0, 200, 0, 60_000, 1500, 0),
    "spray": (0, 0, 0, 400_000, 1500, 0),
    "dust": (0, 0, 0, 0, 50_000, 0),
    "candle": (60, 10, 10, 4000, 3000, 250),
    "shower": (400, 2000, 0, 40_000, 0, 0),
    "wine": (0, 0, 0, 25_000, 0, 0),
}
# Furniture and walls take up most heat within a minute, as if the air held four times as much.
_TO_BALANCE = np.array([3600 / (4 * 1200), 1, 1000, 1, 1, 1])


class Activity:
    """The sum of some doings. What reaches past the last minute is dropped."""

    def __init__(self, minutes: int) -> None:
        self.sources = np.zeros((2, len(_TO_BALANCE), minutes))
        """Shaped (rooms, quantities, minutes), in the units of the mass balance."""
        self.airing_m3_h = np.zeros((2, minutes))

    def emit(
        self,
        source: str,
        room: int,
        start: float,
        length: float,
        scale: float | NDArray[np.float64],
    ) -> None:
        """``scale`` is one factor, or one for each quantity."""
        rates = np.multiply(SOURCES[source], scale) * _TO_BALANCE
        self.sources[room, :, span(start, length)] += rates[:, None]

    def air(self, room: int, start: float, length: float, flow_m3_h: float) -> None:
        self.airing_m3_h[room, span(start, length)] += flow_m3_h


def span(start: float, length: float) -> slice:
    first = max(0, round(start))
    return slice(first, first + max(1, round(length)))
