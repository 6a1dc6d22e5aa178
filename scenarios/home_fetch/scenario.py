"""home-fetch as the harness sees it."""

from collections.abc import Sequence
from typing import Any

from agents.p300.decoders import DECODERS
from agents.ports import Recording
from agents.stacks import home_fetch as stacks
from scenarios.base import Metric, Scenario, Twins
from scenarios.bit_rate import bits_a_minute
from scenarios.eeg_twins import REPLACED, check_switches
from scenarios.home_fetch.person import make_person
from scenarios.home_fetch.settings import HomeFetchSettings
from scenarios.parameters import at_defaults
from scenarios.views import flash_waves
from sensors_sim.devices import DEVICES
from sensors_sim.eeg.population import EegUserSettings
from sensors_sim.eeg.simulated import check_forward
from sensors_sim.errors import InputError
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.flashes import ReplayPerson, load_person
from twin.home.layout import load_layout

FEWEST_CALIBRATION_FLASHES = 50
COMPARED_DEVICES = ("nautilus", "unicorn")  # with the real P300 users, in docs/eeg.md


def _checked(settings: HomeFetchSettings) -> bool:
    usual_head = settings.device in COMPARED_DEVICES and settings.forward is None
    return usual_head and at_defaults(settings.user, EegUserSettings)


def _check(settings: HomeFetchSettings) -> None:
    needed = (FEWEST_CALIBRATION_FLASHES + 2) * settings.flash_interval_s
    needed += 2 * settings.reading_pause_s
    if settings.calibration_s < needed:
        raise InputError(
            f"calibration_s={settings.calibration_s:g} holds under {FEWEST_CALIBRATION_FLASHES} "
            f"flashes at this pace. Make it at least {needed:.0f}."
        )
    load_layout(settings.home.layout)
    if settings.forward is not None:
        check_forward(settings.forward, DEVICES[settings.device])


def load_replay(recorded: RecordedPerson, settings: HomeFetchSettings) -> ReplayPerson:
    person = load_person(recorded, settings.flash_interval_s)
    person.calibration(settings.calibration_s)  # refuses one that is too short, before any work
    return person


def _calibration_view(recordings: Sequence[Recording]) -> dict[str, Any]:
    heard = recordings[0].samples["eeg"].times.size > 0  # every block may have been lost
    return {"waves": flash_waves(recordings[0])} if heard else {}


SCENARIO = Scenario(
    name="home-fetch",
    version=2,
    summary="A person in bed chooses an item in a P300 menu, and Pepper brings it.",
    success="Success is the wanted item in the person's hand within 300 s (time_limit_s).",
    evidence=(
        "Their EEG's spectrum, covariance, responses and difficulty are set from six real P300 "
        "users and compared with them, which is no test on new people. At this menu's pace, which "
        "none of those saw, the default decoder gains twice as much over plain LDA as on them. "
        "Age, fatigue, the change between days, their habits and the robot are assumed."
    ),
    checked=_checked,
    replay_evidence="Real flashes are played in a new order. Habits and the robot are assumed.",
    parameters=HomeFetchSettings,
    causes={
        "wrong_choice": "the stack settled on another item or a service",
        "no_choice": "the time or the person's patience ran out in the menu",
        "lost": "Pepper did not reach the shelf, or the bedside",
        "collision": "Pepper hit a wall, furniture or the person",
        "not_found": "Pepper reached the shelf but did not find the wanted item",
        "missed_grasp": "Pepper reached for the item but did not get hold of it",
        "dropped": "the item fell before the person had it",
        "out_of_time": "the choice was right, and Pepper was still on its way",
    },
    metrics=(
        Metric(
            "right_choice", "Right choice", "the wanted item was chosen", "higher", is_share=True
        ),
        Metric(
            "choose_s", "Time to choose (s)", "up to the final choice, where one was made", "lower"
        ),
        Metric(
            "level_s",
            "Time a menu level (s)",
            "all time in the menu, with corrections and confirmations, over the levels that lead "
            "to the choice; no choice counts as the whole time limit",
            "lower",
        ),
        Metric("pages", "Pages read", "menus and questions shown to the person", "lower"),
        Metric(
            "deliver_s", "Time to deliver (s)", "from the choice to the hand, in successes", "lower"
        ),
        Metric("total_s", "Whole time (s)", "from the start to the hand, in successes", "lower"),
        Metric(
            "bits_per_min",
            "Bits a minute",
            "Wolpaw's rate for one choice among the items, from each person's accuracy and all "
            "the time that they spent in the menu; with few episodes a person it runs high",
            "higher",
            pooled=bits_a_minute,
        ),
    ),
    stacks={"default": stacks.default, "paper": stacks.paper, "chance": stacks.chance},
    decoders=DECODERS,
    check=_check,
    load_replay=load_replay,
    person=make_person,
    twins=Twins(
        task=lambda _: "p300",
        replaced=REPLACED,
        check=lambda twin, settings: check_switches(twin, settings.user),
        evidence=(
            "Their EEG and their response to flashes are fitted to a recording. How these change "
            "at another pace or on another day is modelled. Habits and the robot are assumed."
        ),
    ),
    calibration_view=_calibration_view,
    only_simulated=("device", "forward", *(f"user.{key}" for key in EegUserSettings.model_fields)),
)
