"""``fit cooking`` on a room whose air follows a formula, and on simulated homes."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from eval.fitting.air.exchange import impulse_response
from eval.fitting.cooking import fit_logs
from sensors_sim.air.logs import AirLog
from sensors_sim.air.quantities import CO2, DAY_MIN, HEAT, PM25, WATER
from sensors_sim.errors import InputError
from sensors_sim.fitted.air.readings import added_by
from sensors_sim.fitted.files import read_user, user_text
from sensors_sim.recordings import RecordedPerson
from sensors_sim.seeds import Seed
from twin.household.fitted import live_as_fitted
from twin.household.home import HouseholdSettings, draw_household
from twin.household.weeks import live

NOBODY = RecordedPerson(name="home", path=Path(), recordings=(), warnings=())
AIRING, REMOVAL, FLAME, SMOKE = 1.2, 2.0, 1500.0, 300.0


def room(days=4, floor=0.0):
    """One shut room, with 30 minutes of cooking at about 8, 13 and 19 o'clock."""
    rng, minutes = np.random.default_rng(0), days * DAY_MIN
    cooking = np.zeros(minutes, bool)
    for start in np.add.outer(np.arange(days) * DAY_MIN, [480, 780, 1140]).ravel():
        cooking[start + rng.integers(-20, 20) :][:30] = True

    def filled(source, rate):
        keep = np.exp(-rate / 60)
        return lfilter([0, (1 - keep) * source / rate], [1, -keep], cooking)

    values = np.full((6, minutes), np.nan)
    values[CO2] = np.round(420 + filled(FLAME, AIRING) + rng.normal(0, 4, minutes))
    values[PM25] = (6 + filled(SMOKE, REMOVAL) + rng.normal(0, 0.5, minutes)).clip(floor)
    return AirLog(values=values, cooking=cooking, has_row=np.ones(minutes, bool))


def lived(user, days=20, day=0, seed=1, **gains):
    return live_as_fitted(user.model, HouseholdSettings(**gains), day, days * DAY_MIN, Seed(seed))


@pytest.fixture(scope="module")
def user():
    return fit_logs(NOBODY, [room()])


@pytest.fixture
def file(user, tmp_path):
    (tmp_path / "home.json").write_text(user_text(user))
    return tmp_path / "home.json"


def test_the_room_s_rates_and_sources_are_recovered(user):
    for name, true, within in (
        ("airing_per_h", AIRING, 0.1),
        ("pm25_removal_per_h", REMOVAL, 0.4),  # the fit gives some to a second room
        ("co2_cooking_ppm_per_h", FLAME, 0.25),
        ("pm25_cooking_ug_m3_per_h", SMOKE, 0.25),
        ("meals_a_day", 3, 0.01),
        ("meal_min", 30, 0.01),
    ):
        found = user.traits[name]
        assert found.value == pytest.approx(true, rel=within), name
        assert found.ci95[0] <= true <= found.ci95[1], name


def test_the_twin_lives_like_the_room(user):
    real, twin = room(), lived(user)
    assert twin.quantities() == ["co2", "pm25"]
    assert twin.cooking.mean() == pytest.approx(real.cooking.mean(), rel=0.3)
    starts = np.array([start for start, _ in twin.meals()]) % DAY_MIN
    assert np.mean(np.abs(starts[:, None] - [480, 780, 1140]).min(axis=1) < 90) > 0.75
    for row in (CO2, PM25):
        ours, theirs = (log.values[row, log.cooking].mean() for log in (twin, real))
        assert ours == pytest.approx(theirs, rel=0.3)
    assert (twin.values[CO2] % 1 == 0).all()


def test_the_closed_form_is_the_mass_balance(user):
    model, puff = user.model.model_copy(update={"mixing_per_h": 4.0}), np.zeros((2, 120))
    puff[:, 1] = 60
    left = impulse_response(model.airing_per_h, 4.0, (np.arange(118) + 0.5) / 60)
    assert added_by(model, puff)[0, 2:] == pytest.approx(left, rel=0.01)


def test_labels_that_mean_nothing_give_a_twin_whose_meals_do_not_show():
    log = room()
    twin = lived(fit_logs(NOBODY, [replace(log, cooking=np.roll(log.cooking, -90))]))
    assert twin.values[PM25, twin.cooking].mean() < 1.5 * twin.values[PM25, ~twin.cooking].mean()


def test_without_its_response_the_air_says_nothing_of_the_meals(user):
    habits = user.model.habits.model_copy(update={"starts_per_h": (0.5,) * 24})
    other = replace(user, model=user.model.model_copy(update={"habits": habits}))
    for gain in (0, 1):
        one, two = (lived(each, 2, response_gain=gain).values for each in (user, other))
        assert np.array_equal(one, two, equal_nan=True) == (gain == 0)


