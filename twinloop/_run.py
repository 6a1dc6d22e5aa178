"""``twinloop run`` from Python."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

AnyPath = str | PathLike[str]
AnyPlugin = str | Callable[..., Any]


def run(
    scenario: AnyPath | Sequence[AnyPath],
    *,
    out: AnyPath,
    users: int | None = None,
    episodes: int | None = None,
    seed: int | None = None,
    stack: AnyPlugin | Sequence[AnyPlugin] = (),
    decoder: AnyPlugin | None = None,
    settings: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Sequence[Any]] | None = None,
    replay: AnyPath | Sequence[AnyPath] = (),
    user: AnyPath | Sequence[AnyPath] = (),
    layout: AnyPath | None = None,
    labels: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    stack_timeout: float | None = None,
) -> "pd.DataFrame":
    """Run a batch into the folder ``out``, and return one row for each episode.

    The arguments are the flags of ``twinloop run``; ``settings`` holds the keys of ``--set``.
    What is left out comes from the suite, if one is named, or else is the flag's default.
    A stack or a decoder may also be the factory itself. The frame's ``attrs["summary"]`` is the
    content of ``summary.json``. Bad input raises `InputError` before any work starts.
    """
    import pandas as pd

    from eval.batch.plan import make_plan
    from eval.batch.request import Flags, make_request
    from eval.batch.runner import run_plan

    flags = Flags(
        users=users,
        episodes=episodes,
        seed=seed,
        stacks=_several(stack),
        decoder=decoder,
        settings=settings or {},
        sweep=sweep or {},
        replay=[Path(each) for each in _several(replay)],
        user=[Path(each) for each in _several(user)],
        layout=None if layout is None else Path(layout),
        labels=labels or {},
        stack_timeout=stack_timeout,
    )
    plan = make_plan(make_request([fspath(each) for each in _several(scenario)], flags))
    for warning in plan.settings.warnings():
        warnings.warn(warning, stacklevel=2)
    published = run_plan(plan, Path(out), jobs, lambda finished, planned: None, scheduler)
    frame = pd.DataFrame(published.rows)
    frame.attrs["summary"] = published.summary
    return frame


def _several(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]
