"""The command around a study whose findings are known."""

import base64
import csv
import json
import re
import shutil

import numpy as np
import pytest
from scipy.stats import spearmanr

from eval.fidelity.findings import Curves, Difference, Findings, Likeness, Pattern, Prediction
from eval.fidelity.study import Study
from eval.fidelity.summary import rank_correlation
from sensors_sim.errors import InputError
from sensors_sim.fitted.user import Estimate, FittedUser, Origin
from sensors_sim.settings import Settings

REAL = [0.9, 0.8, 0.7, 0.6]
TWINS = {"ann": [0.94, 0.8, 0.6, 0.65], "bob": [0.88, 0.8, 0.7, 0.6]}
ODD_NAME = "=<b>$x$"


def examine(person, _seed):
    if person.name.startswith("short"):
        raise InputError(f"{person.name}: it needs 60 s.")
    sides = {"real": [1.0, 2.0, 3.0], "twin": [1.0, -2.0, 4.0]}
    curves = Curves(title=person.name, x_label="s", y_label="µV", x=[0, 1, 2], **sides)
    maps = Pattern(title="Peak", unit="µV", channels=["Cz", "C3", "Pz"], **sides)
    lines = Pattern(title="Power", unit="dB", channels=["a", "b", "c"], **sides)
    traits = {"p300_uv": Estimate(value=3, ci95=(2, 4))}
    origin = Origin(recordings=("1.csv",), seconds=1, trials={})
    drawn = [curves] if person.name == ODD_NAME else []
    return Findings(
        name=person.name,
        decoders=[
            Prediction(name=f"decoder {k}", real=REAL[k], twin=twin, earlier=None)
            for k, twin in enumerate(TWINS.get(person.name, REAL))
        ],
        closed_loop=[Prediction(name="Right choice", real=0.5, twin=0.75, earlier=0.4)]
        * (person.name != "bob"),
        likeness=Likeness(
            differences=[Difference(name="spectrum_db", twin=1.5, earlier=1.0)],
            traces=drawn,
            spectra=[],
            tails=[],
            patterns=[lines] * len(drawn),
        ),
        responses=drawn,
        response_patterns=[maps] * len(drawn),
        traits=traits,
        warnings=[f"{person.name} blinked", "Few trials."],
        user=FittedUser(
            task="p300", name=person.name, fitted_on=origin, traits=traits, model=Settings()
        ),
    )


@pytest.fixture
def fidelity(main, monkeypatch, tmp_path):
    study = Study(examine=examine, method="Known.", loop_method="Known.")
    monkeypatch.setattr("eval.fidelity.examining._study", lambda _: study)
    monkeypatch.chdir(tmp_path)
    for number, name in enumerate(("ann", "bob", "short", "shorter", ODD_NAME)):
        rows = np.c_[np.arange(50) / 100, np.random.default_rng(number).normal(0, 10, 50)]
        np.savetxt(f"{name}.csv", rows, delimiter=",", header="time,Cz", comments="")
    return lambda *arguments: main("fidelity", "p300", *arguments, "--out", "out")


def test_a_refusal_always_says_whom_it_is_about(fidelity, monkeypatch):
    def refusing(person, seed):
        if person.name == "bob":
            raise InputError("Too few stretches.")
        return examine(person, seed)

    study = Study(examine=refusing, method="", loop_method="")
    monkeypatch.setattr("eval.fidelity.examining._study", lambda _: study)
    status, _, err = fidelity("ann.csv", "bob.csv")
    assert (status, err.splitlines()[-1]) == (2, "Error: bob: Too few stretches.")


def test_a_home_that_is_too_short_is_told_that_the_fit_sees_a_part(main, tmp_path):
    home = tmp_path / "home.csv"
    main("synth", "cooking", "--minutes", 1800, "--out", home)
    status, _, err = main("fidelity", "cooking", home, "--out", tmp_path / "out")
    assert status == 2
    assert "Record at least 20 hours" in err
    assert "sees only the earlier part" in err


