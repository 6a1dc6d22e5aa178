"""``twinloop fit``, its file, and ``--user`` in ``synth`` and ``run``."""

import json
import shutil
from pathlib import Path

import mne
import numpy as np
import pytest

import twinloop
from eval.fitting.fitting import FitRequest, fit_to_file
from eval.synthesis.making import synthesise
from eval.synthesis.request import Request
from sensors_sim.fitted.files import fingerprint, read_user, user_text

QUICK = ("--set", "calibration_s=32", "--set", "items=1", "--episodes", 1)
NAME = "=<b>Zoë</b>"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Ada's recording and twin, and Bob, who is the same twin with another lapse share."""
    folder = tmp_path_factory.mktemp("twins")
    strong = {"user.p300_uv": 20}
    synthesise(
        Request(task="p300", out=folder / "ada.fif", device="unicorn", minutes=3, settings=strong)
    )
    fit_to_file(FitRequest(task="p300", path=folder / "ada.fif", out=folder / "ada.json"))
    content = json.loads((folder / "ada.json").read_text()) | {"name": NAME, "warnings": ["<i>Hm"]}
    content["model"]["lapse_share"] = 0.4321
    (folder / "bob.json").write_text(json.dumps(content))
    return folder


@pytest.fixture
def here(made, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(made, tmp_path / "here"))


def volts(path):
    return mne.io.read_raw(path, verbose="error").get_data()


def refusal(main, *arguments):
    status, stdout, stderr = main(*arguments)
    assert (status, stdout) == (2, ""), stderr
    return stderr


@pytest.mark.long
def test_fit_prints_the_traits_and_writes_the_same_readable_file_again(here, main):
    first = Path("ada.json").read_text()
    status, stdout, _ = main("fit", "p300", "ada.fif", "--out", "ada.json", "--overwrite")
    assert (status, Path("ada.json").read_text()) == (0, first)
    content = json.loads(first)
    assert list(content) == ["format", "task", "name", "fitted_on", "traits", "warnings", "model"]
    assert content["fitted_on"]["recordings"] == ["ada.fif"]
    assert content["traits"]
    for name, trait in content["traits"].items():
        (row,) = (line for line in stdout.splitlines() if line.startswith(f"{name} "))
        assert "{:g} ({:g} to {:g})".format(trait["value"], *trait["ci95"]) in row
    assert not [line for line in first.splitlines() if line.strip()[0] in "-0123456789"]
    assert user_text(read_user(Path("ada.json"))) == first


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("blink ada.fif --out new.json", "p300, movement, gesture, cooking"),
        ("p3000 ada.fif --out new.json", "Did you mean 'p300'?"),
        ("p300 ada.fif --out ada.json", "--overwrite"),
        ("p300 ada.fif --out ada.fif --overwrite", "it is the recording to fit"),
        ("p300 . --out ada.fif --overwrite", "may be a recording"),
        ("p300 ada.fif --out no/new.json", "there is no folder"),
        ("p300 ada.fif --out new.json --person eve", "no person 'eve', only: ada"),
        ("p300 ada.fif --out new.json --labels target=x,nontarget=y", "target"),
    ],
)
def test_a_fit_that_is_refused_changes_no_file(here, main, arguments, told):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert told in refusal(main, "fit", *arguments.split())
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("command", ["fit", pytest.param("fidelity", marks=pytest.mark.long)])
def test_microvolts_that_were_stored_as_volts_are_refused_with_the_unit(here, main, command):
    raw = mne.io.read_raw("ada.fif", preload=True, verbose="error").crop(0, 130)
    raw.apply_function(lambda values: 1e6 * values).save("big_raw.fif", verbose="error")
    assert "give 'unit: uV'" in refusal(main, command, "p300", "big_raw.fif", "--out", "big")


@pytest.mark.long
def test_one_of_a_layouts_people_is_picked_by_name(here, main):
    shutil.copy("ada.fif", "eve.fif")
    Path("people.yaml").write_text("person: {file_name: '(\\w+)\\.fif'}")
    Path("stray.xyz").write_text("?")
    line = ("fit", "p300", Path.cwd(), "--layout", "people.yaml", "--out", "eve.json")
    assert "--person: ada, eve." in refusal(main, *line)
    printed = json.loads(main(*line, "--person", "eve", "--json")[1])
    assert (printed["name"], printed["fitted_on"]["recordings"]) == ("eve", ["eve.fif"])
    assert "Skipped stray.xyz: not a known kind of recording." in printed["warnings"]
    assert str(Path.cwd()) not in Path("eve.json").read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_on_windows_is_the_same_user(made, tmp_path, encoding):
    user, file = read_user(made / "bob.json"), tmp_path / "saved.json"
    file.write_text(user_text(user), encoding=encoding, newline="\r\n")
    assert (read_user(file).name, fingerprint(read_user(file))) == (NAME, fingerprint(user))


