"""The exported player, driven in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from agents.ports import Frame
from eval.debugging.recorder import MOST_FRAMES, Reel
from reports.player import panes
from reports.player.page import player_page

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((each) => each.textContent);
const states = TIMES.map((time) => {
  const input = document.getElementById("time");
  input.value = time;
  input.dispatchEvent(new Event("input"));
  const robot = all(".robot")[0]?.transform.baseVal[0].matrix;
  return {
    cells: texts(".cell"), meant: texts(".cell.meant"), facts: texts("dd"),
    lit: all(".cell").flatMap((cell, index) => cell.matches(".lit") ? [index] : []),
    event: texts(".current")[0], place: robot && [robot.e, -robot.f],
    pictures: all("img").filter((image) => !image.hidden).length,
    eeg: all("#signals canvas")[0]?.toDataURL(), heading: texts("header")[0],
    planted: all("blink").length,
  };
});
const button = document.getElementById("play");
const labels = [0, 1].map(() => (button.click(), button.textContent));
document.body.textContent = JSON.stringify({ states, labels });
</script>"""
ABOUT = {
    "episode": "g0-u0-e0",
    "scenario": "home-fetch",
    "person": "user 0",
    "stack": "default",
    "decoder": None,
    "params": {},
    "replayed": False,
    "twin": False,
    "success": True,
    "matches": True,
    "verdict": "",
    "changes": [],
    "error": None,
    "log": [],
}


@pytest.fixture
def browse(tmp_path):
    """Moves the slider to each time, and gives what the page then shows."""
    if CHROMIUM is None:
        pytest.skip("needs chromium on PATH")

    def run(page, times):
        file = tmp_path / "probed.html"
        probe = PROBE.replace("TIMES", json.dumps(times))
        file.write_text(page.replace("</body>", f"{probe}</body>"), encoding="utf-8")
        line = [CHROMIUM, *FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            line.append("--no-sandbox")
        done = subprocess.run([*line, file.as_uri()], capture_output=True, timeout=120, check=True)
        body = re.search(r"<body>(.*)</body>", done.stdout.decode(), re.DOTALL)[1]
        return json.loads(html.unescape(body))

    return run


def test_the_slider_shows_what_the_record_says(browse, command, main, tmp_path):
    run, out = tmp_path / "run", tmp_path / "out"
    flags = ("--set", "flash_interval_s=0.5", "--set", "reading_pause_s=2", "--episodes", 1)
    flags += ("--set", "user.p300_uv=15", "--set", "calibration_s=90")
    late = ("--set", "faults.markers.delay_s=0.05")
    assert command("run", "home-fetch", "--users", 1, "--out", run, *flags, *late).returncode == 0
    assert main("debug", run, "g0-u0-e0", "--export", out)[0] == 0
    record = json.loads(next(run.glob("episodes/*.json")).read_text())
    events = {event["kind"]: event for event in record["log"]}
    first, *_, last = (event for event in record["log"] if event["kind"] == "page")
    poses = record["view"]["route"]["poses"]
    midway = poses[len(poses) // 2]
    one_run = [first["time"] + 2 + 0.5 * flash + 0.01 for flash in range(7)]
    times = [first["time"] + 1, last["time"] + 1, midway[0], events["end"]["time"], *one_run]
    page = (out / "player.html").read_text(encoding="utf-8")
    seen = browse(page, times)
    reading, later, driving, ended, *flashing = seen["states"]

    for state, shown in ((reading, first), (later, last)):
        meant = shown["cells"][shown["meant"]]
        assert state["cells"] == [name or "" for name in shown["cells"]]
        assert (state["meant"], state["facts"][:2]) == ([meant], [events["wish"]["item"], meant])
        assert (state["lit"], state["pictures"]) == ([], 0)
        assert state["place"] == pytest.approx(poses[0][1:3], abs=0.01)
    grid = np.arange(12).reshape(3, 4)
    assert sorted(state["lit"] for state in flashing) == sorted(grid.tolist() + grid.T.tolist())
    assert driving["place"] == pytest.approx(midway[1:3], abs=0.001)
    assert driving["facts"][2] == f"chose “{events['choice']['entry']}”"
    assert ended["place"] == pytest.approx(poses[-1][1:3], abs=0.001)
    assert events["end"]["ending"] in ended["event"]
    assert ended["pictures"] > 0
    assert len({state["eeg"] for state in seen["states"]}) == len(times)
    assert seen["labels"] == ["Pause", "Play"]
    assert re.findall(r"https?://[^\"']*", page) == ["http://www.w3.org/2000/svg"]


def test_users_text_stays_text(browse):
    text = "</script><blink>é & {{ x }}</blink><!--<script>"
    log = [{"time": 1.0, "kind": "end", "reason": text}]
    about = ABOUT | {"stack": text, "error": text, "changes": [text], "log": log}
    (state,) = browse(player_page(about, 1.0, []), [1.0])["states"]
    assert (state["planted"], state["heading"].count(text), text in state["event"]) == (0, 3, True)


def test_a_long_episode_makes_a_page_of_bounded_size():
    info = {"name": "eeg", "kind": "eeg", "sfreq": 250.0, "unit": "V", "channels": "abcdefgh"}
    times = np.arange(3600 * 250) / 250
    pane = panes.signal(info, times, np.ones((8, len(times))), [], [])
    poses = [[step / 2, 0, 0, 0] for step in range(72_000)]
    assert len(player_page(ABOUT, 3600, [pane, panes.floor({}, poses)])) < 2_000_000
    assert pane["note"] == "averaged to 8.62 Hz"

    reel = Reel()
    for time in range(500):
        reel.add(Frame(time=time, camera="top", pixels=np.zeros((4, 4, 3), np.uint8)))
    kept = [frame["time"] for frame in reel.frames()]
    assert (len(kept) <= MOST_FRAMES, kept[0], kept[-1]) == (True, 0, 499)
    assert np.diff(kept).max() <= 2 * 500 / MOST_FRAMES
