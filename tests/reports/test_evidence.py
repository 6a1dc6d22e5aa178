"""The level of evidence, in ``twinloop list`` and at the top of a report."""

import json
import re

import pytest

from eval.batch.plan import make_plan
from eval.batch.request import Flags, make_request
from eval.results.folder import RunFolder
from eval.results.publish import publish

CHECKED, UNCHECKED = "population checked against real data", "unchecked model"


def reported(folder, scenarios, **flags):
    """The summary's levels and the report's lines, which need no finished episode."""
    plan = make_plan(make_request(scenarios, Flags(**flags)))
    with RunFolder.claim(folder, plan.settings) as run:
        levels = [group["evidence"] for group in publish(run).summary["groups"]]
    top = (folder / "report.html").read_text().partition("<h2>")[0]
    return levels, re.findall(r"<strong>Evidence for (.*?)\.</strong> (.*?)</p>", top)


def test_only_populations_that_were_compared_with_recordings_are_listed_as_checked(main):
    listed = json.loads(main("list", "--json")[1])["scenarios"]
    levels = {each["name"]: each["evidence"] for each in listed}
    assert set(levels.values()) == {CHECKED, UNCHECKED}
    assert [name for name in levels if levels[name] == CHECKED] == ["home-fetch", "prosthesis"]


@pytest.mark.parametrize(
    ("scenario", "settings", "level"),
    [
        ("home-fetch", "{items: 3, device: unicorn}", CHECKED),
        ("home-fetch", "{device: muse}", UNCHECKED),
        ("home-fetch", "{user.p300_uv: 30}", UNCHECKED),
        ("prosthesis", "{user.amputee: true}", UNCHECKED),
    ],
)
def test_settings_can_leave_what_was_checked(main, tmp_path, scenario, settings, level):
    (tmp_path / "mine.yaml").write_text(f"extends: {scenario}\nset: {settings}")
    assert f"Evidence: {level}. " in main("list", tmp_path / "mine.yaml")[1]


def test_each_scenario_has_a_line_and_a_sweep_across_levels_has_two(tmp_path):
    sweep = {"user.response_gain": [1, 2, 3]}
    levels, lines = reported(tmp_path, ["home-fetch", "drive-drowsy"], sweep=sweep)
    assert levels == [CHECKED, *[UNCHECKED] * 5]
    assert [label for label, _ in lines] == [
        f"home-fetch with user.response_gain=1: {CHECKED}",
        f"home-fetch with user.response_gain=2; user.response_gain=3: {UNCHECKED}",
        f"drive-drowsy: {UNCHECKED}",
    ]
    assert ["these settings depart" in text for _, text in lines] == [False, True, False]


def test_a_replay_says_what_is_still_simulated(real_data, tmp_path):
    person = real_data / "p300-people" / "unicorn-s1"
    levels, ((label, text),) = reported(tmp_path, ["home-request"], replay=[person])
    assert (levels, label) == (["replayed real signals"], "home-request: replayed real signals")
    assert "blink commands are simulated" in text
