import copy
from contextlib import closing
from itertools import combinations

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from agents.ports import GiveUp, WakeAt
from agents.ports.prosthesis import MoveHand
from agents.stacks import gesture
from reports.panels.grips import GripsPanel
from scenarios.base import calibration_of
from scenarios.environments.prosthesis import ProsthesisEnv
from scenarios.parameters import resolve
from scenarios.prosthesis.scenario import SCENARIO
from sensors_sim.emg.gestures import GESTURES
from sensors_sim.errors import InputError
from sensors_sim.recordings import Annotation, RecordedPerson, Recording, Stream
from sensors_sim.seeds import Seed
from twin.loop import BadCommandError
from twin.prosthesis.hand import PoweredHand
from twin.prosthesis.postures import TOLERANCE, posture_of

SEED = Seed(101)
SMALL = {"grid": "8x2", "rate_hz": 500, "gestures": "open,palmar,wrist-bend", "grips": 2}


def person(replay=None, **settings):
    return SCENARIO.person(resolve(SCENARIO, SMALL | settings), SEED, replay)


def play(who, answer, number=1):
    """``answer`` is a calibrated stack, or a function of the episode that gives commands."""
    with closing(who.episode(number)) as episode:
        stack = None if callable(answer) else copy.deepcopy(answer)
        if stack:
            stack.reset(episode.setup(SEED.rng()))
        while episode.loop.ending is None:
            episode.loop.advance(stack.step(episode.loop.observe()) if stack else answer(episode))
        return episode.outcome()


def obeying(delay):
    return lambda e: [MoveHand(e._wearer.doing(e.loop.now - delay)), WakeAt(e.loop.now + 0.02)]


@pytest.fixture(scope="module")
def default():
    stack = gesture.default()
    stack.calibrate(calibration_of(person(), SEED))
    return stack


def test_no_posture_passes_for_two_gestures():
    postures = [posture_of(name) for name in GESTURES]
    assert min(np.abs(a - b).max() for a, b in combinations(postures, 2)) > 2 * TOLERANCE


def test_the_hand_takes_time_to_close_and_keeps_its_grip_against_gravity():
    target = posture_of("palmar+wrist-anticlockwise")
    with closing(PoweredHand()) as hand:
        hand.aim(target)
        errors = [(hand.tick(), np.abs(hand.angles - target).max())[1] for _ in range(50)]
        hand.aim(None)
        assert sum(hand.tick() for _ in range(100)) < 0.01
    assert errors[15] > TOLERANCE > 0.01 > errors[-1]


def test_the_usual_calibration_takes_under_a_minute():
    settings = resolve(SCENARIO, {"grid": 2, "rate_hz": 200})
    (recording,) = SCENARIO.person(settings, SEED, None).recordings()
    assert recording.samples["emg"].times[-1] < 60
    assert len(recording.annotations) == 27


def test_default_completes_a_series_and_the_report_draws_it(default):
    outcome = play(person(), default, 0)
    assert outcome.cause is None
    assert outcome.measurements["delay_s"] < 0.4
    panel = GripsPanel()
    panel.add({"group": 0, "id": "e", "person": "p", "cause": None}, outcome.view["grips"])
    assert panel.context(["default"])["examples"][0]["activity"].startswith("data:image/svg")


def test_default_survives_faults_and_stops_without_signal(default):
    faults = {"faults.emg.lost_blocks": 0.1, "faults.emg.dead_channels": 1}
    assert play(person(**faults), default).cause is None
    for fault in ({"faults.emg.lost_link": True}, {"faults.emg.dead_channels": 16}):
        view = play(person(grips=1, form_within_s=1, **fault), default).view["grips"]
        assert {view["labels"][done] for _, done, _ in view["confusion"]} == {"rest"}


def test_without_response_or_artifacts_default_forms_nothing():
    who = person(**{"user.response_gain": 0, "user.artifact_gain": 0, "form_within_s": 2})
    stack = gesture.default()
    stack.calibrate(calibration_of(who, SEED))
    outcome = play(who, stack)
    assert outcome.measurements["grips_held"] == 0


def test_delay_is_measured_from_the_contraction():
    found = play(person(), obeying(0.15)).measurements
    assert found["delay_s"] == pytest.approx(0.17, abs=0.03)
    assert (found["grips_held"], found["unintended"], found["retries"]) == (2, 0, 0)
    assert found["error_rate"] == 0


@pytest.mark.parametrize("commands", [[], [GiveUp("at once")]])
def test_silence_and_giving_up_score_the_worst(commands):
    outcome = play(person(), lambda episode: commands)
    found = outcome.measurements
    assert outcome.cause == "not_formed"
    assert (found["grips"], found["grips_held"], found["form_s"], found["delay_s"]) == (2, 0, 5, 5)


def test_cycling_through_the_gestures_fails_and_is_corrected():
    names = SMALL["gestures"].split(",")
    outcome = play(person(), lambda episode: [MoveHand(names[int(episode.loop.now) % 3])])
    assert (outcome.cause, outcome.measurements["grips_held"]) == ("not_held", 0)
    assert min(outcome.measurements[name] for name in ("unintended", "retries")) >= 1


def test_an_unknown_gesture_is_a_bad_command():
    with pytest.raises(BadCommandError, match="wave"):
        play(person(), lambda episode: [MoveHand("wave")])


def recorded(path, labels):
    """Each label drives a channel of its own, on top of an offset."""
    rng, names = np.random.default_rng(0), sorted(set(labels))
    sizes = np.repeat([1 + 9 * (np.arange(4) == names.index(n)) for n in labels], 750, axis=0)
    data = 0.05 + 1e-5 * (sizes * rng.normal(size=sizes.shape)).T
    stream = Stream(kind="emg", sfreq=500.0, channels=tuple("abcd"), unit="V", data=data)
    notes = tuple(Annotation(onset=1.5 * at, duration=1.5, label=n) for at, n in enumerate(labels))
    recording = Recording(path=path, streams=(stream,), annotations=notes, warnings=())
    return RecordedPerson(name="p", path=path, recordings=(recording,), warnings=())


def test_replay_plays_holds_that_calibration_has_not_seen(tmp_path):
    settings = resolve(SCENARIO, {"grips": 2})
    arm = SCENARIO.load_replay(recorded(tmp_path, ["Neutral", "Fist", "wave"] * 4), settings)
    assert (arm.rest, arm.gestures["Fist"], len(arm.calibration), len(arm.use)) == (
        ("Neutral", "palmar", 6, 6)
    )
    assert "wave" in arm.warnings[0]
    who, stack = SCENARIO.person(settings, SEED, arm), gesture.default()
    stack.calibrate(calibration_of(who, SEED))
    outcome = play(who, stack)
    assert outcome.cause is None
    assert all(outcome.view["trials"]["used"].values())
    with pytest.raises(InputError, match="'rest' or 'neutral'"):
        SCENARIO.load_replay(recorded(tmp_path, ["a", "b", "c"] * 4), settings)


@pytest.mark.filterwarnings("ignore:.*not having a spec")
def test_the_environment_keeps_the_contract():
    with closing(ProsthesisEnv(settings=SMALL, render_mode="rgb_array")) as env:
        check_env(env)
