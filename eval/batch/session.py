"""One person with one stack: a calibration, then episodes that each start from a copy of it."""

import copy
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any, Protocol

from agents.ports import Calibration, Setup, Stack, Tick
from eval.batch.step_times import StepTimes
from eval.plugins import Plugin, build_stack, seed_globals
from eval.results.records import EpisodeRecord, GroupSettings, Timing
from scenarios.base import Control, Episode, Replay, Scenario, calibration_of
from scenarios.registry import find_scenario
from sensors_sim.fitted.user import FittedUser
from sensors_sim.seeds import Seed
from sensors_sim.settings import Settings
from twin.loop import BadCommandError, Loop

Watch = Callable[[str], AbstractContextManager[object]]
"""Wraps each call into the stack, named ``calibrate``, ``reset`` or ``step``."""


class Witness(Protocol):
    """Sees what the stack is given, just before the stack does, and changes none of it."""

    def begin(self, loop: Loop, setup: Setup) -> None: ...

    def see(self, tick: Tick) -> None: ...


@dataclass(frozen=True)
class Session:
    """The unit of work that is sent to a worker."""

    group: int
    user: int
    episodes: tuple[int, ...]
    seed: int
    settings: GroupSettings
    parameters: Settings
    stack: Plugin
    decoder: Plugin | None
    replay: Replay | None
    controls: bool = True
    """Whether the scenario's controls follow the first episode."""
    twin: FittedUser[Any] | None = None

    @property
    def given(self) -> Replay | FittedUser[Any] | None:
        """Who the person is, unless the seed draws them."""
        return self.replay or self.twin

    def failed(self, episode: int, cause: str, error: str) -> EpisodeRecord:
        """The record of an episode that the stack did not let run."""
        return EpisodeRecord(
            group=self.group,
            user=self.user,
            episode=episode,
            success=False,
            cause=cause,
            error=error,
        )


class _StackError(Exception):
    """Holds the traceback of whatever a stack raised."""


@contextmanager
def _inside_stack(watch: Watch, call: str) -> Iterator[None]:
    try:
        with watch(call):
            yield
    except (Exception, SystemExit) as error:
        raise _StackError(f"In {call}:\n{traceback.format_exc()}") from error


def run_session(
    session: Session, watch: Watch = nullcontext, witnesses: Sequence[Witness] = ()
) -> Iterator[EpisodeRecord]:
    """Errors of the stack become failed episodes. Errors of the harness are raised."""
    started = time.process_time()
    seed = Seed(session.seed).child("user", session.user)
    scenario = find_scenario(session.settings.extends)
    person = scenario.person(session.parameters, seed, session.given)
    calibration = calibration_of(person, seed)
    traits = person.traits()
    view = scenario.calibration_view(calibration.recordings)
    stack = _calibrated(session, calibration, seed, watch)
    calibration_cpu_s = time.process_time() - started
    for number in session.episodes:
        if isinstance(stack, _StackError):
            record = session.failed(number, "stack_error", str(stack))
        else:
            started = time.process_time()
            with closing(person.episode(number)) as episode:
                own_seed = seed.child("stack", number)
                record = _play(session, number, episode, stack, own_seed, watch, witnesses)
            record.timing.cpu_s = time.process_time() - started
            if number == 0 and session.controls:
                started = time.process_time()
                _add_controls(session, scenario, record, stack, seed, watch)
                calibration_cpu_s += time.process_time() - started
        record.traits = traits
        if number == 0:
            record.view |= view
        record.timing.calibration_cpu_s, calibration_cpu_s = calibration_cpu_s, 0.0
        yield record


def _calibrated(
    session: Session, calibration: Calibration, seed: Seed, watch: Watch
) -> Stack | _StackError:
    try:
        with _inside_stack(watch, "calibrate"):
            for plugin in filter(None, (session.stack, session.decoder)):
                plugin.load()  # first, as importing may draw from the global generators
            seed_globals(seed)
            stack = build_stack(session.stack, session.decoder, session.settings.stack_options)
            stack.calibrate(calibration)
    except _StackError as fault:
        return fault
    return stack


def _add_controls(
    session: Session,
    scenario: Scenario[Any],
    record: EpisodeRecord,
    calibrated: Stack,
    seed: Seed,
    watch: Watch,
) -> None:
    """A stack that fails in a control keeps its episode, and the control scores as it stood."""

    def play(control: Control) -> tuple[dict[str, float], bool]:
        person = scenario.person(control.parameters, seed, session.given)
        stack: Stack | _StackError = calibrated
        if control.recalibrate:
            stack = _calibrated(session, calibration_of(person, seed), seed, watch)
        with closing(person.episode(0)) as episode:
            if isinstance(stack, _StackError):
                episode.loop.finish("stack_error")
                return episode.outcome().measurements, True
            played = _play(session, 0, episode, stack, seed.child("stack", 0), watch, ())
        return played.measurements, played.error is not None

    controls = scenario.controls(session.parameters)
    if not controls:
        return
    metric = scenario.metrics[0]
    own = metric.of([record.measurements])
    rows = [{"label": "As run", "value": own, "failed": record.error is not None}]
    for control in controls:
        found, failed = play(control)
        record.measurements |= {f"{key}_{control.name}": found[key] for key in control.kept}
        rows.append({"label": control.label, "value": metric.of([found]), "failed": failed})
    record.view["ablation"] = {
        "metric": metric.label,
        "is_share": metric.is_share,
        "rows": rows,
        "note": scenario.controls_note,
    }


def _play(
    session: Session,
    number: int,
    episode: Episode,
    calibrated: Stack,
    seed: Seed,
    watch: Watch,
    witnesses: Sequence[Witness],
) -> EpisodeRecord:
    loop, error = episode.loop, None
    setup = episode.setup(seed.rng())
    for witness in witnesses:
        witness.begin(loop, setup)
    durations = StepTimes()
    seed_globals(seed)
    try:
        with _inside_stack(watch, "reset"):
            stack = copy.deepcopy(calibrated)
            stack.reset(setup)
        while loop.ending is None:
            tick = loop.observe()
            for witness in witnesses:
                witness.see(tick)
            with _inside_stack(watch, "step"):
                started = time.perf_counter()
                commands = stack.step(tick)
                durations.add(time.perf_counter() - started)
            loop.advance(commands)
    except (_StackError, BadCommandError) as fault:
        error = str(fault)
        loop.finish("stack_error")
    outcome = episode.outcome()
    cause = outcome.cause if error is None else "stack_error"
    return EpisodeRecord(
        group=session.group,
        user=session.user,
        episode=number,
        success=cause is None,
        cause=cause,
        error=error,
        measurements={name: round(value, 6) for name, value in outcome.measurements.items()},
        timing=Timing(
            simulated_s=loop.now,
            steps=durations.count,
            step_mean_s=durations.mean,
            step_p99_s=durations.quantile(0.99),
        ),
        log=loop.log,
        view=outcome.view,
    )
