"""Running a plan into a folder, leaving out the episodes that the folder already has."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, nullcontext
from pathlib import Path

from eval.batch.cluster.connection import connect
from eval.batch.cluster.dispatch import run_on_cluster
from eval.batch.plan import Plan
from eval.batch.pool import run_sessions
from eval.batch.request import check_count
from eval.batch.session import Session
from eval.results.folder import RunFolder
from eval.results.publish import Published, publish
from sensors_sim.errors import InputError

Progress = Callable[[int, int], None]
"""Told the episodes finished and the episodes planned."""


def run_plan(
    plan: Plan,
    out: Path,
    jobs: int | None,
    progress: Progress,
    scheduler: str | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> Published:
    """On ``jobs`` processes of this machine, or on the Dask cluster of ``scheduler``."""
    if jobs is not None:
        check_count("jobs", jobs)
        if scheduler is not None:
            raise InputError("--jobs is for this machine and --scheduler for a cluster. Keep one.")
    run = plan.settings
    planned = len(run.groups) * run.users * run.episodes
    with (
        nullcontext() if scheduler is None else connect(scheduler) as client,
        RunFolder.claim(out, run) as folder,
    ):
        folder.keep_twins(plan.twins)
        sessions = list(_unfinished(plan, folder))
        finished = planned - sum(len(session.episodes) for session in sessions)
        progress(finished, planned)
        if client is None:
            records = run_sessions(sessions, min(jobs or 1, len(sessions)), run.stack_timeout_s)
        else:
            records = run_on_cluster(client, sessions, run, warn)
        with closing(records):
            for record in records:
                folder.add(record)
                finished += 1
                progress(finished, planned)
        with folder.reporting():
            return publish(folder)


def _unfinished(plan: Plan, folder: RunFolder) -> Iterator[Session]:
    """Person by person, so that a batch cut short still pairs its stacks."""
    run = plan.settings
    for user in range(run.users):
        for index, group in enumerate(plan.groups):
            episodes = tuple(n for n in range(run.episodes) if not folder.has(index, user, n))
            if episodes:
                yield Session(
                    group=index,
                    user=user,
                    episodes=episodes,
                    seed=run.seed,
                    settings=group.settings,
                    parameters=group.parameters,
                    stack=group.stack,
                    decoder=group.decoder,
                    replay=group.replays[user] if group.replays else None,
                    twin=plan.twins[user] if plan.twins else None,
                )
