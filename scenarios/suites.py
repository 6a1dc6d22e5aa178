"""A suite: a whole batch in one YAML file. Paths in it start from its own folder."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from sensors_sim.errors import InputError
from sensors_sim.settings import Settings, validated
from sensors_sim.yaml_files import read_yaml


class Tolerance(Settings):
    success_rate: float = Field(0.1, ge=0, le=1)
    """How far a share of episodes may fall."""
    metrics: float = Field(0.25, ge=0)
    """How much worse any other metric may get, as a share of its baseline."""


class Check(Settings):
    mode: Literal["exact", "tolerance"] = "exact"
    baseline: Path | None = None
    tolerance: Tolerance = Tolerance()


class Suite(Settings):
    """Each key stands for a flag of ``twinloop run``."""

    format: Literal[1] = 1
    scenarios: list[str | dict[str, Any]] = Field(min_length=1)
    """Names, scenario files, or the content of one."""
    stacks: list[str] = Field(default_factory=list)
    decoder: str | None = None
    users: int | None = Field(None, ge=1)
    episodes: int | None = Field(None, ge=1)
    seed: int | None = Field(None, ge=0)
    set: dict[str, Any] = Field(default_factory=dict)
    sweep: dict[str, Any] = Field(default_factory=dict)
    replay: list[Path] = Field(default_factory=list)
    user: list[Path] = Field(default_factory=list)
    layout: Path | None = None
    labels: dict[str, str] = Field(default_factory=dict)
    stack_timeout: float | None = Field(None, gt=0)
    check: Check = Check()

    @field_validator("scenarios", "stacks", "replay", "user", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("labels", mode="before")
    @classmethod
    def _codes_are_text(cls, value: Any) -> Any:
        return {str(key): value[key] for key in value} if isinstance(value, dict) else value


def is_suite(text: str) -> bool:
    path = Path(text).expanduser()
    return path.suffix.lower() in (".yaml", ".yml") and "scenarios" in read_yaml(path)


def read_suite(path: Path) -> Suite:
    content = read_yaml(path)
    if "scenarios" not in content:
        raise InputError(f"{path}: this is no suite. List what it runs under 'scenarios:'.")
    return validated(Suite, content, str(path))
