"""Closed-loop episodes in this process, for a replayed person or for their twin."""

import copy
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any

from eval.plugins import seed_globals
from scenarios.base import calibration_of
from scenarios.parameters import resolve
from scenarios.registry import find_scenario
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.seeds import Seed
from twin.loop import Loop


def play(
    scenario_name: str,
    who: RecordedPerson | FittedUser[Any],
    seed: Seed,
    episodes: int,
    *,
    settings: Mapping[str, Any] | None = None,
    stack: str = "default",
    until: Callable[[Loop], bool] = lambda _: False,
) -> list[dict[str, float]]:
    """One calibration, then each episode's measurements, with ``success`` as 0 or 1.

    ``settings`` holds the keys of ``--set``. With one seed, a replay and a twin meet the same
    wishes and worlds. ``until`` ends an episode once all that is wanted has been measured. Unlike
    in a batch, what the stack raises is not caught: it is ours, so that would be a bug.
    """
    scenario = find_scenario(scenario_name)
    parameters = resolve(scenario, settings or {})
    scenario.check(parameters)
    source = scenario.load_replay(who, parameters) if isinstance(who, RecordedPerson) else who
    person = scenario.person(parameters, seed, source)
    seed_globals(seed)
    calibrated = scenario.stacks[stack]()
    calibrated.calibrate(calibration_of(person, seed))
    measured = []
    for number in range(episodes):
        own_seed = seed.child("stack", number)
        seed_globals(own_seed)
        with closing(person.episode(number)) as episode:
            loop, playing = episode.loop, copy.deepcopy(calibrated)
            playing.reset(episode.setup(own_seed.rng()))
            while loop.ending is None and not until(loop):
                loop.advance(playing.step(loop.observe()))
            outcome = episode.outcome()
        measured.append(outcome.measurements | {"success": float(outcome.cause is None)})
    return measured
