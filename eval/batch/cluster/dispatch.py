"""Handing sessions to a cluster's workers, and taking each record back as its episode ends.

Each task is tied to one worker. So only workers that were checked get work, and when one is lost
only the episodes that it had not finished are run again.
"""

import hashlib
import queue
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import cloudpickle

from eval.batch.cluster.connection import Admission
from eval.batch.cluster.task import TOPIC, run_task
from eval.batch.session import Session
from eval.results.records import EpisodeRecord, RunSettings
from scenarios.parameters import file_keys
from sensors_sim.errors import HarnessError

LOOK_S = 1.0  # between looks at which workers there are
MOST_LOSSES = 5  # of workers in a row on one episode
LARGE_FIELDS = ("stack", "decoder", "replay", "twin")
LOST_SCHEDULER = (
    "The Dask scheduler is gone. Finished episodes are kept; the same command resumes, on a "
    "cluster or on this machine."
)


@dataclass
class _Task:
    session: Session
    worker: str
    future: Any
    left: set[int]


class _Cargo:
    """Large things go to the scheduler once. Dask copies them to the workers that need them."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._sent: dict[object, Any] = {}

    def pickles(self, session: Session) -> list[Any]:
        small = dict(vars(session))
        large = [self._field(name, small.pop(name)) for name in LARGE_FIELDS if small[name]]
        return [cloudpickle.dumps(small), *large]

    def files(self, session: Session) -> dict[str, tuple[str, Any]]:
        settings = session.settings
        keys = [key for key in file_keys(type(session.parameters)) if key in settings.sources]
        paths = {key: Path(settings.parameters[key]) for key in keys}
        return {key: (path.name, self._once(path, path.read_bytes)) for key, path in paths.items()}

    def _field(self, name: str, value: object) -> Any:
        # The plan keeps each value alive, so its id stands for it.
        return self._once((name, id(value)), lambda: cloudpickle.dumps({name: value}))

    def _once(self, name: object, read: Callable[[], bytes]) -> Any:
        if name not in self._sent:
            content = read()
            key = f"twinloop-data-{hashlib.sha256(content).hexdigest()}"
            same = next((each for each in self._sent.values() if each.key == key), None)
            # As a task, since scattered data would die with the worker that holds it.
            self._sent[name] = same or self._client.submit(bytes, content, key=key)
        return self._sent[name]


class _Dispatcher:
    def __init__(self, client: Any, sessions: Iterable[Session], run: RunSettings) -> None:
        self.waiting = deque(sessions)
        self.tasks: dict[str, _Task] = {}
        self.threads: dict[str, int] = {}
        self.inbox: queue.SimpleQueue[tuple[str, str | None]] = queue.SimpleQueue()
        """A task's key, with a record's JSON or with None once the task has ended."""
        self._client = client
        self._batch = uuid.uuid4().hex
        self._timeout = run.stack_timeout_s
        self._admission = Admission(client, run)
        self._cargo = _Cargo(client)
        self._losses: Counter[tuple[int, int, int]] = Counter()

    def hear(self, event: tuple[float, Any]) -> None:
        batch, key, record = event[1]
        if batch == self._batch:
            self.inbox.put((key, record))

    def look_at_workers(self) -> None:
        self._check_connected()
        try:
            threads = self._client.nthreads()
            new = [worker for worker in threads if worker not in self.threads]
            admitted = self._admission.admit(new) if new else []
        except (OSError, RuntimeError, CancelledError):
            raise HarnessError(LOST_SCHEDULER) from None
        self.threads = {
            worker: count
            for worker, count in threads.items()
            if worker in self.threads or worker in admitted
        }
        for key in [key for key, task in self.tasks.items() if task.worker not in self.threads]:
            self.inbox.put((key, None))  # behind the last records that it sent

    def hand_out(self) -> None:
        if not self.waiting:
            return
        busy = Counter(task.worker for task in self.tasks.values())
        for worker in (Counter(self.threads) - busy).elements():
            if self.waiting:
                self._submit(self.waiting.popleft(), worker)

    def take(self, key: str, text: str | None) -> list[EpisodeRecord]:
        task = self.tasks.get(key)
        if task is None:
            return []
        if text is None:
            self._end(self.tasks.pop(key))
            return []
        record = EpisodeRecord.model_validate_json(text)
        if record.episode not in task.left:  # its worker came back under the same address
            return []
        task.left.remove(record.episode)
        return [record]

    def _check_connected(self) -> None:
        if self._client.status != "running":
            raise HarnessError(LOST_SCHEDULER)

    def _submit(self, session: Session, worker: str) -> None:
        self._check_connected()
        key = f"twinloop-session-{uuid.uuid4().hex}"
        cargo = self._cargo.pickles(session), self._cargo.files(session)
        future = self._client.submit(
            run_task, self._batch, key, self._timeout, *cargo, key=key, workers=[worker]
        )
        self.tasks[key] = _Task(session, worker, future, set(session.episodes))
        future.add_done_callback(lambda _: self.inbox.put((key, None)))

    def _end(self, task: _Task) -> None:
        from distributed import KilledWorker

        error = task.future.exception() if task.future.status == "error" else None
        task.future.release()
        if error is not None and not isinstance(error, KilledWorker):
            told = error if isinstance(error, HarnessError) else repr(error)
            raise HarnessError(f"On the Dask worker {task.worker}: {told}")
        if not task.left:
            return
        session = replace(task.session, episodes=tuple(sorted(task.left)))
        place = session.group, session.user, session.episodes[0]
        self._losses[place] += 1
        if self._losses[place] >= MOST_LOSSES:
            raise HarnessError(
                f"{MOST_LOSSES} Dask workers in a row were lost in one episode of user "
                f"{session.user}. Give them more memory or time, and run the same command again."
            )
        self.waiting.appendleft(session)


def run_on_cluster(
    client: Any, sessions: Iterable[Session], run: RunSettings, warn: Callable[[str], None]
) -> Generator[EpisodeRecord, None, None]:
    """Each episode's record as it ends. Closing the client afterwards ends what still runs."""
    dispatcher = _Dispatcher(client, sessions, run)
    client.subscribe_topic(TOPIC, dispatcher.hear)
    address = client.scheduler.address
    next_look, had_workers = 0.0, True
    while dispatcher.waiting or dispatcher.tasks:
        if time.monotonic() >= next_look:
            dispatcher.look_at_workers()
            if had_workers and not dispatcher.threads:
                warn(f"The scheduler at {address} has no workers. Waiting for one to join.")
            next_look, had_workers = time.monotonic() + LOOK_S, bool(dispatcher.threads)
        dispatcher.hand_out()
        with suppress(queue.Empty):
            yield from dispatcher.take(*dispatcher.inbox.get(timeout=LOOK_S))
