"""A real person at the prosthesis: each contraction is answered by a real hold of that gesture."""

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sensors_sim.emg.gestures import GESTURES, REST
from sensors_sim.errors import InputError
from sensors_sim.recordings import Annotation, RecordedPerson, Recording, Stream
from sensors_sim.seeds import Seed

Array = NDArray[np.float64]

SHORTEST_HOLD_S = 0.5
SLOWEST_HZ = 150.0
HIGH_PASS_HZ = 10.0  # offsets would leave a step at each join
CALIBRATING = 0.6  # of each gesture's holds, in a single file
_BOOKKEEPING = re.compile(r"(bad|edge|boundary)([\W_].*)?|", re.IGNORECASE)
_NAMES = {
    REST: "rest|neutral|relax|relaxed|idle|nomotion|nomovement|0",
    "open": "openhand|handopen",
    "palmar": "fist|powergrip|handclose|closehand|close|grasp",
    "tripod": "chuckgrip|chuck",
    "pinch": "pinchgrip",
    "wrist-bend": "wristflexion|flexion|lower",
    "wrist-stretch": "wristextension|extension|raise",
    "wrist-anticlockwise": "pronation",
    "wrist-clockwise": "supination",
    "wrist-radial": "radialdeviation",
    "wrist-ulnar": "ulnardeviation",
}


@dataclass(frozen=True, eq=False)
class Hold:
    label: str
    values: Array
    """Shaped (channels, samples)."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ReplayArm:
    """One person's holds. Made by `load_arm`."""

    channels: tuple[str, ...]
    sfreq: float
    unit: str
    rest: str
    gestures: Mapping[str, str]
    """For each other label, the gesture that the hand forms for it."""
    calibration: tuple[Hold, ...]
    use: tuple[Hold, ...]
    warnings: tuple[str, ...]

    @property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr((self.sfreq, self.unit, len(self.calibration))).encode())
        for hold in (*self.calibration, *self.use):
            digest.update(hold.label.encode() + hold.values.tobytes())
        return digest.hexdigest()


