"""What the real command leaves behind when it is stopped, killed or out of room."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def batch(root, signals, out, stack="Held", users=2):
    return (
        *("run", "home-fetch", "--users", users, "--episodes", 3, "--set", "calibration_s=32"),
        *("--stack", f"{root}/tests/plugins/unruly.py:{stack}", "--out", out),
        *("--set", f"stack.signals={signals.path}"),
    )


def stored(out):
    return {file: file.read_bytes() for file in out.glob("episodes/*.json")}


def digest(out):
    return json.loads((out / "summary.json").read_text())["digest"]


@pytest.mark.long
def test_a_batch_stopped_in_every_way_and_resumed_equals_one_on_two_jobs(
    tmp_path, root, signals, start, main, wait_for, gone
):
    out = tmp_path / "run"
    arguments = batch(root, signals, out)

    def held_after(episodes):
        process = start(*arguments)
        (worker,) = wait_for(signals.pids)
        (signals.path / f"held-{worker}").unlink()
        wait_for(lambda: len(stored(out)) == episodes)
        return process, worker

    signals.hold()
    process, worker = held_after(1)
    status, _, told = main("report", out)
    assert (status, "only 1 of 6" in told) == (0, True)
    status, _, told = main(*arguments)
    assert (status, "in use" in told) == (2, True)
    os.killpg(process.pid, signal.SIGINT)  # Ctrl-C
    assert process.wait(60) == 130
    assert "the same command resumes" in process.told()
    assert "Traceback" not in process.told()
    assert gone(worker)

    signals.hold("hang")
    process, worker = held_after(2)
    process.kill()
    wait_for(lambda: gone(worker))
    kept = stored(out)

    signals.hold()
    process, worker = held_after(3)
    os.kill(worker, signal.SIGKILL)
    signals.release()
    assert process.wait(120) == 0
    assert kept.items() <= stored(out).items()
    assert signals.steps() == 6 + 3  # only the three that were cut short ran twice

    assert main(*batch(root, signals, tmp_path / "two"), "--jobs", 2)[0] == 0
    assert digest(out) == digest(tmp_path / "two")


@pytest.mark.long
def test_a_stacks_children_neither_stall_the_batch_nor_outlive_it(
    tmp_path, root, signals, start, wait_for, gone
):
    process = start(*batch(root, signals, tmp_path / "run", "Breeder", users=1))
    assert process.wait(120) == 0
    assert "failed" not in process.told()
    assert len(signals.pids("child")) == 2
    wait_for(lambda: all(map(gone, signals.pids("child"))))


def test_a_full_disk_and_half_written_files_cost_nothing_that_was_finished(
    tmp_path, root, signals, main
):
    import resource

    out = tmp_path / "run"
    arguments = batch(root, signals, out, users=1)
    assert main(*arguments)[0] == 0
    first, report, episodes = digest(out), (out / "report.html").read_bytes(), stored(out)

    def without_room(limit):
        ended = subprocess.run(
            [Path(sys.executable).with_name("twinloop"), *map(str, arguments)],
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        )
        assert ended.returncode == 1
        assert "Make room" in ended.stderr
        assert "Traceback" not in ended.stderr
        assert (out / "report.html").read_bytes() == report
        assert stored(out) == episodes
        assert not list(out.rglob("*.partial"))
        return ended.stderr

    assert "run.json" in without_room(100)
    assert "report.html" in without_room(len(report) // 2)

    lost = min(episodes)
    for file in (lost, out / "run.json", out / "report.html"):
        Path(shutil.copy(file, f"{file}.partial")).write_text('{"format"')
    lost.unlink()
    assert main(*arguments)[0] == 0
    assert digest(out) == first
    assert not list(out.rglob("*.partial"))
