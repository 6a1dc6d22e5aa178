"""drive-drowsy as the harness sees it."""

from agents.stacks import drive_drowsy as stacks
from scenarios.base import Metric, Scenario
from scenarios.driving.drowsy.episode import CAUSES, SleepyDriver
from scenarios.driving.drowsy.settings import DrowsySettings
from scenarios.driving.motorist import refusing_drive_replay

SCENARIO = Scenario(
    name="drive-drowsy",
    version=1,
    summary="A long, dull drive with hazards. The stack warns, and if ignored stops the car.",
    success=(
        "Success is a drive with no crash or lane departure, and under 2 needless warnings an hour."
    ),
    evidence=(
        "No real driving EEG has checked them. Reaction times and following come "
        "from real drivers. Drowsiness, its signs, and what a warning does to it are assumed, so "
        "the figures compare stacks and do not predict crashes on a real road."
    ),
    parameters=DrowsySettings,
    causes=CAUSES,
    metrics=(
        Metric("incidents", "Crashes and departures", "in a drive", "lower"),
        Metric("crashes", "Crashes", "in a drive", "lower"),
        Metric("departures", "Lane departures", "times in a drive that a wheel crossed", "lower"),
        Metric(
            "least_ttc_s",
            "Least time to collision (s)",
            "in a drive; at most 10, and 0 for a crash",
            "higher",
        ),
        Metric("needless_per_hour", "Needless warnings an hour", "with needless stops", "lower"),
        Metric("warnings", "Warnings", "in a drive, needed or not", "lower"),
        Metric("safe_stops", "Stops begun", "in a drive, needed or not", "lower"),
    ),
    stacks={
        "default": stacks.default,
        "paper": stacks.paper,
        "chance": stacks.chance,
        "unassisted": stacks.unassisted,
        "steering": stacks.steering,
        "always": stacks.always,
        "timer": stacks.timer,
    },
    decoders={"forest": stacks.forest},
    load_replay=refusing_drive_replay("drive-drowsy"),
    person=lambda settings, seed, _replay: SleepyDriver(settings, seed),
)
