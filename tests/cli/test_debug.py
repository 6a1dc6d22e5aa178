"""``twinloop debug``."""

import ast
import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import mne
import numpy as np
import pytest

import twinloop

QUICK = {"calibration_s": 32, "items": 1}
STACK = """\
import numpy as np
import twinloop as tl

class Mine:
    def __init__(self, keep=None):
        self.keep = keep

    def calibrate(self, calibration):
        self.mean = calibration.recordings[0].samples["eeg"].values.mean()

    def reset(self, setup):
        self.menu, self.blocks, self.marks = setup.menu, [], []

    def step(self, tick):
        secret = 6 * 7
        self.marks += [(e.time, *e.cells) for e in tick.events if isinstance(e, tl.Flash)]
        if eeg := tick.samples.get("eeg"):
            self.blocks.append(np.vstack([eeg.times, eeg.values]))
            eeg.values[:] = 0
        if tick.time == 0:
            return [tl.ShowPage((*(e.name for e in self.menu.entries), *[None] * 12)[:12])]
        if tick.time < 12:
            return [tl.Listen(() if 5 < tick.time < 7 else ("eeg", "odometry"))]
        if self.keep:
            np.save(self.keep, np.hstack(self.blocks))
            open(self.keep + ".marks", "w").write(repr(self.marks))
        return [tl.GiveUp(f"tired {hash('order of sets')} {self.mean}")]
"""
FAULTS = ("eeg.lost_link=true", "from_s=9", "for_s=1", "markers.delay_s=0.3")


def quick(*settings):
    pairs = [*(f"{key}={value}" for key, value in QUICK.items()), *settings]
    return ["--episodes", 2, *(word for pair in pairs for word in ("--set", pair))]


