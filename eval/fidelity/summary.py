"""The figures of ``fidelity.json``: each person's errors, and their means over people."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib.metadata import version
from statistics import fmean
from typing import Any

import numpy as np
from scipy.stats import rankdata

from eval.fidelity.findings import Findings, Prediction
from eval.fidelity.study import Study
from eval.results.intervals import mean_interval
from scenarios.tasks import TASKS
from sensors_sim.fitted.user import Estimate

FORMAT = 1
METHODS = ("twin", "earlier")
"""What foresees the real figure: the twin, and real signal in its place."""
BOUNDS = {
    "reference_error": (0, 1),
    "reference_bias": (-1, 1),
    "decoder_error": (0, 1),
    "decoder_bias": (-1, 1),
    "rank_correlation": (-1, 1),
    "closed_loop_error": (0, 1),
    "closed_loop_bias": (-1, 1),
    "spectrum_db": (0, np.inf),
    "spectrum_worst_db": (0, np.inf),
    "discriminator_auc": (0, 1),
}
"""Every figure, in order, with the range that its interval is kept in."""
TABLES = ("decoders", "closed_loop", "loop_seconds")

Figures = dict[str, float | None]


def summarised(
    task: str,
    study: Study,
    seed: int,
    found: Sequence[Findings],
    skipped: Sequence[Mapping[str, str]],
) -> dict[str, Any]:
    people = [_person(each) for each in found]
    warnings = [f"{each['name']} is left out: {each['reason']}" for each in skipped]
    warnings += [
        text if each.name in text else f"{each.name}: {text}"
        for each in found
        for text in each.warnings
    ]
    return {
        "format": FORMAT,
        "task": task,
        "metric": TASKS[task].metric,
        "seed": seed,
        "twinloop": version("twinloop"),
        "method": study.method,
        "loop_method": study.loop_method,
        "summary": {
            name: {
                method: _mean([each["figures"][name][method] for each in people], bounds)
                for method in METHODS
            }
            for name, bounds in BOUNDS.items()
        },
        **{table: _over_people([getattr(each, table) for each in found]) for table in TABLES},
        "people": people,
        "skipped": list(skipped),
        "warnings": list(dict.fromkeys(warnings)),
    }


def rank_correlation(real: Sequence[float], foreseen: Sequence[float]) -> float | None:
    """Spearman's. None if the real figures all tie; 0 if only the foreseen ones do."""
    ranks = [rankdata(np.round(each, 9)) for each in (real, foreseen)]
    if not np.ptp(ranks[0]):
        return None
    return float(np.corrcoef(ranks)[0, 1]) if np.ptp(ranks[1]) else 0.0


def _person(findings: Findings) -> dict[str, Any]:
    figures = {method: _figures(findings, method) for method in METHODS}
    return {
        "name": findings.name,
        "figures": {name: {way: figures[way].get(name) for way in METHODS} for name in BOUNDS},
        **{table: [asdict(each) for each in getattr(findings, table)] for table in TABLES},
        "traits": {
            name: Estimate.model_validate(each).model_dump(mode="json")
            for name, each in findings.traits.items()
        },
        "warnings": list(dict.fromkeys(findings.warnings)),
    }


def _figures(findings: Findings, method: str) -> Figures:
    figures: Figures = {each.name: getattr(each, method) for each in findings.likeness.differences}
    for name, predictions in (
        ("reference", findings.decoders[:1]),
        ("decoder", findings.decoders),
        ("closed_loop", findings.closed_loop[:1]),
    ):
        if misses := _misses(predictions, method):
            figures |= {f"{name}_error": fmean(map(abs, misses)), f"{name}_bias": fmean(misses)}
    ranked = [each for each in findings.decoders if getattr(each, method) is not None]
    if len(ranked) > 2:
        figures["rank_correlation"] = rank_correlation(
            [each.real for each in ranked], [getattr(each, method) for each in ranked]
        )
    return figures


def _misses(predictions: Sequence[Prediction], method: str) -> list[float]:
    """Above 0 where the method was too hopeful."""
    pairs = ((getattr(each, method), each.real) for each in predictions)
    return [foreseen - real for foreseen, real in pairs if foreseen is not None]


def _mean(values: Sequence[float | None], bounds: tuple[float, float]) -> dict[str, Any] | None:
    known = [value for value in values if value is not None]
    if not known:
        return None
    interval = mean_interval(known) if np.ptp(known) else None  # or it would claim certainty
    ci95 = None if interval is None else np.clip(interval, *bounds).tolist()
    return {"mean": fmean(known), "ci95": ci95, "people": len(known)}


def _over_people(people: Sequence[Sequence[Prediction]]) -> list[dict[str, Any]]:
    """For each name, the mean figures and each method's mean absolute error."""
    by_name: dict[str, list[Prediction]] = {}
    for prediction in (each for person in people for each in person):
        by_name.setdefault(prediction.name, []).append(prediction)
    rows = []
    for name, predictions in by_name.items():
        row: dict[str, Any] = {"name": name, "real": fmean(each.real for each in predictions)}
        for method in METHODS:
            known = [value for each in predictions if (value := getattr(each, method)) is not None]
            row[method] = fmean(known) if known else None
            row[f"{method}_error"] = (
                fmean(map(abs, _misses(predictions, method))) if known else None
            )
        rows.append(row)
    return rows
