"""cooking-diary: its scoring against stacks that cheat, and its own stacks."""

import csv
from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest

import twinloop  # noqa: F401  (registers the environments)
from agents.ports import Detect, WakeAt
from agents.ports.kitchen import AskAboutMeal, LogMeal, LookForCook
from eval.results.diaries import write_diary
from scenarios.base import calibration_of
from scenarios.cooking_diary.scenario import SCENARIO
from scenarios.cooking_diary.verdicts import paired
from scenarios.parameters import resolve
from sensors_sim.seeds import Seed
from twin.household.foods import FOODS
from twin.loop import BadCommandError

SEED = Seed(105)


def home(**settings):
    values = {"days": 2, "calibration_days": 5, "user.stove": "gas"} | settings
    return SCENARIO.person(resolve(SCENARIO, values), SEED, None)


def play(step, reset=None, **settings):
    episode = home(**settings).episode(0)
    if reset:
        reset(episode.setup(SEED.rng()))
    while episode.loop.ending is None:
        episode.loop.advance(step(episode.loop.observe()))
    return episode.outcome()


@pytest.fixture(scope="module")
def meals():
    return {60 * (m.start + 1): m for m in home().episode(0)._life.meals if m.hot}


@pytest.fixture(scope="module")
def default():
    stack = SCENARIO.stacks["default"](retrain_days=0)
    stack.calibrate(calibration_of(home(), SEED))
    return stack


def test_silence_logs_nothing_and_fails():
    outcome = play(lambda tick: [])
    assert (outcome.cause, outcome.measurements["f1_instance"]) == ("meals_missed", 0)


def test_always_cooking_finds_one_meal_and_none_promptly(meals):
    found = play(lambda tick: [Detect("cooking", tick.time)]).measurements
    assert found["f1_instance"] == pytest.approx(2 / (1 + len(meals)))
    assert found["f1_prompt"] == 0
    assert found["f1_minute"] < 0.15


def test_late_and_repeated_detections_are_false_where_they_must_be_prompt():
    marked = np.zeros(200, bool)
    marked[[12, 13, 25, 115]] = True
    pairing = paired([(10, 40), (100, 130)], marked, prompt=True)
    assert (pairing.delays, pairing.false) == ({(10, 40): 2}, [(25, 26), (115, 116)])


def test_asking_all_the_time_is_needless(meals):
    found = play(lambda tick: [AskAboutMeal(), WakeAt(tick.time + 600)]).measurements
    assert found["needless_a_day"] >= 144 - len(meals)


def test_only_a_meal_s_first_line_counts(meals):
    right = play(lambda t: [LogMeal(meals[t.time].food.name)] if t.time in meals else [])
    assert (right.cause, right.measurements["hot_meals_logged"]) == (None, len(meals))
    listed = play(
        lambda t: [LogMeal(f) for f in reversed(FOODS)] if t.time in list(meals)[:2] else []
    )
    assert listed.measurements["hot_meals_logged"] == 0


@pytest.mark.parametrize(
    "command", [LookForCook(), LogMeal("gravel"), Detect("cooking", 600.0), Detect("blink", 0.0)]
)
def test_bad_commands(command):
    with pytest.raises(BadCommandError):
        play(lambda tick: [command], days=1, **{"robot.camera": False})


@pytest.mark.parametrize("camera", [True, False])
def test_default_keeps_a_diary(default, camera):
    outcome = play(default.step, default.reset, **{"robot.camera": camera})
    assert outcome.measurements["hot_meals_logged"] >= outcome.measurements["hot_meals"] / 2
    assert outcome.measurements["needless_a_day"] <= 3


def test_default_asks_nothing_of_a_dead_monitor(default):
    faults = {"faults.air.dead_channels": 6, "faults.air.lost_blocks": 0.2, "days": 1}
    assert play(default.step, default.reset, **faults).measurements["visits_a_day"] == 0


def test_answers_become_training_data():
    stack = SCENARIO.stacks["default"](retrain_days=1.5)
    stack.calibrate(calibration_of(home(), SEED))
    detector = stack._detector
    minutes, models = len(detector._lessons.cooking), detector._models
    play(stack.step, stack.reset)
    assert len(detector._lessons.cooking) > minutes
    assert detector._models is not models


def test_what_was_heard_stays_text_in_the_diary(tmp_path):
    outcome = play(lambda t: [LogMeal("rice", "=1+1")] if t.time == 3600 else [], days=1)
    write_diary(tmp_path, SimpleNamespace(id="one", view=outcome.view))
    with (tmp_path / "diaries" / "one.csv").open(newline="") as file:
        assert list(csv.reader(file))[1] == ["1", "01:00", "pasta and grains", "rice", "'=1+1"]


def test_a_policy_that_knows_the_meals_succeeds_in_the_environment():
    env = gymnasium.make(
        "twinloop/CookingDiary-v2", settings={"days": 2, "robot.speech_snr_db": 50}
    )
    env.reset(seed=100)
    for cooking in env.unwrapped._episode._log.cooking:
        _, reward, terminated, _, info = env.step(int(cooking))
    assert (reward, terminated, info["measurements"]["f1_minute"]) == (1, True, 1)
