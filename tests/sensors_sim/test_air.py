"""Room air against closed forms, and the household that fills it."""

from dataclasses import replace

import numpy as np
import pytest

from sensors_sim.air.balance import Conditions, room_air, saturation_g_m3
from sensors_sim.air.monitor import readings
from sensors_sim.air.quantities import CO2, DAY_MIN, HEAT, NO2, WATER
from sensors_sim.seeds import Seed
from twin.household.home import HouseholdSettings, draw_household
from twin.household.weeks import live


def co2_with_one_person(door, airing):
    sources, outdoors = np.zeros((2, 6, 300)), np.zeros((6, 300))
    sources[0, CO2, 1:], outdoors[CO2] = 18_000, 420
    rates = np.full((2, 300), airing)
    return room_air(
        Conditions(
            volumes_m3=(30, 120),
            sources=sources,
            airing_per_h=rates,
            door_m3_h=np.full(300, door),
            outdoors=outdoors,
            surfaces=np.zeros((6, 300)),
        )
    )[:, CO2, 1:]


def test_a_shut_room_fills_as_the_closed_form_says():
    kitchen, rest = co2_with_one_person(door=0.0, airing=0.5)
    hours = np.arange(299) / 60
    assert kitchen == pytest.approx(420 + 18_000 / 15 * (1 - np.exp(-0.5 * hours)), rel=1e-4)
    assert rest == pytest.approx(420)


def test_an_open_door_loses_no_gas():
    kitchen, rest = co2_with_one_person(door=100.0, airing=1e-6) - 420
    assert 30 * kitchen[240] + 120 * rest[240] == pytest.approx(4 * 18_000, rel=1e-4)
    assert kitchen[240] > rest[240] > 0


def test_saturated_air_holds_what_the_tables_give():
    assert saturation_g_m3(np.array([0.0, 20, 30])) == pytest.approx([4.85, 17.3, 30.4], rel=0.01)


def test_the_monitor_lags_a_step_and_loses_whole_minutes():
    air = np.tile([[20.0], [8.65], [600], [100], [10], [20]], 20 * DAY_MIN)
    air[CO2, 100:] = 2600
    read = readings(air, Seed(100))
    assert np.nanmean(read[WATER]) == pytest.approx(50, abs=3)
    assert read[CO2, 99] < 700 < read[CO2, 100] < 1600 < 2450 < read[CO2, 112]
    assert 0 < np.isnan(read[0]).mean() < 0.03
    assert (np.isnan(read) == np.isnan(read[0])).all()


def lived(days=4, **settings):
    user = HouseholdSettings(**settings)
    return live(draw_household(Seed(100), user), user, 0, days * DAY_MIN, Seed(100))


def test_only_gas_adds_co2_and_no2_and_a_cold_meal_is_no_cooking():
    (life, gas), (_, induction) = lived(stove="gas"), lived(stove="induction")
    more = gas.values - induction.values
    assert np.nanmean(more[CO2, gas.cooking]) > 50
    assert np.nanmean(more[NO2, gas.cooking]) > 0.5
    assert {meal.hot for meal in life.meals} == {True, False}
    assert all(gas.cooking[meal.start] == meal.hot for meal in life.meals)


def test_summer_is_warmer_and_damper_indoors():
    winter, summer = (lived(days=1, day_of_year=day)[1].values for day in (20, 205))
    assert np.nanmean(summer[HEAT]) > np.nanmean(winter[HEAT]) + 2
    assert np.nanmean(summer[WATER]) > np.nanmean(winter[WATER])


@pytest.mark.parametrize("gain", [0, 1])
def test_with_no_gains_the_air_says_nothing_of_the_people(gain):
    user = HouseholdSettings(response_gain=gain, artifact_gain=0)
    home = draw_household(Seed(100), user)
    others = replace(home, meal_hours=(9, 14, 22), residents=7, gas=not home.gas)
    one, other = (live(each, user, 0, 2 * DAY_MIN, Seed(1))[1] for each in (home, others))
    assert (one.cooking != other.cooking).any()
    assert np.array_equal(one.values, other.values, equal_nan=True) == (gain == 0)


def test_induction_hardly_shows_in_no2_as_in_real_kitchens():
    user, rises = HouseholdSettings(stove="induction"), []
    for seed in map(Seed, range(100, 106)):
        log = live(draw_household(seed, user), user, 0, 2 * DAY_MIN, seed)[1]
        no2 = log.values[NO2]
        rises += [np.nanmean(no2[b - 5 : b]) - np.nanmean(no2[a - 10 : a]) for a, b in log.meals()]
    assert np.quantile(rises, 0.75) < 3  # Quito's is 0.5, from a logger with less noise
