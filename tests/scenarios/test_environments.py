import re
import subprocess
import sys
import warnings

import gymnasium
import numpy as np
import pytest
import yaml
from gymnasium.utils.env_checker import check_env, data_equivalence

import twinloop as tl
from scenarios.registry import MODULES, find_scenario

HOME_FETCH = "twinloop/HomeFetch-v2"
WAIT = 12


def environment_id(scenario):
    return f"twinloop/{scenario.title().replace('-', '')}-v{find_scenario(scenario).version}"


def wish_of(env):
    return env.unwrapped._episode.loop.log[0]["item"]


def select(env, seen, name):
    return env.step(list(seen["page"]).index(env.unwrapped.entries.index(name)))


def choose_rightly(env, seen):
    for name in env.unwrapped._menu.paths()[wish_of(env)]:
        seen, *rest = select(env, seen, name)
    return rest


def connected_worlds():
    import pybullet

    return sum(pybullet.isConnected(number) for number in range(64))


@pytest.mark.parametrize("scenario", MODULES)
def test_every_scenario_is_an_environment_that_passes_the_checker(scenario, root):
    suite = yaml.safe_load((root / "tests" / "regression" / "suite.yaml").read_text())
    (short,) = (
        entry.get("set", {}) for entry in suite["scenarios"] if entry["extends"] == scenario
    )
    short.pop("interface", None)  # only the P300 menu is an environment
    with warnings.catch_warnings(), gymnasium.make(environment_id(scenario), settings=short) as env:
        warnings.simplefilter("error", UserWarning)
        check_env(env.unwrapped)


def test_an_id_can_import_twinloop_itself():
    code = f"import gymnasium; print(gymnasium.make('twinloop:{HOME_FETCH}').action_space)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.strip() == "Discrete(13)", done.stderr


def test_the_right_choice_is_fetched_and_the_world_is_freed():
    before = connected_worlds()
    env = gymnasium.make(HOME_FETCH)
    reward, terminated, truncated, info = choose_rightly(env, env.reset(seed=1)[0])
    assert (reward, terminated, truncated, info["cause"]) == (1, True, False, None)
    assert info["measurements"]["path_m"] > 5
    assert connected_worlds() == before
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(WAIT)


def test_without_the_errand_the_choice_decides():
    env = gymnasium.make(HOME_FETCH, fetch=False)
    reward, terminated, _, info = choose_rightly(env, env.reset(seed=1)[0])
    assert (reward, terminated, info["is_success"]) == (1, True, True)
    assert info["measurements"]["path_m"] == 0
    _, reward, terminated, _, info = select(env, env.reset(seed=1)[0], "video call")
    assert (reward, terminated, info["cause"]) == (0, True, "wrong_choice")


def test_waiting_adds_one_run_a_step_until_time_runs_out():
    env = gymnasium.make(HOME_FETCH, settings={"time_limit_s": 21})
    seen, info = env.reset(seed=0)
    runs, truncated = 0, False
    while not truncated:
        runs += 1
        assert info == {}
        assert list(seen["counts"]) == [runs] * 7
        seen, reward, terminated, truncated, info = env.step(WAIT)
        assert (reward, terminated) == (0, False)
    assert runs == 5  # a pause of 2 s, and runs of 3.5 s
    assert (info["cause"], seen["left"][0]) == ("no_choice", 0)


def test_back_returns_and_the_person_tires_of_pages():
    env = gymnasium.make(HOME_FETCH, settings={"max_pages": 3})
    top, _ = env.reset(seed=0)
    again = select(env, select(env, top, "bring food")[0], tl.BACK)[0]
    assert list(again["page"]) == list(top["page"])
    assert list(again["counts"]) == [1] * 7
    *_, terminated, truncated, info = select(env, again, "bring drink")
    assert (terminated, truncated, info["cause"]) == (True, False, "no_choice")


def test_the_wish_shows_through_the_persons_response_alone(monkeypatch):
    def watch(wish, gain):
        monkeypatch.setattr("scenarios.home_fetch.episode.wanted_cell", lambda page, path: wish)
        env = gymnasium.make(HOME_FETCH, settings={"user.response_gain": gain})
        env.reset(seed=0)
        return env.step(WAIT)

    assert data_equivalence(watch(2, 0), watch(7, 0), exact=True)
    assert not data_equivalence(watch(2, 1), watch(7, 1))


def test_a_user_is_kept_until_a_seed_or_another_user_is_given():
    env = gymnasium.make(HOME_FETCH, settings={"calibration_s": 31})

    def visit(**arguments):
        seen, _ = env.reset(**arguments)
        return env.unwrapped.calibration().recordings[0].samples["eeg"].values.sum(), seen["eeg"]

    person, first = visit(seed=0, options={"user": 4})
    same, second = visit()
    assert same == person
    assert not np.array_equal(first, second)
    drawn = visit(seed=0)[0]
    assert len({person, drawn, visit()[0], visit(options={"user": 5})[0]}) == 4
    assert visit(seed=0)[0] == drawn


@pytest.mark.parametrize(
    "settings",
    [
        {"time_limit_s": 1},
        {"flash_interval_s": 0.1, "reading_pause_s": 0.2, "compute_delay_s": 1, "items": 1},
        {"compute_delay_s": 0, "user.artifact_gain": 5},
    ],
)
def test_sampled_actions_stay_in_the_spaces_of_a_vector_environment(settings):
    envs = gymnasium.make_vec(HOME_FETCH, 2, settings=settings, fetch=False)
    envs.action_space.seed(0)
    envs.reset(seed=0)
    ends = 0
    for _ in range(12):
        seen, _, terminated, truncated, _ = envs.step(envs.action_space.sample())
        assert seen in envs.observation_space
        ends += (terminated | truncated).sum()
    envs.close()
    assert ends >= 2


def test_a_lost_link_shows_as_runs_with_no_epochs():
    faults = {"eeg.lost_link": True, "from_s": 7, "for_s": 10, "markers.jitter_s": 0.02}
    env = gymnasium.make(HOME_FETCH, settings={"faults": faults})
    counts = [env.reset(seed=0)[0]["counts"].sum()]
    counts += [env.step(WAIT)[0]["counts"].sum() for _ in range(5)]
    assert counts[0] == 7
    assert counts[1] == counts[2] < 14
    assert counts[5] > counts[2]


def test_the_picture_follows_the_page():
    env = gymnasium.make(HOME_FETCH, render_mode="rgb_array")
    seen, _ = env.reset(seed=0)
    top = env.render()
    select(env, seen, "bring food")
    assert 0 < np.count_nonzero(env.render()) < np.count_nonzero(top)


def test_bad_input_is_refused_with_the_mend():
    with pytest.raises(tl.InputError, match="Did you mean 'items'"):
        gymnasium.make(HOME_FETCH, settings={"itmes": 3})
    env = gymnasium.make(HOME_FETCH).unwrapped
    with pytest.raises(tl.InputError, match="Did you mean 'user'"):
        env.reset(options={"users": 3})
    with pytest.raises(tl.InputError, match="whole number"):
        env.reset(options={"user": -1})
    env.reset()
    with pytest.raises(tl.InputError, match=r"Discrete\(13\)"):
        env.step(-1)


@pytest.mark.long
def test_the_example_learns_to_beat_an_untrained_policy(root):
    brief = ["--people", "6", "--test-people", "4", "--episodes", "6"]
    line = [sys.executable, root / "examples" / "train_policy.py", *brief]
    done = subprocess.run(line, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    untrained, trained = map(float, re.findall(r"([\d.]+)% right", done.stdout))
    assert trained > untrained > 10  # guessing gets 2%
