"""What sets one household apart from another."""

import math
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from sensors_sim.air.weather import Climate
from sensors_sim.seeds import Seed
from sensors_sim.settings import Settings


class HouseholdSettings(Settings):
    response_gain: float = Field(1.0, ge=0, le=5)
    """Scales all that a hot meal does to the air: its emissions, its cook, the hood, the window."""
    artifact_gain: float = Field(1.0, ge=0, le=5)
    """Scales all else that people do to the air: breathing, guests, cleaning, candles, airing."""
    stove: Literal["any", "gas", "induction"] = "any"
    """With any, half the homes have each. Ovens are electric."""
    day_of_year: int | None = Field(None, ge=1, le=365)
    """When the home's first recording begins. If not set, each home draws one."""


@dataclass(frozen=True, kw_only=True)
class Household:
    residents: int
    goes_to_work: bool
    eats_in_kitchen: bool
    meal_hours: tuple[float, float, float]
    punctuality_min: float
    """The deviation of a meal's time from day to day."""
    hot_shares: tuple[float, float, float]
    """Of the breakfasts, lunches and dinners at home."""
    gas: bool
    hood_share: float
    """Of the meals on the stove."""
    hood_capture: float
    window_share: float
    """Of the hot meals, in mild weather."""
    fumes: float
    """Scales the particles and VOC of this cook's food."""
    puffs_a_day: float
    """Of sprays, dust and the like."""
    kitchen_m3: float
    rest_m3: float
    airing_per_h: float
    """With the windows shut."""
    door_m3_h: float
    plume_min: float
    """How long the stove's air takes to reach the monitor."""
    thermostat_c: float
    furnishing_voc: float
    """In ppb an hour."""
    climate: Climate
    day_of_year: int


def draw_household(seed: Seed, settings: HouseholdSettings) -> Household:
    def between(name: str, low: float, high: float) -> float:
        return float(seed.rng(name).uniform(low, high))

    def about(name: str, median: float, spread: float) -> float:
        return median * math.exp(spread * seed.rng(name).standard_normal())

    open_plan = between("open plan", 0, 1) < 0.35
    return Household(
        residents=int(between("residents", 1, 4.5)),
        goes_to_work=between("work", 0, 1) < 0.5,
        eats_in_kitchen=between("table", 0, 1) < 5 / 8,
        meal_hours=(
            between("breakfast", 6.7, 8.5),
            between("lunch", 12, 13.5),
            between("dinner", 18.3, 20.5),
        ),
        punctuality_min=between("punctuality", 25, 55),
        hot_shares=(
            between("hot 0", 0.1, 0.8),
            between("hot 1", 0.6, 0.95),
            between("hot 2", 0.7, 0.95),
        ),
        gas=between("gas", 0, 1) < 0.5 if settings.stove == "any" else settings.stove == "gas",
        hood_share=between("hood", 0, 0.8),
        hood_capture=between("capture", 0.3, 0.75),
        window_share=between("window", 0.1, 0.6),
        fumes=about("fumes", 1.0, 0.5),
        puffs_a_day=about("puffs", 5.0, 0.5),
        kitchen_m3=between("kitchen", 55, 100) if open_plan else between("kitchen", 22, 45),
        rest_m3=between("rest", 110, 240),
        airing_per_h=between("airing", 0.3, 1.0),
        door_m3_h=about("door", 250 if open_plan else 90, 0.35),
        plume_min=between("plume", 0.5, 3.0),
        thermostat_c=between("thermostat", 17.5, 22),
        furnishing_voc=about("furnishing", 130, 0.4),
        climate=Climate(
            mean_c=between("warmth", 9, 18),
            season_c=between("seasons", 7, 10),
            pm25=about("smog", 7, 0.6),
            no2=about("traffic", 6, 0.4),
        ),
        day_of_year=settings.day_of_year or int(between("season", 1, 366)),
    )
