"""Fitted users as JSON files."""

import json
from importlib import import_module
from pathlib import Path
from typing import Any

from sensors_sim.fitted.user import Estimate, FittedUser, Origin
from sensors_sim.settings import Settings, validated

FORMAT = 1
MODELS = {
    "p300": "sensors_sim.fitted.eeg.flashes:FlashModel",
    "movement": "sensors_sim.fitted.eeg.movement:MovementModel",
    "gesture": "sensors_sim.fitted.emg.model:GestureModel",
    "cooking": "sensors_sim.fitted.air.model:HomeModel",
}


class _File(Settings):
    format: int
    task: str
    name: str
    fitted_on: Origin
    traits: dict[str, Estimate]
    warnings: tuple[str, ...] = ()
    model: dict[str, Any]


def user_text(user: FittedUser[Settings]) -> str:
    file = _File(format=FORMAT, **{**vars(user), "model": user.model.model_dump(mode="json")})
    return json.dumps(file.model_dump(mode="json"))


def read_user(path: Path) -> FittedUser[Any]:
    file = validated(_File, json.loads(path.read_text()), str(path))
    module, _, name = MODELS[file.task].partition(":")
    model = validated(getattr(import_module(module), name), file.model, str(path))
    return FittedUser(
        task=file.task,
        name=file.name,
        fitted_on=file.fitted_on,
        traits=file.traits,
        warnings=file.warnings,
        model=model,
    )
