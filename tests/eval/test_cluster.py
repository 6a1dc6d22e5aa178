"""Batches on a real Dask scheduler, whose workers cannot read the client's files."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

import twinloop
from eval.results.folder import RunFolder

pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

# Every Python of a worker runs this first. Where the system allows, the folder is also covered.
NO_READING = """
import sys

def refuse(event, arguments):
    if event == "open" and str(arguments[0]).startswith({folder!r}):
        raise FileNotFoundError(arguments[0])

sys.addaudithook(refuse)
"""


class Cluster:
    def __init__(self, root, folders, cleanup):
        self._root, self._folders, self._cleanup = root, folders, cleanup
        self.private = folders.mktemp("private")
        self.scheduler, self.address = self._node(folders.mktemp("scheduler"))

    def add_worker(self, altered=None):
        """``altered`` names one of our packages, of which the worker has another edition."""
        home = self._folders.mktemp("worker")
        (home / "sitecustomize.py").write_text(NO_READING.format(folder=str(self.private)))
        if altered:
            shutil.copytree(self._root / altered, home / altered)
            (home / altered / "addition.py").write_text("NEW = True\n")
        cover = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"']
        cover.append(self.private)
        if not shutil.which("unshare") or subprocess.run([*cover, "true"]).returncode:
            cover = []
        return self._node(home, self.address, prefix=cover)[0]

    def _node(self, home, *arguments, prefix=()):
        process = subprocess.Popen(
            [*prefix, sys.executable, "-P", self._root / "tests/plugins/dask_node.py", *arguments],
            cwd=home,
            env=os.environ | {"PYTHONPATH": str(home), "TMPDIR": str(home), "OMP_NUM_THREADS": "2"},
            stdout=subprocess.PIPE,
            text=True,
        )
        self._cleanup.enter_context(process)
        self._cleanup.callback(process.kill)
        address = process.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        return process, address


@pytest.fixture
def cluster(root, tmp_path_factory):
    with ExitStack() as cleanup:
        made = Cluster(root, tmp_path_factory, cleanup)
        for file in ("tests/plugins/stacks.py", "tests/plugins/unruly.py", "twin/home/flat.yaml"):
            shutil.copy(root / file, made.private)
        yield made


def batch(cluster, signals, out):
    return (
        *("run", "home-fetch", "--users", 3, "--episodes", 3, "--set", "calibration_s=32"),
        *("--stack", f"{cluster.private}/unruly.py:Held", "--set", f"stack.signals={signals.path}"),
        *("--set", f"home.layout={cluster.private}/flat.yaml", "--out", out),
    )


def stored(out):
    return len(list(out.glob("episodes/*.json")))


@pytest.mark.long
def test_a_cluster_that_loses_a_worker_gives_the_digest_of_two_jobs(
    tmp_path, cluster, signals, start, main, wait_for, gone
):
    out = tmp_path / "cluster"
    signals.hold()
    process = start(*batch(cluster, signals, out), "--scheduler", cluster.address)
    wait_for(lambda: "no workers. Waiting" in process.told())
    doomed = cluster.add_worker()
    (its_process,) = wait_for(signals.pids)
    cluster.add_worker()
    wait_for(lambda: len(signals.pids()) == 2 and stored(out) == 2)  # no person has ended yet
    doomed.kill()
    wait_for(lambda: gone(its_process))
    signals.release()
    assert process.wait(120) == 0, process.told()
    assert signals.steps() == 9 + 1
    assert not any(record.error for record in RunFolder.open(out).records())
    status, printed, _ = main(*batch(cluster, signals, tmp_path / "here"), "--jobs", 2, "--json")
    assert status == 0
    assert json.loads(printed)["digest"] == json.loads((out / "summary.json").read_text())["digest"]


def test_recordings_reach_the_workers_and_the_watchdog_stands_there(tmp_path, cluster, main):
    cluster.add_worker()
    recording = cluster.private / "person_raw.fif"
    assert main("synth", "p300", "--minutes", 3, "--out", recording)[0] == 0
    options = {"stack.fault": "hang", "stack.marker": str(tmp_path / "calls")}
    table = twinloop.run(
        "home-fetch",
        out=tmp_path / "run",
        replay=recording,
        episodes=2,
        stack=f"{cluster.private}/stacks.py:Faulty",
        settings={"calibration_s": 32} | options,
        stack_timeout=2,
        scheduler=cluster.address,
    )
    assert list(table.cause) == ["stack_timeout", "no_choice"]
    assert "in misbehave" in next(RunFolder.open(tmp_path / "run").records()).error


@pytest.mark.long
def test_a_fitted_user_reaches_the_workers(tmp_path, cluster, main):
    cluster.add_worker()
    recording, twin = cluster.private / "twin_raw.fif", cluster.private / "twin.json"
    assert main("synth", "p300", "--device", "unicorn", "--minutes", 3, "--out", recording)[0] == 0
    assert main("fit", "p300", recording, "--out", twin)[0] == 0
    asked = {"user": twin, "episodes": 1, "settings": {"calibration_s": 60, "time_limit_s": 40}}
    far = twinloop.run("home-fetch", out=tmp_path / "far", scheduler=cluster.address, **asked)
    near = twinloop.run("home-fetch", out=tmp_path / "near", **asked)
    assert far.attrs["summary"]["digest"] == near.attrs["summary"]["digest"]
    assert "user.flash_auc" in far


@pytest.mark.long
def test_a_killed_client_frees_the_workers_and_a_lost_scheduler_ends_the_batch(
    tmp_path, cluster, signals, start, wait_for, gone
):
    cluster.add_worker()
    out = tmp_path / "run"
    arguments = (*batch(cluster, signals, out), "--scheduler", cluster.address)
    signals.hold("hang")
    process = start(*arguments, "--stack-timeout", 600)
    (hung,) = wait_for(signals.pids)
    wait_for(lambda: stored(out) == 1)
    process.kill()
    wait_for(lambda: gone(hung))
    process = start(*arguments, "--stack-timeout", 600)
    wait_for(lambda: stored(out) == 2)
    cluster.scheduler.kill()
    assert process.wait(120) == 1
    assert "scheduler is gone" in process.told()
    assert "Traceback" not in process.told()


def test_a_worker_with_other_code_is_refused(tmp_path, cluster, signals, main):
    cluster.add_worker(altered="agents")
    status, _, told = main(*batch(cluster, signals, tmp_path), "--scheduler", cluster.address)
    assert (status, stored(tmp_path)) == (2, 0)
    assert "is refused: the built-in code in agents/" in told


def test_a_bad_address_is_bad_input_and_makes_no_folder(tmp_path, plugin, main, monkeypatch):
    def refused(*flags):
        arguments = ("home-fetch", "--stack", plugin("Quitter"), "--out", tmp_path / "run")
        status, _, told = main("run", *arguments, "--scheduler", *flags)
        assert (status, (tmp_path / "run").exists()) == (2, False)
        return told

    for address in (
        "",
        "127.0.0.1",
        "tcp://127.0.0.1:port",
        "127.0.0.1:99999",
        "ftp://127.0.0.1:1",
    ):
        assert "is no address" in refused(address)
    monkeypatch.setattr("eval.batch.cluster.connection.CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        assert "No Dask scheduler answers" in refused(address)
        assert "Keep one" in refused(address, "--jobs", 1)
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "pip install 'twinloop[dask]'" in refused(address)