@pytest.fixture(scope="module")
def original(tmp_path_factory, command, root):
    """A project whose run names its stack and its flat by relative paths."""
    folder = tmp_path_factory.mktemp("project")
    (folder / "mine.py").write_text(STACK)
    shutil.copy(root / "twin/home/flat.yaml", folder)
    settings = ["home.layout=flat.yaml", f"stack.keep={folder / 'got.npy'}"]
    flags = quick(*settings, *(f"faults.{fault}" for fault in FAULTS))
    line = ("run", "home-fetch", "--stack", "mine.py:Mine", "--users", 2, "--out", "run")
    done = command(*line, *flags, cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def project(original):
    kept = {file: file.read_bytes() for file in (original / "mine.py", original / "flat.yaml")}
    yield original
    for file, content in kept.items():
        file.write_bytes(content)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def debug(*arguments, typed="", **environment):
    line = [Path(sys.executable).with_name("twinloop"), "debug", *map(str, arguments)]
    env = os.environ | environment
    return subprocess.run(line, input=typed, capture_output=True, text=True, env=env, timeout=300)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_a_breakpoint_works_and_the_episode_matches_from_another_folder(project):
    before = contents(project / "run")
    edit(
        project / "mine.py", "        if self.keep:", "        breakpoint()\n        if self.keep:"
    )
    typed = "p 'is', secret\nlist\ncontinue\n"
    done = debug(project / "run", "g0-u1-e1", typed=typed, PYTHONHASHSEED="7")
    assert done.returncode == 0, done.stderr
    assert "('is', 42)" in done.stdout
    assert "np.save(self.keep" in done.stdout
    assert "ending: gave_up" in done.stdout
    assert "Failed: no_choice. The episode matches the record." in done.stdout
    assert "The source of the stack has changed" in done.stderr
    assert contents(project / "run") == before

    left = debug(project / "run", "g0-u1-e1", "--json", typed="quit\n")
    assert (left.returncode, left.stdout) == (130, "")
    assert "(Pdb)" in left.stderr
    assert "Traceback" not in left.stderr


def test_an_error_shows_its_traceback_and_the_first_event_that_differs(project, main):
    edit(project / "mine.py", "6 * 7", "6 / (tick.time < 3)")
    edit(project / "flat.yaml", "rooms:", "# moved in\nrooms:")
    status, stdout, stderr = main("debug", project / "run", "g0-u0-e0")
    assert status == 0
    assert 'mine.py", line 15, in step' in stdout
    assert "ZeroDivisionError" in stdout
    assert "event 4 was 'fault_began' at 9.0 s" in stdout
    assert "and is now 'end' at 3.0 s" in stdout
    assert "The file of home.layout has changed" in stderr


def test_a_changed_model_and_a_missing_record_are_told(project, main, tmp_path):
    run = shutil.copytree(project / "run", tmp_path / "run")
    settings = json.loads((run / "run.json").read_text())
    settings["groups"][0]["scenario_version"] = 0
    (run / "run.json").write_text(json.dumps(settings))
    next(run.glob("episodes/g0-u0-e1.*")).unlink()
    result = json.loads(main("debug", run, "g0-u0-e1", "--json")[1])
    assert result["matches"] is None
    assert "The model of home-fetch has changed" in result["changes"][0]


def test_a_stack_that_moved_is_found_with_the_flag(project, main, tmp_path):
    moved = shutil.move(project / "mine.py", tmp_path / "moved.py")
    status, _, stderr = main("debug", project / "run", "g0-u0-e0")
    assert (status, "--stack file.py:NAME" in stderr) == (2, True)
    done = debug(project / "run", "g0-u0-e0", "--stack", f"{moved}:Mine", "--json")
    assert json.loads(done.stdout)["matches"] is True


@pytest.mark.parametrize(
    ("episode", "told"),
    [
        ("G0_U1_E1", "Did you mean 'g0-u1-e1'?"),
        ("g0-u2-e0", "names user 2, which is not there. This run has g0-u0-e0 to g0-u1-e1."),
        ("3", "This run has g0-u0-e0 to g0-u1-e1."),
    ],
)
def test_a_wrong_id_gets_a_suggestion_or_the_range(project, main, episode, told):
    status, _, stderr = main("debug", project / "run", episode)
    assert (status, told in stderr) == (2, True)


@pytest.mark.long
def test_an_object_is_imported_again_where_it_can_be(tmp_path, monkeypatch):
    (tmp_path / "my_debugged.py").write_text(STACK)
    monkeypatch.syspath_prepend(tmp_path)
    mine = __import__("my_debugged").Mine
    stacks = [mine, lambda: mine()]
    twinloop.run(
        "home-fetch", out=tmp_path / "run", stack=stacks, users=1, episodes=1, settings=QUICK
    )
    result = json.loads(debug(tmp_path / "run", "g0-u0-e0", "--json").stdout)
    assert (result["matches"], result["changes"]) == (True, [])
    refused = debug(tmp_path / "run", "g1-u0-e0")
    assert (refused.returncode, "cannot be imported again" in refused.stderr) == (2, True)


@pytest.mark.long
def test_paper_on_a_replayed_person_matches_whatever_the_threads(tmp_path, command):
    assert command("synth", "p300", "--minutes", 4, "--out", tmp_path / "ann.fif").returncode == 0
    line = ("run", "home-fetch", "--stack", "paper", "--replay", "ann.fif", "--out", "run")
    done = command(*line, *quick("time_limit_s=40", "calibration_s=90"), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    done = debug(tmp_path / "run", "g0-u0-e1", "--json", OMP_NUM_THREADS="2")
    result = json.loads(done.stdout)
    assert (result["matches"], result["changes"], result["person"]) == (True, [], "ann")
    assert "choice" in [event["kind"] for event in result["log"]]


def test_the_export_holds_what_the_stack_got_and_marks_what_it_did_not(project, main, tmp_path):
    assert main("debug", project / "run", "g0-u0-e0", "--export", tmp_path)[0] == 0
    got = np.load(project / "got.npy")
    raw = mne.io.read_raw_fif(tmp_path / "eeg_raw.fif", verbose="error")
    period = 1 / raw.info["sfreq"]
    kept = raw.get_data(reject_by_annotation="omit", verbose="error")
    np.testing.assert_allclose(kept, got[1:], rtol=1e-6)
    rows = np.rint(got[0] / period).astype(int)
    np.testing.assert_allclose(raw.get_data()[:, rows], got[1:], rtol=1e-6)

    notes = {note["description"]: note for note in raw.annotations}
    for label, stretch in {"BAD_not_listening": (5, 2), "BAD_lost": (9, 1)}.items():
        assert (notes[label]["onset"], notes[label]["duration"]) == pytest.approx(stretch, abs=0.15)
    log = json.loads((tmp_path / "events.json").read_text())["log"]
    (meant,) = (event["meant"] for event in log if event["kind"] == "page")
    marks = ast.literal_eval((project / "got.npy.marks").read_text())
    flashes = [note for note in raw.annotations if note["description"].endswith("target")]
    assert [n["description"] == "target" for n in flashes] == [meant in m[1:] for m in marks]
    assert [n["onset"] for n in flashes] == pytest.approx([m[0] for m in marks], abs=period)
    assert len(flashes) > 10

    with (tmp_path / "gaps.csv").open() as file:
        gaps = [(row["stream"], row["reason"]) for row in csv.DictReader(file)]
    assert ("odometry", "not_listening") in gaps
    assert [gap for gap in gaps if gap[1] == "lost"] == [("eeg", "lost")]
    assert (tmp_path / "odometry.csv").read_text().startswith("time,x,y,yaw\n")


def test_an_export_replaces_only_an_earlier_one(project, main, tmp_path):
    line = ("debug", project / "run", "g0-u0-e0", "--export")
    (tmp_path / "notes.txt").write_text("mine")
    assert [main(*line, tmp_path)[0] for _ in range(2)] == [0, 0]
    assert (tmp_path / "notes.txt").read_text() == "mine"
    (tmp_path / "odometry.csv").write_text("my own work")
    before = contents(tmp_path)
    status, _, stderr = main(*line, tmp_path)
    assert (status, "odometry.csv" in stderr, contents(tmp_path)) == (2, True, before)
    for place in (project / "run/episodes", tmp_path / "notes.txt"):
        assert main(*line, place)[0] == 2


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_gui_with_no_display_is_refused(project, main, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    status, _, stderr = main("debug", project / "run", "g0-u0-e0", "--gui")
    assert (status, "needs a display" in stderr) == (2, True)


LOOKER = """
class Looker(Mine):
    def reset(self, setup):
        self.sum = 0

    def step(self, tick):
        self.sum += sum(int(e.pixels.sum()) for e in tick.events if isinstance(e, tl.Frame))
        if tick.time > 2:
            return [tl.GiveUp(str(self.sum))]
        return [tl.Drive(turn=0.5), tl.TakeFrame("top"), tl.WakeAt(tick.time + 0.4)]
"""


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb, with Mesa's OpenGL")
@pytest.mark.long
def test_the_window_changes_no_pixel_of_a_camera(tmp_path, command):
    (tmp_path / "mine.py").write_text(STACK + LOOKER)
    line = ("run", "home-fetch", "--stack", "mine.py:Looker", "--users", 1, "--out", "run")
    assert command(*line, *quick(), cwd=tmp_path).returncode == 0
    server = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "640x480x24"]
    with subprocess.Popen(server, stdout=subprocess.PIPE, text=True) as screen:
        try:
            display = f":{screen.stdout.readline().strip()}"
            done = debug(tmp_path / "run", "g0-u0-e0", "--gui", "--json", DISPLAY=display)
        finally:
            screen.terminate()
    result = json.loads(done.stdout)
    assert (result["matches"], "No window" in done.stderr) == (True, False)
    assert int(result["log"][-1]["reason"]) > 0