def swap(old, new):
    return lambda text: text.replace(old, new, 1).encode("cp1252")


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        (lambda text: b"", "it is empty"),
        (lambda text: text[: len(text) // 2].encode(), "cut short"),
        (lambda text: b"time,Cz\n0,1\n", "no fitted user"),
        (lambda text: b'{"format": 1, "groups": []}', "no fitted user"),
        (lambda text: b"[" * 100_000, "no fitted user"),
        (swap('"p300",', '"p300"'), "line 4, column 3: not valid JSON"),
        (swap('"ada"', '"Zoë"'), "Save it as UTF-8"),
        (swap('"format": 1', '"format": 2, "new": 0'), "Upgrade twinloop"),
        (swap('"format": 1', '"format": true'), "no format's number"),
        (swap('"format": 1,', ""), "'format' is missing"),
        (swap('"format": 1', '"format": 1, "name": "x"'), "'name' is given twice"),
        (swap('"seconds": ', '"seconds": NaN, "x": '), "NaN, which is no number"),
        (swap('"task": "p300"', '"task": "P300"'), "Did you mean 'p300'?"),
        (swap('"model": {', '"model": {"extra": 1, '), "in 'model': unknown key 'extra'"),
    ],
)
def test_a_damaged_file_is_named_with_its_fault(here, main, damage, told):
    Path("bad.json").write_bytes(damage(Path("ada.json").read_text()))
    error = refusal(main, "synth", "p300", "--user", "bad.json", "--out", "new.fif")
    assert error.startswith("Error: bad.json")
    assert told in error


def test_a_twins_recording_has_their_montage_and_level_and_new_noise_for_a_seed(here, main):
    line = ("synth", "p300", "--user", "ada.json", "--minutes", 1, "--json", "--out")
    printed = json.loads(main(*line, "a.fif")[1])
    main(*line, "again.fif")
    main(*line, "b.fif", "--seed", 1)
    real = mne.io.read_raw("ada.fif", verbose="error")
    assert (printed["twin"], printed["channels"], printed["sfreq"]) == ("ada", real.ch_names, 250)
    np.testing.assert_array_equal(volts("a.fif"), volts("again.fif"))
    assert abs(np.corrcoef(volts("a.fif")[2], volts("b.fif")[2])[0, 1]) < 0.3
    for name in ("a.fif", "b.fif"):
        levels = (np.median(abs(each), axis=1) for each in (volts(name), real.get_data()))
        np.testing.assert_allclose(*levels, rtol=0.3)


def test_a_twin_goes_through_a_recordings_events_at_some_of_its_channels(here, main):
    real = mne.io.read_raw("ada.fif", verbose="error").crop(0, 40)
    real.save("all_raw.fif", verbose="error")
    real.copy().pick(["Oz", "Fz"]).save("two_raw.fif", verbose="error")
    line = ("synth", "p300", "--user", "ada.json", "--like")
    assert main(*line, "all_raw.fif", "--out", "all.fif")[0] == 0
    assert main(*line, "two_raw.fif", "--out", "two.fif")[0] == 0
    again = mne.io.read_raw("all.fif", verbose="error")
    assert list(again.annotations.description) == list(real.annotations.description)
    np.testing.assert_allclose(again.annotations.onset, real.annotations.onset, atol=1e-4)
    np.testing.assert_array_equal(volts("two.fif"), again.get_data(["Oz", "Fz"]))

    real.copy().rename_channels({"Oz": "O1"}).save("other_raw.fif", verbose="error")
    assert "the twin has no O1" in refusal(main, *line, "other_raw.fif", "--out", "x.fif")
    real.load_data().resample(125).save("slow_raw.fif")
    assert "125 Hz and the twin 250" in refusal(main, *line, "slow_raw.fif", "--out", "x.fif")


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("synth p300 --device muse", "conflicts with --device"),
        ("synth p300 --set user.p300_uv=3", "user.p300_uv has no effect on a fitted user"),
        ("synth movement", "ada.json: it was fitted for p300"),
        ("synth blink", "These tasks take one: p300,"),
        ("run home-fetch --user gone.json", "gone.json: No such file"),
        ("run home-fetch --user .", "it is a folder"),
        ("run home-fetch --user ada.fif", "Recordings are fitted first"),
        ("run home-fetch --user ./ada.json", "one person would count as two"),
        ("run home-fetch --users 3", "--users 3 does not fit --user, which gives 1"),
        ("run home-fetch --replay ada.fif", "Make two runs"),
        ("run home-fetch --set device=muse", "device has no effect"),
        ("run home-fetch --sweep user.artifacts.jaw=true,false", "user.artifacts.jaw has no"),
        ("run home-fetch --set user.artifacts.gaze=false", "user.artifacts.gaze has no"),
        ("run home-request --set user.cognition=mild", "user.cognition has no effect"),
        ("run home-request --set interface=movement", "--set interface=p300"),
        ("run home-day --set checkins_a_day=2", "shows no emotion"),
        ("run story", "take one: home-fetch, home-request, home-day"),
    ],
)
def test_what_does_not_suit_a_twin_is_refused_before_any_work(here, main, arguments, told):
    assert told in refusal(main, *arguments.split(), "--user", "ada.json", "--out", "new.fif")
    assert not Path("new.fif").exists()


