"""A user of cooking-diary is a household: a drawn one, a fitted one, or a real one's logs."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from agents.ports import Recording
from scenarios.cooking_diary.episode import DiaryEpisode
from scenarios.cooking_diary.settings import CookingDiarySettings
from scenarios.cooking_diary.signals import recording_of, samples_of
from sensors_sim.air.logs import AirLog
from sensors_sim.air.quantities import DAY_MIN
from sensors_sim.errors import InputError
from sensors_sim.fitted.air.model import HomeModel
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.air import air_logs
from sensors_sim.seeds import Seed
from twin.faults.streams import NEVER, Damage
from twin.household.fitted import live_as_fitted
from twin.household.foods import FOODS
from twin.household.home import Household, draw_household
from twin.household.routine import Life, Meal
from twin.household.weeks import live, noted_by_hand

CALIBRATION_SHARE = 0.6  # of a single recording


@dataclass(frozen=True, eq=False)
class AirReplay:
    calibration: list[AirLog]
    use: AirLog
    fingerprint: str
    warnings: tuple[str, ...]


def load_replay(recorded: RecordedPerson, settings: CookingDiarySettings) -> AirReplay:
    warnings: list[str] = []
    logs = air_logs(recorded, warnings)
    *earlier, last = logs if len(logs) > 1 else logs[0].cut(CALIBRATION_SHARE)
    last = last.between(0, settings.days * DAY_MIN)
    if not (last.cooking.any() and any(log.cooking.any() for log in earlier)):
        raise InputError(
            f"{recorded.name}: replay needs cooking both in the earlier recordings, to calibrate, "
            f"and in the last. A single one is cut at {CALIBRATION_SHARE:.0%}. Record more days, "
            "or leave this home out."
        )
    if any(np.array_equal(log.values, logs[-1].values, equal_nan=True) for log in logs[:-1]):
        raise InputError(f"{last.name} holds the same readings as an earlier one. Give it once.")
    digest = hashlib.sha256()
    for log in (*earlier, last):
        digest.update(log.values.tobytes() + log.cooking.tobytes() + repr(log.time_of_day).encode())
    return AirReplay(earlier, last, digest.hexdigest(), tuple(dict.fromkeys(warnings)))


def traits_of(home: Household) -> dict[str, float]:
    names = ("gas", "residents", "kitchen_m3", "airing_per_h", "hood_share", "day_of_year")
    return {name: round(float(getattr(home, name)), 2) for name in names}


@dataclass(frozen=True)
class Home:
    settings: CookingDiarySettings
    seed: Seed
    source: AirReplay | FittedUser[HomeModel] | None

    def traits(self) -> dict[str, float]:
        if isinstance(self.source, FittedUser):
            return self.source.trait_values()
        return {} if self.source else traits_of(draw_household(self.seed, self.settings.user))

    def recordings(self) -> tuple[Recording, ...]:
        seed = self.seed.child("calibration")
        if isinstance(self.source, AirReplay):
            logs = self.source.calibration
        else:
            life, log = self._lived(0, self.settings.calibration_days, seed)
            # A twin was fitted to its household's own labels, with their errors.
            logs = [log if self.source else replace(log, cooking=noted_by_hand(life, seed))]
        recordings = []
        for number, log in enumerate(logs):
            samples = samples_of(log)
            damage = Damage(samples.info, self.settings.faults.air, NEVER, seed.child(number))
            recordings.append(recording_of(log, damage.apply(samples)))
        return tuple(recordings)

    def portraits(self) -> tuple[()]:
        return ()

    def episode(self, number: int) -> DiaryEpisode:
        """Each follows the last through the seasons, from the same calibration."""
        settings, seed = self.settings, self.seed.child("episode", number)
        if isinstance(self.source, AirReplay):
            life, log = _life_behind(self.source.use, seed), self.source.use
        else:
            first_day = settings.calibration_days + number * settings.days
            life, log = self._lived(first_day, settings.days, seed)
        return DiaryEpisode(settings, life, log, seed)

    def _lived(self, first_day: int, days: int, seed: Seed) -> tuple[Life, AirLog]:
        user = self.settings.user
        if isinstance(self.source, FittedUser):
            log = live_as_fitted(self.source.model, user, first_day, days * DAY_MIN, seed)
            return _life_behind(log, seed), log
        return live(draw_household(self.seed, user), user, first_day % 365, days * DAY_MIN, seed)


def _life_behind(log: AirLog, seed: Seed) -> Life:
    """The dishes are made up. Somebody is always there, so the camera spares no question."""
    rng, dishes = seed.rng("dishes"), [food for food in FOODS.values() if food.method != "cold"]
    meals = [
        Meal(dishes[rng.integers(len(dishes))], start, start, stop) for start, stop in log.meals()
    ]
    return Life(meals, np.ones(len(log), bool), np.zeros(len(log)))
