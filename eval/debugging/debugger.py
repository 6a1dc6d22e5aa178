"""``twinloop debug``, but for its printing."""

import math
import sys
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from eval.batch.session import Witness
from eval.debugging.exporting import check_export, export
from eval.debugging.rebuilding import Rebuilt
from eval.debugging.recorder import MOST_S, Recorder
from eval.debugging.rerun import rerun
from eval.debugging.window import Window, check_display
from eval.results.divergence import first_difference
from eval.results.records import EpisodeRecord
from sensors_sim.errors import InputError


def debug(
    rebuilt: Rebuilt,
    folder: Path,
    gui: bool,
    export_to: Path | None,
    warn: Callable[[str], None],
    export_from: float = 0.0,
) -> dict[str, Any]:
    """Run the episode, and give the content of ``--json``. ``folder`` is the run's."""
    if not 0 <= export_from < math.inf or (export_from and export_to is None):
        raise InputError("--from takes the second, 0 or more, at which an --export begins.")
    recorder, window = Recorder(export_from), Window()
    witnesses: list[Witness] = []
    if gui:
        check_display()
        witnesses.append(window)
    if export_to is not None:
        check_export(export_to, folder)
        witnesses.append(recorder)
    for change in rebuilt.changes:
        warn(change)
    if rebuilt.stored and rebuilt.stored.cause == "stack_timeout":
        warn("The stack hung in the run. No watchdog stops it here: Ctrl-C shows where it is.")
    with window.showing() if gui else nullcontext():
        record = rerun(rebuilt.session, witnesses)
    if gui and not window.opened:
        warn("No window opened, as the robot neither moved nor looked in this episode.")
    about = _about(rebuilt, record)
    if about["difference"] and sys.flags.hash_randomization:
        warn("Sets are ordered otherwise here than in the run. Start with PYTHONHASHSEED=0.")
    if export_to is not None and record.timing.simulated_s > export_from + MOST_S:
        warn(f"The export holds {MOST_S:.0f} s of this episode. --from chooses where they begin.")
    files = export(export_to, recorder, record, about) if export_to is not None else []
    return about | {"exported": [str(file) for file in files]}


def _about(rebuilt: Rebuilt, record: EpisodeRecord) -> dict[str, Any]:
    session, stored = rebuilt.session, rebuilt.stored
    difference = first_difference(stored, record) if stored else None
    if stored and record.log and not stored.log:  # a stopped worker leaves no events
        difference = (
            f"the run was cut short by {stored.cause} and kept no events; now it ran to its end"
        )
    if stored is None:
        verdict = "The batch did not finish this episode, so there is no record to compare with."
    elif difference is None:
        verdict = "The episode matches the record."
    else:
        verdict = f"The episode diverges from the record: {difference}."
    return {
        "episode": record.id,
        "scenario": session.settings.scenario,
        "stack": session.stack.name,
        "decoder": session.decoder.name if session.decoder else None,
        "params": session.settings.params,
        "person": rebuilt.run.person(session.user),
        "replayed": session.replay is not None,
        "twin": session.twin is not None,
        "success": record.success,
        "cause": record.cause,
        "error": record.error,
        "measurements": record.measurements,
        "matches": None if stored is None else difference is None,
        "difference": difference,
        "verdict": verdict,
        "changes": rebuilt.changes,
        "log": record.log,
    }