def test_a_run_of_twins_reports_resumes_compares_and_reopens_without_their_files(
    here, main, plugin
):
    line = ("run", "home-fetch", *QUICK, "--stack", plugin("Guesser"), "--out", "run")
    line += ("--user", "ada.json", "--user", "bob.json", "--json")
    status, stdout, stderr = main(*line)
    (group,) = json.loads(stdout)["groups"]
    assert (status, group["users"], group["evidence"]) == (0, 2, "fitted twin")
    assert f"{NAME}: <i>Hm" in stderr
    page = Path("run/report.html").read_text()
    assert "Evidence for home-fetch: fitted twin." in page
    assert "=&lt;b&gt;Zoë&lt;/b&gt;: &lt;i&gt;Hm" in page
    assert NAME not in page
    assert f"'{NAME}" in Path("run/episodes.csv").read_text()
    for trait in read_user(Path("ada.json")).traits.values():
        assert "{:g} ({:g} to {:g})".format(trait.value, *trait.ci95) in page

    bob = Path("bob.json")
    bob.write_text(json.dumps(json.loads(bob.read_text()), indent=8))
    assert main(*line)[1] == stdout
    bob.write_text(bob.read_text().replace("0.4321", "0.5"))
    assert "the user in bob.json has changed" in refusal(main, *line)

    bob.unlink()
    again = json.loads(main("debug", "run", "g0-u1-e0", "--json")[1])
    assert (again["person"], again["twin"], again["matches"]) == (NAME, True, True)
    assert again["changes"] == []


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:.*Hm")
def test_twins_are_paired_by_who_they_are_and_a_suite_notices_a_changed_one(here, main, plugin):
    given = {"stack": plugin("Guesser"), "episodes": 1, "settings": {"calibration_s": 32}}
    frame = twinloop.run("home-fetch", out="both", user=["ada.json", Path("bob.json")], **given)
    assert list(frame.person) == ["ada", NAME]
    twinloop.run("home-fetch", out="bob", user="bob.json", **given)
    twinloop.run("home-fetch", out="ada", user="ada.json", **given)
    assert main("compare", "both", "bob")[0] == 0
    assert "no fitted user in common" in refusal(main, "compare", "ada", "bob")

    suite = {"scenarios": "home-fetch", "stacks": given["stack"], "user": "../bob.json"}
    Path("ci").mkdir()
    Path("ci/suite.yaml").write_text(json.dumps(suite | {"set": given["settings"]}))
    assert main("check", "ci/suite.yaml", "--update")[0] == main("check", "ci/suite.yaml")[0] == 0
    Path("bob.json").write_text(Path("bob.json").read_text().replace("0.4321", "0.5"))
    assert "the fitted users was" in refusal(main, "check", "ci/suite.yaml")


@pytest.mark.long
@pytest.mark.parametrize("scenario", ["home-fetch", "home-request"])
def test_a_strong_twin_is_served_and_one_with_no_response_is_not(here, scenario):
    sweep = {"user.response_gain": [1, 0]}
    frame = twinloop.run(scenario, out="run", user="ada.json", episodes=3, sweep=sweep)
    served = frame.groupby("params.user.response_gain").success.sum()
    assert served[1] >= 2
    assert served[0] == 0
