"""home-request as the harness sees it."""

from functools import partial

from scenarios.base import Scenario
from scenarios.care_home import inputs
from scenarios.care_home.menu import care_menu
from scenarios.care_home.person import CaredPerson
from scenarios.care_home.request import RequestEpisode, possible_wishes
from scenarios.care_home.scoring import REQUEST_CAUSES, REQUEST_METRICS
from scenarios.care_home.settings import RequestSettings


def _check(settings: RequestSettings) -> None:
    inputs.check(settings)
    possible_wishes(care_menu(settings), settings.wish)


SCENARIO = Scenario(
    name="home-request",
    version=2,
    summary="A person in bed wakes Pepper by blinking, and asks for an item or a service by EEG.",
    success="Success is the wanted service, or the wanted stop, within 10 minutes (time_limit_s).",
    evidence=inputs.EVIDENCE,
    replay_evidence=(
        "The EEG at the menu is real. The blink commands are simulated on top of it, and habits "
        "and the robot are assumed."
    ),
    parameters=RequestSettings,
    causes=REQUEST_CAUSES,
    metrics=REQUEST_METRICS,
    stacks=inputs.STACKS,
    decoders=inputs.DECODERS,
    check=_check,
    load_replay=inputs.load_replay,
    person=partial(CaredPerson, RequestEpisode),
    twins=inputs.TWINS,
    calibration_view=inputs.calibration_view,
    only_simulated=inputs.ONLY_SIMULATED,
)