def test_only_later_days_drift(user):
    first, again, later = (lived(user, 2, day) for day in (0, 0, 3))
    assert np.array_equal(first.values, again.values, equal_nan=True)
    assert (first.cooking == later.cooking).all()
    assert (first.values[CO2] != later.values[CO2]).any()


def test_the_monitor_s_floor_is_kept():
    real = room(floor=10)
    twin = lived(fit_logs(NOBODY, [real])).values[PM25]
    assert twin.min() == 10
    assert np.mean(twin == 10) == pytest.approx(np.mean(real.values[PM25] == 10), abs=0.08)


def test_a_slow_monitor_with_gaps_a_stuck_sensor_and_error_codes_is_fitted():
    log = room()
    log.has_row[np.arange(len(log)) % 2 == 1] = log.has_row[3000:3100] = False
    log.values[HEAT], log.values[PM25, 100:2000:200] = 28, -9999
    log.values[WATER] = 50 + np.sin(np.arange(len(log)) / 100)
    log.values[:, ~log.has_row] = np.nan
    user = fit_logs(NOBODY, [replace(log, time_of_day=None)])
    assert user.traits["airing_per_h"].value == pytest.approx(AIRING, rel=0.15)
    assert user.traits["meals_a_day"].value == pytest.approx(3, rel=0.1)
    assert "temperature is left out" in str(user.warnings)
    assert "10 readings of pm25" in str(user.warnings)
    twin = lived(user, 3)
    assert not twin.has_row[1::2].any()
    assert np.nanmean(twin.values[WATER]) == pytest.approx(50, abs=2)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda log: log.between(0, 900), "at least 20 hours"),
        (
            lambda log: replace(log, cooking=log.cooking & (np.arange(len(log)) < 600)),
            "2 hot meals",
        ),
        (lambda log: replace(log, cooking=~log.cooking), "over half"),
        (lambda log: replace(log, values=log.values * 0 + 500), "readings that change"),
        (
            lambda log: replace(log, values=np.where(np.arange(len(log)) % 15, np.nan, log.values)),
            "15 minutes apart",
        ),
    ],
)
def test_refusals_say_what_is_needed(spoil, words):
    with pytest.raises(InputError, match=words):
        fit_logs(NOBODY, [spoil(room())])


@pytest.mark.parametrize(
    ("key", "value"),
    [("airing_per_h", -1), ("sources_together", [[1, 1], [1, 1]]), ("backgrounds_together", [[1]])],
)
def test_a_spoilt_file_names_its_key(file, key, value):
    content = json.loads(file.read_text())
    content["model"][key] = value
    file.write_text(json.dumps(content))
    with pytest.raises(InputError, match=key):
        read_user(file)


def test_synth_takes_the_twin_and_a_log_to_be_like(main, file, tmp_path):
    full, out = tmp_path / "full.csv", tmp_path / "twin.csv"
    assert main("synth", "cooking", "--minutes", 600, "--out", full)[0] == 0
    status, text, _ = main(
        "synth", "cooking", "--user", file, "--like", full, "--out", out, "--json"
    )
    assert (status, json.loads(text)["kinds"]) == (0, ["co2", "pm25"])
    assert "no humidity, no2, temperature, voc" in json.loads(text)["warnings"][0]
    assert pd.read_csv(out).time.str[11:].equals(pd.read_csv(full).time.str[11:])
    arguments = "--user", file, "--set", "user.stove=gas", "--out", tmp_path / "gas.csv"
    status, _, error = main("synth", "cooking", *arguments)
    assert (status, "user.stove has no effect" in error) == (2, True)


@pytest.mark.long
def test_the_diary_finds_the_twin_s_meals(main, file, tmp_path):
    lengths = "--set", "days=4", "--set", "calibration_days=7", "--episodes", 1, "--jobs", 1
    status, *_ = main("run", "cooking-diary", "--user", file, *lengths, "--out", tmp_path / "run")
    (group,) = json.loads((tmp_path / "run" / "summary.json").read_text())["groups"]
    assert status == 0
    assert group["metrics"]["f1_instance"]["mean"] > 0.6


@pytest.mark.long
def test_simulated_homes_are_told_apart_by_air_exchange_and_fumes():
    settings, found = HouseholdSettings(stove="gas"), []
    for airing, fumes in ((0.35, 0.5), (0.9, 2.0)):
        home = replace(draw_household(Seed(400), settings), airing_per_h=airing, fumes=fumes)
        log = live(home, settings, 0, 14 * DAY_MIN, Seed(400))[1]
        found.append(fit_logs(NOBODY, [log]).traits)
        low, high = found[-1]["airing_per_h"].ci95
        assert low <= airing <= high < 2.2 * low
    mild, smoky = (each["pm25_cooking_ug_m3_per_h"].value for each in found)
    assert smoky / mild == pytest.approx(4, rel=0.4)
