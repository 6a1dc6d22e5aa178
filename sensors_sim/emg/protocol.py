"""Prompted holds, as a calibration or a study records them."""

from collections.abc import Sequence

from sensors_sim.emg.gestures import REST
from sensors_sim.emg.simulated import EmgSource
from sensors_sim.errors import InputError
from sensors_sim.recordings.recording import Annotation
from sensors_sim.seeds import Seed

SETTLING_S = 0.5  # from a prompt until its hold is marked
GAP_S = 0.7  # between the marks of two holds
REACTION_S = (0.2, 0.4)
MOST_BYTES = 4e9


def round_s(gestures: Sequence[str], hold: float) -> float:
    """The length of one round of these gestures and a rest."""
    return (len(gestures) + 1) * (hold + GAP_S)


def check_size(channels: int, sfreq: float, seconds: float, mend: str) -> None:
    if (size := 8 * channels * sfreq * seconds) > MOST_BYTES:
        raise InputError(
            f"{seconds:.0f} s of {channels} channels at {sfreq:g} Hz would take {size / 1e9:.1f} "
            f"GB of memory, and {MOST_BYTES / 1e9:g} GB are allowed. {mend}"
        )


def prompt_round(
    source: EmgSource,
    gestures: Sequence[str],
    hold: float,
    seed: Seed,
    number: int,
    rest: str = REST,
) -> list[Annotation]:
    """Round ``number``, from 0: each gesture and a rest once, in an order of its own.

    Gives one annotation on the steady part of each hold.
    """
    rng, labels = seed.rng("round", number), [rest, *gestures]
    notes = []
    for place, index in enumerate(rng.permutation(len(labels)).tolist()):
        prompt = number * round_s(gestures, hold) + place * (hold + GAP_S)
        source.intend(prompt + rng.uniform(*REACTION_S), labels[index])
        source.intend(prompt + SETTLING_S + hold + rng.uniform(0, 0.1), rest)
        notes.append(Annotation(onset=prompt + SETTLING_S, duration=hold, label=labels[index]))
    return notes
