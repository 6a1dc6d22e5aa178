"""Quick detectors of cooking, each of another kind. All are causal, and judge every minute."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, RobustScaler, StandardScaler
from sklearn.tree import DecisionTreeClassifier

from agents.cooking.detector import check_enough, examples_of
from agents.cooking.minute_detector import MinuteDetector
from agents.cooking.perceptron import REACH_MIN, window_features
from agents.ports import Calibration
from eval.offline.minutes import with_late_rows
from scenarios.cooking_diary.signals import recording_of, samples_of
from sensors_sim.air.balance import Array
from sensors_sim.air.logs import AirLog, Minutes
from sensors_sim.fitted.air.readings import daily_waves
from sensors_sim.seeds import Seed

Detector = Callable[[AirLog], Minutes]
MOST_MINUTES = 6000
EVERY_MIN = 2  # neighbouring minutes are nearly alike


def _windows(log: AirLog) -> Array:
    """Levels, changes over 5 to 25 minutes, rolling statistics and the clock."""
    padded = np.pad(log.values, ((0, 0), (REACH_MIN, 0)), constant_values=np.nan)
    features = window_features(padded, log.clock().astype(float), 0).astype(float)
    features[:, -1] = 0 if log.time_of_day is None else log.clock()
    return features


def _clock(log: AirLog) -> Array:
    return daily_waves(log.clock() * (log.time_of_day is not None))


def _air(log: AirLog) -> Array:
    return _windows(log)[:, :-1]


def _air_and_clock(log: AirLog) -> Array:
    return np.hstack([_air(log), _clock(log)])


def _tamed(model: Any) -> Any:
    """Particles span three decades, which only trees can bear."""
    scaling = RobustScaler(quantile_range=(10, 90)), FunctionTransformer(np.arcsinh)
    return make_pipeline(*scaling, StandardScaler(), model)


def _learnt(
    features: Callable[[AirLog], Array],
    build: Callable[[], Any],
    threshold: float,
    logs: Sequence[AirLog],
) -> Detector:
    rows = np.vstack([features(log)[log.has_row] for log in logs])
    cooking = np.concatenate([log.cooking[log.has_row] for log in logs])
    kept = slice(None, None, max(EVERY_MIN, -(-len(cooking) // MOST_MINUTES)))
    rows, cooking = rows[kept], cooking[kept]
    check_enough(cooking)
    seen = np.isfinite(rows).any(axis=0)
    if not seen.any():
        return lambda log: np.zeros(len(log), bool)
    model = make_pipeline(SimpleImputer(), build()).fit(rows[:, seen], cooking)
    return lambda log: model.predict_proba(features(log)[:, seen])[:, 1] > threshold


def _default(logs: Sequence[AirLog]) -> Detector:
    """That of ``score cooking``, with its seed, but given a whole log at once."""
    rng, detector = Seed(0).child("fold").rng("calibration"), MinuteDetector()
    recordings = tuple(recording_of(with_late_rows(log)) for log in logs)
    detector.fit(examples_of(Calibration(recordings=recordings, rng=rng)), rng)

    def marked(log: AirLog) -> Minutes:
        detector.begin(samples_of(log).info, rng)
        return np.isin(np.arange(len(log)), detector.push(log.values))

    return marked


_EVEN: dict[str, Any] = {"class_weight": "balanced", "random_state": 0}
DETECTORS: dict[str, Callable[[Sequence[AirLog]], Detector]] = {
    "forest": partial(
        _learnt, _windows, lambda: RandomForestClassifier(30, min_samples_leaf=20, **_EVEN), 0.5
    ),
    "default": _default,
    "logistic": partial(
        _learnt, _air_and_clock, lambda: _tamed(LogisticRegression(C=0.01, **_EVEN)), 0.5
    ),
    "neighbours": partial(_learnt, _air_and_clock, lambda: _tamed(KNeighborsClassifier(25)), 0.22),
    "naive Bayes": partial(_learnt, _air, lambda: _tamed(GaussianNB()), 0.5),
    "threshold": partial(_learnt, _air, lambda: DecisionTreeClassifier(max_depth=1, **_EVEN), 0.5),
    "clock": partial(_learnt, _clock, lambda: LogisticRegression(**_EVEN), 0.5),
}
"""Each learns from logs, and raises `TooFewTrialsError` if they hold next to no cooking."""