def test_the_summary_holds_the_means_of_the_peoples_errors(fidelity, tmp_path):
    status, out, err = fidelity("ann.csv", "bob.csv", "--json")
    result = json.loads(out)
    assert status == 0
    assert "2 of 2 people" in err
    assert result["warnings"][:2] == ["ann blinked", "ann: Few trials."]
    assert result == json.loads((tmp_path / "out" / "fidelity.json").read_text())
    twin = {name: each["twin"] and each["twin"]["mean"] for name, each in result["summary"].items()}
    assert twin == pytest.approx(
        {
            "reference_error": 0.03,
            "reference_bias": 0.01,
            "decoder_error": 0.21 / 8,
            "decoder_bias": -0.03 / 8,
            "rank_correlation": 0.9,
            "closed_loop_error": 0.25,
            "closed_loop_bias": 0.25,
            "spectrum_db": 1.5,
            "spectrum_worst_db": None,
            "discriminator_auc": None,
        }
    )
    assert result["summary"]["reference_error"]["earlier"] is None
    loop = result["summary"]["closed_loop_bias"]["earlier"]
    assert loop == {"mean": pytest.approx(-0.1), "ci95": None, "people": 1}
    assert json.loads((tmp_path / "out" / "users" / "ann.json").read_text())["name"] == "ann"


def test_namesakes_are_told_apart_by_their_folders(fidelity, tmp_path):
    for name in ("ann", "bob"):
        (tmp_path / name).mkdir()
        shutil.copy(f"{name}.csv", f"{name}/day.csv")
    result = json.loads(fidelity("ann/day.csv", "bob/day.csv", "--json")[1])
    assert [each["user_file"] for each in result["people"]] == [
        "users/ann_day.json",
        "users/bob_day.json",
    ]
    assert "bob/day blinked" in result["warnings"]


def test_ranks_are_spearmans_and_a_twin_that_ranks_nothing_scores_0():
    real, twin = [0.9, 0.7, 0.7, 0.5, 0.6], [0.8, 0.9, 0.6, 0.6, 0.5]
    assert rank_correlation(real, twin) == pytest.approx(spearmanr(real, twin).statistic)
    assert rank_correlation(real, [1.0] * 5) == 0
    assert rank_correlation([1.0] * 5, twin) is None


def test_a_name_stays_text_and_a_second_run_replaces_the_first(fidelity, tmp_path):
    assert fidelity("ann.csv")[0] == 0
    status, out, _ = fidelity(f"{ODD_NAME}.csv")
    assert status == 0
    assert ODD_NAME in out
    folder = tmp_path / "out"
    page = (folder / "report.html").read_text()
    images = [base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]+)', page)]
    assert len(images) == 6
    for text in (page, "".join(images)):
        assert "<b>" not in text
        assert "=&lt;b&gt;$x$" in text
    with (folder / "fidelity.csv").open(encoding="utf-8") as file:
        assert {row["person"] for row in csv.DictReader(file)} == {f"'{ODD_NAME}"}
    assert [each.name for each in (folder / "users").iterdir()] == ["_b_x_.json"]

    (folder / "users" / "mine.json").write_text("{}")
    status, _, err = fidelity("ann.csv")
    assert status == 2
    assert "holds other files, such as users/mine.json" in err


def test_one_of_a_paths_many_people_is_left_out_in_plain_sight(fidelity, tmp_path):
    (tmp_path / "people.yaml").write_text("person: {file_name: '(ann|short)[.]'}\n")
    status, out, err = fidelity(".", "--layout", "people.yaml")
    assert status == 0
    assert "short is left out: it needs 60 s." in err
    assert "Left out: 1 of 2 people" in out
    assert "1 more could not be studied" in (tmp_path / "out" / "report.html").read_text()

    (tmp_path / "people.yaml").write_text("person: {file_name: '(short.*)[.]'}\n")
    status, _, err = fidelity(".", "--layout", "people.yaml")
    assert status == 2
    assert "None of the 2 people can be studied" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ann.csv", "short.csv"], "short: it needs 60 s."),
        (["ann.csv", "ann.csv"], "Give it once"),
        (["ann.csv", "copy.csv"], "copy.csv holds the same signal as ann.csv"),
        (["nobody.csv"], "nobody.csv"),
        (["ann.csv", "--seed", "-1"], "--seed must be"),
        (["ann.csv", "--jobs", "0"], "--jobs must be"),
    ],
)
def test_bad_input_is_refused_and_leaves_no_folder(fidelity, tmp_path, arguments, message):
    shutil.copy("ann.csv", "copy.csv")
    status, out, err = fidelity(*arguments)
    assert (status, out) == (2, "")
    assert message in err
    assert not (tmp_path / "out").exists()


def test_another_runs_report_and_a_task_without_twins_are_refused(fidelity, main, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "report.html").write_text("mine")
    assert "holds other files, such as report.html" in fidelity("ann.csv")[2]
    assert (tmp_path / "out" / "report.html").read_text() == "mine"
    assert "is a file" in main("fidelity", "p300", "ann.csv", "--out", "bob.csv")[2]
    assert "Choose from: p300" in main("fidelity", "blink", "ann.csv", "--out", "new")[2]
