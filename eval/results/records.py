"""The stored formats: a run's settings, and one record an episode."""

from collections.abc import Sequence
from typing import Any, Final

from pydantic import BaseModel

FORMAT: Final = 1

STACK_CAUSES = {
    "stack_error": "the stack raised an error, gave a bad command or ended its process",
    "stack_timeout": "a call of the stack did not return in time",
}
REPLAYED, FITTED = "replayed real signals", "fitted twin"


def population_evidence(checked: bool) -> str:
    return "population checked against real data" if checked else "unchecked model"


class PluginOrigin(BaseModel):
    """Where a user's stack or decoder was, so that it can be loaded again."""

    target: str | None
    """``module:attribute`` or ``/whole/path.py:attribute``; None if it has no such name."""
    import_root: str | None = None
    """The folder from which the module was imported."""
    was_object: bool = False
    """It was given as the factory itself."""


class GroupSettings(BaseModel):
    """One scenario with one stack and one value of each swept parameter."""

    scenario: str
    """The name that the user knows it by."""
    extends: str
    """The built-in scenario."""
    scenario_version: int
    stack: str
    decoder: str | None
    params: dict[str, Any]
    """The swept keys."""
    parameters: dict[str, Any]
    """Every parameter of the scenario, by dotted key."""
    changed: dict[str, Any]
    """Those that differ from the defaults."""
    stack_options: dict[str, Any]
    sources: dict[str, str]
    """Hashes of the code and the files that the outcomes depend on."""
    plugin_origins: dict[str, PluginOrigin] = {}
    """By ``stack`` and ``decoder``, unless built in. No outcome depends on a place."""
    population_checked: bool = False
    """What the scenario said of its simulated people, under these parameters."""


class GivenPerson(BaseModel):
    """A user who comes from a file, and not from the seed."""

    name: str
    path: str
    fingerprint: str
    warnings: list[str]


class ReplaySettings(GivenPerson):
    person: str = ""
    """Their name among the people that ``path`` holds."""


class TwinSettings(GivenPerson):
    """With what their file says of them. The run's folder has a copy of it."""

    task: str
    fitted_on: dict[str, Any]
    traits: dict[str, Any]


class RunSettings(BaseModel):
    """``run.json``."""

    format: int = FORMAT
    seed: int
    users: int
    episodes: int
    """For each user."""
    stack_timeout_s: float
    groups: list[GroupSettings]
    replays: list[ReplaySettings]
    """One for each user, or none if they are simulated."""
    twins: list[TwinSettings] = []
    """One for each user, or none if they are not fitted."""
    versions: dict[str, str]
    working_folder: str = "."
    """Where the relative paths of recordings, layout and parameters start."""
    layout: str | None = None
    labels: dict[str, str] = {}

    @property
    def given(self) -> Sequence[GivenPerson]:
        """Empty if the users are drawn from the population."""
        return self.replays or self.twins

    def person(self, user: int) -> str:
        return self.given[user].name if self.given else f"user {user}"

    def warnings(self) -> list[str]:
        return [f"{person.name}: {text}" for person in self.given for text in person.warnings]

    def evidence(self, group: int) -> str:
        """What a group's figures rest on."""
        if self.given:
            return REPLAYED if self.replays else FITTED
        return population_evidence(self.groups[group].population_checked)


class Timing(BaseModel):
    """What an episode cost. None of it enters the digest."""

    simulated_s: float = 0.0
    cpu_s: float = 0.0
    calibration_cpu_s: float = 0.0
    """On the first episode after a calibration."""
    steps: int = 0
    step_mean_s: float = 0.0
    """Wall time of the stack's ``step``."""
    step_p99_s: float = 0.0


class EpisodeRecord(BaseModel):
    """A file in ``episodes/``."""

    format: int = FORMAT
    group: int
    user: int
    episode: int
    success: bool
    cause: str | None
    error: str | None = None
    """The traceback, where the stack was at fault."""
    traits: dict[str, float] = {}
    measurements: dict[str, float] = {}
    timing: Timing = Timing()
    log: list[dict[str, Any]] = []
    view: dict[str, Any] = {}

    @property
    def id(self) -> str:
        return episode_id(self.group, self.user, self.episode)


def episode_id(group: int, user: int, episode: int) -> str:
    return f"g{group}-u{user}-e{episode}"
