"""cooking-diary as the harness sees it."""

from agents.stacks import cooking as stacks
from scenarios.base import Metric, Scenario, Twins
from scenarios.cooking_diary.homes import Home, load_replay
from scenarios.cooking_diary.scoring import CAUSES
from scenarios.cooking_diary.settings import CookingDiarySettings
from twin.household.fitted import REPLACED

SCENARIO = Scenario(
    name="cooking-diary",
    version=2,
    summary="A monitor in the kitchen notices cooking, and a robot asks and keeps a food diary.",
    success="Success is 70% of the hot meals logged, with under 2 needless questions a day.",
    evidence=(
        "The air's levels and changes, and the rises of PM2.5 and NO2 in cooking, are set from "
        "real recordings. None checks CO2, VOC, heat or humidity during cooking. The homes' "
        "difficulty is matched to one published score, not validated. Routines, the robot's "
        "sight and its hearing are assumed."
    ),
    replay_evidence="The air and the meals' times are real. The dishes and the robot are not.",
    parameters=CookingDiarySettings,
    causes=CAUSES,
    metrics=(
        Metric(
            "meals_logged",
            "Hot meals logged",
            "the meal's first line in the diary names the right food",
            "higher",
            is_share=True,
            counted=("hot_meals_logged", "hot_meals"),
        ),
        Metric(
            "needless_a_day",
            "Needless questions a day",
            "about no hot meal, to an empty room, or about one already logged or asked about twice",
            "lower",
        ),
        Metric(
            "f1_prompt",
            "F1 within 10 minutes",
            "by instance, where a detection must be given within 10 minutes of the meal's "
            "start, and a late or repeated one is false",
            "higher",
        ),
        Metric(
            "meals_prompt",
            "Hot meals found within 10 minutes",
            "of the heat going on",
            "higher",
            is_share=True,
            counted=("hot_meals_prompt", "hot_meals"),
        ),
        Metric(
            "delay_min",
            "Delay (min)",
            "from the heat going on until a detection is given, in the meals that got one",
            "lower",
        ),
        Metric(
            "f1_instance",
            "F1 by instance",
            "a detection finds one hot meal that it overlaps; it may be dated back 45 minutes",
            "higher",
        ),
        Metric(
            "f1_minute",
            "F1 by minute",
            "of hot meals; a minute may be named up to 45 minutes later",
            "higher",
        ),
        Metric(
            "wrong_lines_a_day",
            "Wrong lines a day",
            "the wrong food, no meal, or a second line for one",
            "lower",
        ),
        Metric("visits_a_day", "Visits a day", "the robot's trips to the kitchen", "lower"),
    ),
    stacks={"default": stacks.default, "paper": stacks.paper, "chance": stacks.chance},
    decoders={},
    load_replay=load_replay,
    person=Home,
    twins=Twins(
        task=lambda _: "cooking",
        replaced=REPLACED,
        evidence=(
            "The air, the monitor and the mealtimes are fitted to the home's log. The dishes are "
            "made up, somebody is always in the kitchen, and the robot's hearing is assumed."
        ),
    ),
    only_simulated=("user", "calibration_days"),
)
