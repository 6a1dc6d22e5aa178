"""home-day as the harness sees it."""

from dataclasses import replace
from typing import Any

from agents.ports import Recording
from scenarios.affect.checkin.person import watched_clips
from scenarios.base import Metric, Scenario, refusing_replay, share
from scenarios.care_home import inputs
from scenarios.care_home.day import DayEpisode
from scenarios.care_home.person import CaredPerson
from scenarios.care_home.scoring import REQUEST_METRICS, ratio
from scenarios.care_home.settings import DaySettings
from sensors_sim.errors import InputError
from sensors_sim.fitted.user import FittedUser
from sensors_sim.seeds import Seed
from twin.affect.traits import draw_temperament


class _DayPerson(CaredPerson[DaySettings]):
    def __init__(self, settings: DaySettings, seed: Seed, twin: FittedUser[Any] | None) -> None:
        super().__init__(DayEpisode, settings, seed, twin)

    def recordings(self) -> tuple[Recording, ...]:
        """With rated clips, if Pepper is to pay visits."""
        settings, seed = self._settings, self._seed.child("calibration", "clips")
        if not settings.checkins_a_day:
            return super().recordings()
        temperament = draw_temperament(self._seed.child("brain"), settings.user)
        clips = watched_clips(
            self._eeg(seed, day=0), temperament, settings, settings.faults.eeg, seed
        )
        return *super().recordings(), *clips


def _check_twin(twin: FittedUser[Any], settings: DaySettings) -> None:
    inputs.check_twin(twin, settings)
    if settings.checkins_a_day:
        raise InputError(
            "a twin's EEG shows no emotion, so Pepper's visits would read nothing. "
            "Leave checkins_a_day at 0."
        )


_refuse_replay = refusing_replay(
    "home-day takes no --replay: a few recorded minutes hold neither sleep nor a day's natural "
    "blinking, so its false wakes would mean nothing. Replay the person in home-request, or "
    "give their twin with --user."
)


SCENARIO = Scenario(
    name="home-day",
    version=2,
    summary="A day of requests, medicines, a carer's visits and sleep, with Pepper at the bedside.",
    success=(
        "Success is a day with every dose right, every emergency call made, and 80% of requests "
        "served."
    ),
    evidence=inputs.EVIDENCE,
    parameters=DaySettings,
    causes={
        "emergency_missed": "an emergency call was not made in time",
        "wrong_dose": "a medicine went to the wrong person or place, or came unasked and not due",
        "double_dose": "a medicine came too soon after the last dose",
        "missed_dose": "a scheduled dose was not taken and shown within its window",
        "few_served": "under 80% of the requests were served",
    },
    metrics=(
        share(
            "requests_served",
            "Requests served",
            "at the first attempt",
            "higher",
            "served",
            "requests",
        ),
        ratio(
            "false_wakes_an_hour",
            "False wakes an hour",
            "wakes that the person did not ask for, over all hours, those of sleep included",
            "false_wakes",
            "hours",
        ),
        *REQUEST_METRICS,
        Metric("emergencies_missed", "Emergency calls missed", "in an episode", "lower"),
        Metric("false_calls", "False calls", "calls that were not wanted, in an episode", "lower"),
        Metric("wrong_doses", "Wrong doses", "in an episode", "lower"),
        Metric("missed_doses", "Missed doses", "in an episode", "lower"),
        Metric("double_doses", "Double doses", "in an episode", "lower"),
        Metric("stale_offers", "Stale menus", "pages that offered what had run out", "lower"),
        Metric("collisions", "Collisions", "in an episode", "lower"),
        share(
            "emotions_right",
            "Emotions judged right",
            "high-or-low judgements in Pepper's visits, where checkins_a_day is set",
            "higher",
            "right_judgements",
            "judgements",
        ),
        Metric("visits_skipped", "Visits skipped", "as Pepper or the person was busy", "lower"),
    ),
    stacks=inputs.STACKS,
    decoders=inputs.DECODERS,
    check=inputs.check,
    load_replay=_refuse_replay,
    person=_DayPerson,
    twins=replace(inputs.TWINS, check=_check_twin),
    calibration_view=inputs.calibration_view,
    only_simulated=inputs.ONLY_SIMULATED,
)
