import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

# Tests run side by side, so each keeps to one core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real_data():
    """The folder of real recordings, which are not part of the project."""
    folder = Path(os.environ.get("TWINLOOP_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no real recordings: put them in ../shared/data or set TWINLOOP_DATA")
    return folder


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def plugin():
    """The --stack text of one of the tests' own stacks."""
    return lambda name: f"{ROOT / 'tests' / 'plugins' / 'stacks.py'}:{name}"


@pytest.fixture(scope="session")
def command():
    """Runs the installed command in a process of its own."""

    def run(*arguments, cwd=None):
        line = [Path(sys.executable).with_name("twinloop"), *map(str, arguments)]
        return subprocess.run(line, capture_output=True, text=True, cwd=cwd, timeout=600)

    return run


@pytest.fixture
def main(monkeypatch, capfd):
    """Runs the command in this process, which is quicker. Gives (status, stdout, stderr)."""
    from twinloop import cli

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["twinloop", *map(str, arguments)])
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capfd.readouterr()

    return run


@pytest.fixture(scope="session")
def known_mover():
    """The model of a twin who glances at the cue, and whose rhythms fall by 6 and 2 dB."""
    import numpy as np

    from eval.fitting.eeg.ongoing import fit_ongoing
    from sensors_sim.fitted.eeg.movement import MovementModel

    channels = ("F3", "F4", "C3", "Cz", "C4", "CP3", "CP4")
    white = 1e-5 * np.random.default_rng(0).standard_normal((len(channels), 120 * 160))
    glance = {
        "kind": "gaze",
        "follows": "cue",
        "start_s": 0.1,
        "course_uv": [-5, -12, -15, -12, -5],
        "pattern": [1, -1, 0.8, 0, -0.8, 0.53, -0.53],
        "spread": 0,
    }
    rhythms = [
        {
            "band": band,
            "filter": [float(name == site) for name in channels],
            "pattern": [float(name == site) for name in channels],
            "moving_db": {opposite: -6, own: -2},
            "rebound_db": {opposite: 4 * (band == "beta"), own: 0},
        }
        for band in ("alpha", "beta")
        for site, opposite, own in (("C3", "right", "left"), ("C4", "left", "right"))
    ]
    return MovementModel(
        ongoing=fit_ongoing([white], 160.0, channels)[0],
        waves=[glance],
        rhythms=rhythms,
        timing={"reaction_s": 0.5, "sustained": 1, "rebound_s": 1.3},
    )
