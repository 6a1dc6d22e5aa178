"""prosthesis as the harness sees it."""

from agents.gesture.decoders import DECODERS
from agents.stacks import gesture as stacks
from scenarios.base import Metric, Scenario, Twins
from scenarios.parameters import at_defaults
from scenarios.prosthesis.person import make_person
from scenarios.prosthesis.settings import FITTED_KEYS, ProsthesisSettings
from sensors_sim.emg.gestures import GESTURES, REST, gesture_set
from sensors_sim.emg.grids import grid_for
from sensors_sim.emg.population import EmgUserSettings
from sensors_sim.emg.protocol import check_size, round_s
from sensors_sim.errors import InputError
from sensors_sim.fitted.emg.model import GestureModel
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.holds import ReplayArm, gesture_named, load_arm

_NEEDS_UNIT = (
    "faults.emg.mains_uv needs EMG in a known unit. Give it in a --layout file, as in 'unit: uV'"
)


def _check(settings: ProsthesisSettings) -> None:
    seconds = settings.repetitions * round_s(gesture_set(settings.gestures), settings.prompt_s)
    mend = "Lower repetitions, prompt_s or rate_hz."
    check_size(settings.simulated_grid.size, settings.rate_hz, seconds, mend)


def _load_replay(recorded: RecordedPerson, settings: ProsthesisSettings) -> ReplayArm:
    arm = load_arm(recorded)
    grid_for(settings.grid, len(arm.channels), str(recorded.path))
    if settings.faults.emg.mains_uv and not arm.unit:
        raise InputError(f"{recorded.path}: {_NEEDS_UNIT}.")
    return arm


def _check_twin(user: FittedUser[GestureModel], settings: ProsthesisSettings) -> None:
    model = user.model
    rests = model.rest_recorded and gesture_named(model.rest) == REST
    if not rests or not 2 <= len(model.gestures) <= len(GESTURES):
        raise InputError(
            f"prosthesis needs a user fitted to rest and to 2 to {len(GESTURES)} gestures, not to "
            f"{list(model.patterns if model.rest_recorded else model.gestures)}. Mark the rests as "
            "'rest', or rename them with --labels, and fit again."
        )
    grid_for(settings.grid, len(model.channels), "the twin")
    if settings.faults.emg.mains_uv and not model.unit:
        raise InputError(f"{_NEEDS_UNIT}, and fit again.")
    seconds = settings.repetitions * round_s(model.gestures, settings.prompt_s)
    check_size(len(model.channels), model.sfreq, seconds, "Lower repetitions or prompt_s.")


SCENARIO = Scenario(
    name="prosthesis",
    version=2,
    summary="A person works a powered hand through a series of grips, by their forearm's EMG.",
    success="Success is every grip of the series formed within 5 s (form_within_s) and held.",
    evidence=(
        "The patterns, variation, spectra and tails of their EMG were set beside those of 23 "
        "intact arms under armbands and one grid. The amputee, the change between days and the "
        "way people correct errors are assumed."
    ),
    checked=lambda each: each.gestures == "daily" and at_defaults(each.user, EmgUserSettings),
    replay_evidence="A few real holds play again and again. How people correct errors is assumed.",
    parameters=ProsthesisSettings,
    causes={
        "not_formed": "the first grip that failed was never reached in time",
        "not_held": "the first grip that failed was reached, but the hand left it too soon",
    },
    metrics=(
        Metric(
            "completion",
            "Grips completed",
            "formed in time and held, of all in the series",
            "higher",
            is_share=True,
            counted=("grips_held", "grips"),
        ),
        Metric(
            "form_s",
            "Time a grip (s)",
            "from its prompt until it is formed for good; a failure counts as the whole limit",
            "lower",
        ),
        Metric(
            "delay_s",
            "Delay (s)",
            "from the first contraction to a right command that lasts 0.2 s, as the median of a "
            "series; none counts as the whole limit",
            "lower",
        ),
        Metric(
            "unintended",
            "Unintended movements a grip",
            "of over 0.1 rad, towards a gesture that the person was not making",
            "lower",
        ),
        Metric("retries", "Corrections a grip", "the person saw an error and tried again", "lower"),
        Metric(
            "error_rate",
            "Wrong commands",
            "the share of steady time with another command than the one meant, as the mean over "
            "the series' gestures and rest; stopping in doubt counts as wrong",
            "lower",
        ),
    ),
    stacks={"default": stacks.default, "paper": stacks.paper, "chance": stacks.chance},
    decoders=DECODERS,
    check=_check,
    load_replay=_load_replay,
    person=make_person,
    twins=Twins(
        task=lambda _: "gesture",
        replaced=FITTED_KEYS,
        check=_check_twin,
        evidence=(
            "The gestures' patterns, spectra and variation are fitted. The change between days is "
            "that between sittings with the electrodes left on, unless the fit saw others. The "
            "way people correct errors is assumed."
        ),
    ),
    only_simulated=(
        *("rate_hz", "gestures", "prompt_s", "repetitions"),
        *(f"user.{key}" for key in EmgUserSettings.model_fields),
    ),
)
