"""Figures as text, alike on the terminal and in the report."""

from collections.abc import Mapping, Sequence
from typing import Any

Plain = Mapping[str, Any]
NOTHING = "–"
UNITS = {"uv": "µV", "us": "µS", "hz": "Hz"} | {unit: unit for unit in ("ms", "s", "years", "bpm")}


def percent(share: float) -> str:
    """Whole percents, except that a near miss never reads as 0% or 100%."""
    for decimals in range(4):
        text = f"{100 * share:.{decimals}f}"
        if share in (0, 1) or float(text) not in (0, 100):
            break
    return f"{text}%"


def number(value: float | None) -> str:
    if value is None:
        return NOTHING
    if value == 0:
        return "0"
    return f"{value:.{0 if abs(value) >= 100 else 1 if abs(value) >= 1 else 2}f}"


def share_text(share: float | None, interval: Sequence[float] | None = None) -> str:
    if share is None:
        return NOTHING
    if interval is None:
        return percent(share)
    return f"{percent(share)} ({percent(interval[0])} to {percent(interval[1])})"


def mean_text(mean: float | None, interval: Sequence[float] | None = None) -> str:
    if interval is None:
        return number(mean)
    return f"{number(mean)} ({number(interval[0])} to {number(interval[1])})"


def estimate_text(estimate: Plain) -> str:
    """A fitted figure, which its file has rounded already."""
    low, high = estimate["ci95"]
    return f"{estimate['value']:g} ({low:g} to {high:g})"


def duration_text(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{number(seconds / length)} {unit}"
    return f"{seconds:.0f} s"


def origin_text(origin: Plain) -> str:
    """What a twin was fitted on."""
    trials = ", ".join(f"{count} {label}" for label, count in origin["trials"].items())
    return f"{duration_text(origin['seconds'])} of recording" + (f" ({trials})" if trials else "")


def cause_text(cause: str) -> str:
    return cause.replace("_", " ")


def failures_text(failures: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {cause_text(cause)}" for cause, count in failures.items())


def group_labels(groups: Sequence[Plain], scenario: bool = True) -> list[str]:
    """A name for each group, which holds its scenario only where those differ."""
    scenario = scenario and len({group["scenario"] for group in groups}) > 1
    return [
        (f"{group['scenario']}: " if scenario else "")
        + group["stack"]
        + (f" with {group['decoder']}" if group["decoder"] else "")
        + "".join(f", {key}={value}" for key, value in group["params"].items())
        for group in groups
    ]


def interval_note(groups: Sequence[Plain]) -> str:
    alone = {group["users"] == 1 for group in groups if group["users"]}
    over_people = "Intervals resample people, not episodes."
    wilson = (
        "With one person, the interval is Wilson's over episodes and holds for that person only."
    )
    return " ".join(text for one, text in ((False, over_people), (True, wilson)) if one in alone)


def trait_text(key: str) -> str:
    """``p300_latency_ms`` becomes ``P300 latency (ms)``."""
    name, _, last = key.rpartition("_")
    unit = UNITS.get(last)
    words = (name if unit else key).replace("_", " ").capitalize()
    words = words.replace("Eeg", "EEG").replace("Rmssd", "RMSSD")
    words = words.replace(" auc", " AUC").replace(" p300", " P300")
    return f"{words} ({unit})" if unit else words


def story(log: Sequence[Plain]) -> str:
    """An episode's log in a line: each kind of event once, with the words of its last entry."""
    last = {entry["kind"]: entry for entry in log}
    parts = []
    for kind, entry in last.items():
        count = sum(each["kind"] == kind for each in log)
        words = [value for key, value in entry.items() if key != "kind" and isinstance(value, str)]
        detail = f" ×{count}" if count > 1 else f": {', '.join(words)}" if words else ""
        parts.append(f"{kind}{detail}".replace("_", " "))
    return "; ".join(parts)
