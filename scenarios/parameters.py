"""A scenario's nested parameters as the dotted keys that users write."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from scenarios.base import Parameters, Scenario
from sensors_sim.errors import InputError, unknown_name
from sensors_sim.settings import validated

BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def flatten(nested: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """``{"user": {"age_years": 80}}`` becomes ``{"user.age_years": 80}``."""
    flat: dict[str, Any] = {}
    for key, value in nested.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def fields_of(model: type[BaseModel], prefix: str = "") -> dict[str, FieldInfo]:
    """Every parameter that can be set, by its dotted key."""
    found: dict[str, FieldInfo] = {}
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            found |= fields_of(field.annotation, f"{prefix}{name}.")
        else:
            found[f"{prefix}{name}"] = field
    return found


def at_defaults(settings: BaseModel, model: type[BaseModel]) -> bool:
    """Whether ``settings`` leaves all the parameters of ``model``, one of its bases, alone."""
    return all(getattr(settings, name) == default for name, default in model())


def file_keys(model: type[BaseModel]) -> list[str]:
    """The keys whose values name files."""
    return [key for key, field in fields_of(model).items() if _admits(field, Path)]


def allowed_range(field: FieldInfo) -> str:
    """Such as ``at least 0.1, at most 2``; empty for a parameter with no bounds."""
    return ", ".join(
        f"{words} {getattr(limit, bound):g}"
        for limit in field.metadata
        for bound, words in BOUNDS.items()
        if getattr(limit, bound, None) is not None
    )


def resolve(scenario: Scenario[Parameters], values: Mapping[str, Any]) -> Parameters:
    """The scenario's defaults, with ``values`` laid over them and checked."""
    fields = fields_of(scenario.parameters)
    nested: dict[str, Any] = {}
    for key, value in values.items():
        if key not in fields:
            raise _unknown_key(scenario.name, key, list(fields))
        if isinstance(value, bool) and not _admits(fields[key], bool):
            raise InputError(f"{scenario.name}: {key} is no switch, so it cannot be {value}.")
        *groups, name = key.split(".")
        level = nested
        for group in groups:
            level = level.setdefault(group, {})
        level[name] = value
    return validated(scenario.parameters, nested, scenario.name)


def _admits(field: FieldInfo, kind: type) -> bool:
    return kind in (field.annotation, *get_args(field.annotation))


def _unknown_key(scenario: str, key: str, known: list[str]) -> InputError:
    in_a_group = [name for name in known if name.endswith(f".{key}")]
    error = unknown_name("parameter", key, in_a_group or known)
    return InputError(f"{error} 'twinloop list {scenario}' describes them all.")
