"""Checking the parameters and the recordings, before any work."""

from collections.abc import Callable, Sequence
from typing import Any

from agents.movement.decoders import DECODERS as MOVEMENT_DECODERS
from agents.p300.decoders import DECODERS as P300_DECODERS
from agents.ports import Recording, Stack
from agents.stacks import care_home
from scenarios.base import Twins
from scenarios.care_home.settings import CareSettings, ResidentSettings
from scenarios.cognition import cognition_view
from scenarios.eeg_twins import REPLACED, check_switches
from scenarios.home_fetch.scenario import SCENARIO as HOME_FETCH
from scenarios.home_fetch.scenario import load_replay as load_flashes
from sensors_sim.eeg.blink_overlay import placed_channels
from sensors_sim.errors import InputError
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.flashes import ReplayPerson
from sensors_sim.replay.movements import ReplayMover, load_mover
from twin.care.habits import Habits
from twin.home.layout import load_layout

STACKS: dict[str, Callable[..., Stack]] = {
    "default": care_home.default,
    "paper": care_home.paper,
    "chance": care_home.chance,
}
# Each menu has a 'default' of its own, which runs when no decoder is named.
DECODERS = {k: v for k, v in (MOVEMENT_DECODERS | P300_DECODERS).items() if k != "default"}
ONLY_SIMULATED = (
    "device",
    "forward",
    *(f"user.{key}" for key in ResidentSettings.model_fields if key not in Habits.model_fields),
)
EVIDENCE = (
    "Every request begins with blink commands, and no real recording checks those, nor sleep or "
    "habits. The P300, and the general population's movements, are set from real recordings and "
    "compared with them. To match the thesis, the practised population has far larger movement "
    "potentials than any recording here, so its figures are a ceiling."
)


def check(settings: CareSettings) -> None:
    HOME_FETCH.check(settings)
    if settings.delivery == "table" and load_layout(settings.home.layout).home.table_point is None:
        raise InputError("delivery=table needs a flat with a table. Add one, or use delivery=hand.")


def load_replay(recorded: RecordedPerson, settings: CareSettings) -> ReplayPerson | ReplayMover:
    person: ReplayPerson | ReplayMover
    if settings.interface == "p300":
        person = load_flashes(recorded, settings)
    else:
        person = load_mover(recorded, settings.beep_interval_s)
        person.calibration(settings.calibration_movements)  # refuses one that is too short
    placed_channels(person.channels)  # refuses a montage on which no blinks can be placed
    return person


def check_twin(twin: FittedUser[Any], settings: CareSettings) -> None:
    check_switches(twin, settings.user)
    # Blink commands need the pattern of their own blinks, or a channel whose place is known.
    if twin.model.ongoing.blinks is not None:
        return
    try:
        placed_channels(twin.model.ongoing.channels)
    except InputError as error:
        raise InputError(f"{error} Then fit again.") from None


TWINS: Twins[Any] = Twins(
    task=lambda settings: settings.interface,
    other_tasks={task: f"Add --set interface={task}." for task in ("p300", "movement")},
    replaced=REPLACED,
    check=check_twin,
    evidence=(
        "Their EEG and their response in the menu are fitted to a recording; how these change at "
        "another pace or on another day is modelled. Their blink commands and their sleep come "
        "from the population's model, which no real recording checks; the commands take only their "
        "pattern from the person's own blinks, if the recording shows any. Habits and the robot "
        "are assumed."
    ),
)


def calibration_view(recordings: Sequence[Recording]) -> dict[str, Any]:
    flashes = [recording for recording in recordings if recording.task == "p300"]
    return {"cognition": cognition_view(flashes[0])} if flashes else {}