class ReplayedEmg:
    """Plays from a random place in the first half of a hold, and then from another."""

    def __init__(self, arm: ReplayArm, seed: Seed) -> None:
        self._arm, self._rng = arm, seed.rng("holds")
        self._coming: list[tuple[int, str]] = []
        self._label, self._playing, self._read = arm.rest, np.empty((0, 0)), 0
        self.used: dict[str, set[int]] = {label: set() for label in (arm.rest, *arm.gestures)}

    def intend(self, onset: float, gesture: str) -> None:
        self._coming.append((math.ceil(onset * self._arm.sfreq), gesture))

    def read(self, now: float) -> tuple[Array, Array]:
        first, end = self._read, math.ceil(now * self._arm.sfreq - 1e-6)
        parts = [np.empty((len(self._arm.channels), 0))]
        while self._read < end:
            while self._coming and self._coming[0][0] <= self._read:
                self._label, self._playing = self._coming.pop(0)[1], np.empty((0, 0))
            if not self._playing.size:
                self._playing = self._drawn()
            stop = min(end, self._coming[0][0]) if self._coming else end
            part, self._playing = np.split(self._playing, [stop - self._read], axis=1)
            parts.append(part)
            self._read += part.shape[1]
        return np.arange(first, self._read) / self._arm.sfreq, np.hstack(parts)

    def _drawn(self) -> Array:
        own = [index for index, hold in enumerate(self._arm.use) if hold.label == self._label]
        index = own[self._rng.integers(len(own))]
        self.used[self._label].add(index)
        values = self._arm.use[index].values
        return values[:, self._rng.integers(values.shape[1] // 2) :]


def load_arm(person: RecordedPerson) -> ReplayArm:
    """The earlier recordings calibrate, and the last, or the last session, is used."""
    warnings = list(person.warnings)
    sessions: dict[str, list[Hold]] = {}
    streams = []
    for recording in person.recordings:
        stream = next((each for each in recording.streams if each.kind == "emg"), None)
        if stream is None or not (notes := _marks(recording)):
            warnings.append(f"{recording.name}: skipped, as it has no EMG with marked holds.")
            continue
        streams.append(stream)
        _check(recording, stream, streams[0])
        warnings += recording.warnings
        sessions.setdefault(recording.session or recording.name, []).extend(_cut(stream, notes))
    if not sessions:
        raise InputError(
            f"{person.path}: prosthesis needs EMG channels and one annotation a hold, of at least "
            f"{SHORTEST_HOLD_S:g} s. Say where they are with --layout."
        )
    calibration, use = _divided(list(sessions.values()))
    if {hold.values.tobytes() for hold in use} & {hold.values.tobytes() for hold in calibration}:
        raise InputError(f"{person.path}: calibration and use hold the same signal. Give it once.")
    taught, tested = ({hold.label for hold in side} for side in (calibration, use))
    if left_out := sorted(taught ^ tested):
        warnings.append(f"{person.path}: {left_out} are not in both calibration and use: left out.")
    rest, gestures = _gestures(person, sorted(taught & tested), warnings)
    kept = {rest, *gestures}
    return ReplayArm(
        channels=streams[0].channels,
        sfreq=streams[0].sfreq,
        unit=streams[0].unit,
        rest=rest,
        gestures=gestures,
        calibration=tuple(hold for hold in calibration if hold.label in kept),
        use=tuple(hold for hold in use if hold.label in kept),
        warnings=tuple(warnings),
    )


def _marks(recording: Recording) -> list[Annotation]:
    return [
        note
        for note in recording.annotations
        if note.duration >= SHORTEST_HOLD_S and not is_bookkeeping(note.label)
    ]


def is_bookkeeping(label: str) -> bool:
    """Such as MNE's marks of bad stretches and of joins."""
    return bool(_BOOKKEEPING.fullmatch(label.strip()))


def _check(recording: Recording, stream: Stream, first: Stream) -> None:
    if stream.sfreq < SLOWEST_HZ:
        raise InputError(
            f"{recording.name}: {stream.sfreq:.3g} samples a second are too few. Export the raw "
            f"EMG, at {SLOWEST_HZ:g} Hz or more."
        )
    if (stream.channels, stream.sfreq, stream.unit) != (first.channels, first.sfreq, first.unit):
        raise InputError(
            f"{recording.name}: its channels, rate or unit differ from the first recording's. "
            "Replay recordings of one device."
        )


def _cut(stream: Stream, notes: Sequence[Annotation]) -> list[Hold]:
    """No sample goes into two holds. Those with missing values are left out."""
    from scipy.signal import butter, sosfiltfilt

    sections = butter(2, HIGH_PASS_HZ, "highpass", fs=stream.sfreq, output="sos")
    holds, times, stop = [], stream.times, 0
    for note in notes:
        start, end = np.searchsorted(times, np.array([0, note.duration]) + note.onset - 1e-9)
        values, stop = stream.data[:, max(start, stop) : end], max(end, stop)
        if values.shape[1] >= SHORTEST_HOLD_S * stream.sfreq - 1 and np.isfinite(values).all():
            filtered = sosfiltfilt(sections, values, padtype="even", padlen=values.shape[1] // 4)
            holds.append(Hold(note.label.strip(), np.ascontiguousarray(filtered)))
    return holds


def _divided(sessions: Sequence[list[Hold]]) -> tuple[list[Hold], list[Hold]]:
    *earlier, last = sessions
    if earlier:
        return [hold for session in earlier for hold in session], last
    calibration: list[Hold] = []
    for label in dict.fromkeys(hold.label for hold in last):
        own = [hold for hold in last if hold.label == label]
        calibration += own[: round(CALIBRATING * len(own))]
    return calibration, [hold for hold in last if hold not in calibration]


def gesture_named(label: str) -> str | None:
    """Our name of the gesture, or of rest, that a study's label stands for."""
    plain = re.sub(r"[\s_-]", "", label).lower()
    matches = (name for name, names in _NAMES.items() if re.fullmatch(names, plain))
    return label if label in GESTURES else next(matches, None)


def hand_gestures(labels: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """A gesture of the hand, or rest, for each label; and the labels that had to borrow one."""
    known: dict[str, str] = {}
    for label in labels:
        if name := gesture_named(label):
            known.setdefault(name, label)
    gestures = {label: name for name, label in known.items()}
    others = [label for label in labels if label not in gestures]
    gestures |= zip(others, (name for name in GESTURES if name not in known), strict=False)
    return dict(sorted(gestures.items())), others


def _gestures(
    person: RecordedPerson, labels: Sequence[str], warnings: list[str]
) -> tuple[str, dict[str, str]]:
    """The label of rest, and a gesture of the hand for each other label."""
    gestures, others = hand_gestures(labels)
    rest = next((label for label, name in gestures.items() if name == REST), None)
    if rest is None or not 3 <= len(labels) <= len(GESTURES) + 1:
        raise InputError(
            f"{person.path}: prosthesis needs holds labelled 'rest' or 'neutral', and holds of 2 "
            f"to {len(GESTURES)} gestures, in both the earlier recordings and the last. Both have "
            f"{list(labels) or 'none'}. Mark the rests, or name them with --layout."
        )
    del gestures[rest]
    if others:
        warnings.append(f"{person.path}: the hand does not know {others}, and lends them postures.")
    return rest, gestures
