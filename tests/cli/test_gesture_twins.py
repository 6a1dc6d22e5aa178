import json

import pytest

from sensors_sim.recordings import read_layout, read_people

ARMBAND = {"grid": "6", "rate_hz": 250, "gestures": "open,palmar,wrist-bend", "prompt_s": 2.4}


@pytest.fixture(scope="module")
def person(tmp_path_factory):
    """Two sittings of four rounds, with the armband left on."""
    from eval.synthesis.making import synthesise
    from eval.synthesis.request import Request

    folder = tmp_path_factory.mktemp("person")
    settings = ARMBAND | {"user.shift_mm": 0, "user.bad_channels": 0}
    for day in (0, 1):
        out = folder / f"{day}_raw.fif"
        synthesise(Request(task="gesture", out=out, minutes=0.84, day=day, settings=settings))
    return folder


@pytest.fixture(scope="module")
def twin(person, tmp_path_factory):
    from eval.fitting.fitting import FitRequest, fit_to_file

    out = tmp_path_factory.mktemp("twin") / "user.json"
    fit_to_file(FitRequest(task="gesture", path=person, out=out))
    return out


def recording(path):
    return read_people(path, read_layout(None))[0].recordings[0]


def test_the_fit_recovers_a_default_forearm_s_noise(twin):
    from sensors_sim.emg.population import EmgUserSettings, draw_user
    from sensors_sim.seeds import Seed

    noise = draw_user(Seed(0).child("user", 0, "arm"), EmgUserSettings()).noise
    in_bands = 1e6 * noise * 0.8**0.5  # they span 0.1 to 0.5 of the rate
    rest = json.loads(twin.read_text())["traits"]["rest_uv"]["value"]
    assert rest == pytest.approx(in_bands, rel=0.15)


def test_synth_writes_the_twin_s_channels_labels_and_holds(main, twin, tmp_path):
    status, _, err = main("synth", "gesture", "--user", twin, "--out", tmp_path / "a_raw.fif")
    assert status == 0, err
    made = recording(tmp_path / "a_raw.fif")
    assert (len(made.streams[0].channels), made.streams[0].sfreq) == (6, 250)
    assert [note.duration for note in made.annotations] == pytest.approx([2.4] * 20, abs=0.01)
    assert {note.label for note in made.annotations} == {"rest", "open", "palmar", "wrist-bend"}


def test_synth_copies_a_recording_s_marks(main, twin, person, tmp_path):
    like, out = person / "1_raw.fif", tmp_path / "a_raw.fif"
    assert main("synth", "gesture", "--user", twin, "--like", like, "--out", out)[0] == 0
    real, made = recording(like), recording(out)
    assert made.annotations == real.annotations
    assert made.streams[0].data.shape == real.streams[0].data.shape
    assert made.streams[0].data.std() == pytest.approx(real.streams[0].data.std(), rel=0.4)


def test_what_the_file_decides_cannot_be_set(main, twin, tmp_path):
    synth = "synth", "gesture", "--out", tmp_path / "a_raw.fif"
    run = "run", "prosthesis", "--out", tmp_path / "run"
    for command, setting, told in (
        (synth, "grid=8", "file decides"),
        (run, "user.shift_mm=3", "file decides"),
        (run, "grid=8", "the twin has 6"),
    ):
        status, _, err = main(*command, "--user", twin, "--set", setting)
        assert status == 2
        assert told in " ".join(err.split())


@pytest.mark.long
def test_a_twin_works_the_hand_by_its_signal_alone(main, twin, tmp_path):
    def completion(gain):
        out = tmp_path / str(gain)
        options = "--episodes", 2, "--jobs", 1, "--set", f"user.response_gain={gain}", "--json"
        status, text, err = main("run", "prosthesis", "--user", twin, "--out", out, *options)
        assert status == 0, err
        return json.loads(text)["groups"][0]["metrics"]["completion"]["mean"]

    assert completion(1) > 0.8
    assert completion(0) < 0.5


@pytest.mark.long
def test_the_study_predicts_a_simulated_person(person):
    from eval.fidelity.gesture import STUDY
    from sensors_sim.seeds import Seed

    findings = STUDY.examine(read_people(person, read_layout(None))[0], Seed(0))
    assert len(findings.decoders) >= 6
    assert findings.decoders[0].twin == pytest.approx(findings.decoders[0].real, abs=0.1)
    assert findings.closed_loop[0].twin == pytest.approx(findings.closed_loop[0].real, abs=0.2)
    spectra = findings.likeness.differences[0]
    assert spectra.twin < spectra.earlier + 1
    assert findings.user.fitted_on.recordings == ("0_raw.fif",)


@pytest.mark.long
def test_a_real_grid_makes_a_small_file(main, real_data, root, tmp_path):
    layout, out = root / "examples" / "layouts" / "emg-hd-flexemg.yaml", tmp_path / "user.json"
    folder = real_data / "emg-hd-flexemg"
    status, _, err = main(
        "fit", "gesture", folder, "--person", "002", "--layout", layout, "--out", out
    )
    assert status == 0, err
    assert out.stat().st_size < 70_000
    content = json.loads(out.read_text())
    assert content["model"]["step"] == pytest.approx(3.0518, abs=1e-3)  # the converter's, in µV
    assert 2.5 < content["traits"]["rest_uv"]["value"] < 6  # its rests are not labelled
