"""The built-in stacks on simulated and real EEG, from the command line."""

import json

import mne
import pytest

from agents.dialogue.three_in_a_row import ThreeInARow
from agents.ports import MORE, Choose, Flash
from eval.debugging import debugger, recorder
from scenarios.care_home.menu import care_menu
from scenarios.care_home.settings import RequestSettings
from twin.p300.viewer import siblings_of, wanted_cell

QUICK = ("--set", "wish=entertainment", "--set", "calibration_s=120")


@pytest.fixture
def run(main, tmp_path):
    def group(*arguments):
        status, stdout, stderr = main("run", *arguments, "--out", tmp_path / "run", "--json")
        assert status == 0, stderr
        return json.loads(stdout)["groups"][0]

    return group


@pytest.mark.long
def test_a_practised_person_is_served_by_movement(run):
    movement = ("--set", "interface=movement", "--set", "user.population=practised")
    assert run("home-request", *QUICK, *movement, "--users", 1, "--episodes", 2)["successes"] == 2


def test_with_no_response_in_the_signals_nobody_is_served(run):
    silent = ("--set", "user.response_gain=0", "--set", "user.artifact_gain=0")
    group = run("home-request", *QUICK, *silent, "--users", 1, "--episodes", 2)
    assert group["failures"] == {"no_wake": 2}


def test_a_real_person_is_served_with_simulated_blinks(run, real_data):
    person = real_data / "p300-people" / "guger-s8"
    assert run("home-request", *QUICK, "--replay", person, "--episodes", 2)["successes"] == 2


def test_a_day_refuses_replay(main, real_data, tmp_path):
    person = real_data / "p300-people" / "guger-s8"
    status, _, stderr = main("run", "home-day", "--replay", person, "--out", tmp_path)
    assert (status, "home-request" in stderr) == (2, True)


@pytest.mark.long
def test_a_long_episode_is_exported_in_part(run, main, tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "MOST_S", 150.0)
    monkeypatch.setattr(debugger, "MOST_S", 150.0)
    day = ("hours=0.25", "requests_an_hour=0", "calibration_s=120")
    run(
        "home-day",
        *(word for each in day for word in ("--set", each)),
        "--users",
        1,
        "--episodes",
        1,
    )
    look = tmp_path / "look"
    status, _, stderr = main("debug", tmp_path / "run", "g0-u0-e0", "--export", look, "--from", 200)
    assert (status, "holds 150 s" in stderr) == (0, True)
    raw = mne.io.read_raw_fif(look / "eeg_raw.fif", verbose="error")
    assert raw.times[-1] == pytest.approx(150, abs=0.1)
    log = json.loads((look / "events.json").read_text())["log"]
    wished = next(note["time"] for note in log if note["kind"] == "wish")
    (onset,) = raw.annotations.onset[raw.annotations.description == "wish/call emergency"]
    assert onset == pytest.approx(wished - 200, abs=0.01)


@pytest.mark.parametrize("wish", ["call caregiver", "blood pressure", "close hand", "vitamins"])
def test_a_person_pages_through_a_small_matrix_to_any_wish(wish):
    menu = care_menu(RequestSettings(menu_rows=2, menu_columns=2))
    path, dialogue, pages = menu.paths()[wish], ThreeInARow(menu), []
    while not isinstance(page := dialogue.decide(0), Choose):
        pages.append(page)
        assert len(pages) < 10
        cell = wanted_cell(page, path, siblings_of(menu, path))
        for lit in [(0, 1), (2, 3), (0, 2), (1, 3)] * 3:
            dialogue.observe(page, Flash(time=0, cells=lit, run=0), float(cell in lit))
    assert (page.entry, MORE in pages[0].cells) == (wish, True)
