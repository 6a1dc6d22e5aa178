"""Holding stretches of the fitted recordings out, to compare a twin's signal with."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from agents.ports import Samples
from eval.fitting.lost import lost_as_flat
from eval.offline.sittings import Sitting, end_of
from eval.offline.splits import Fold
from sensors_sim.recordings.flags import GAP_STEPS

TURNS = 3
_BLOCKS_S = (16.0, 12.0, 8.0, 6.0, 4.0)
_FEWEST_BLOCKS = 11
_LEAD_S = 1.0  # kept before a trial, where there is room


def interleaved(sittings: Sequence[Sitting], turn: int = 0) -> Fold:
    """Every third block is in ``test``. The two between are one sitting of ``train``.

    Turns 0, 1 and 2 hold each block out once. Blocks last 16 s, or less in under three minutes.
    Signal before the first trial and after the last is left out, as amplifiers settle there. Cuts
    depend on the trials alone, so a twin's recording of the same trials is cut at the same times.
    """
    sittings = [each for each in sittings if each.trials]
    seconds = sum(end_of(each.trials[-1]) - each.trials[0].onset for each in sittings)
    block_s = next((each for each in _BLOCKS_S if seconds >= _FEWEST_BLOCKS * each), _BLOCKS_S[-1])
    fitted: list[Sitting] = []
    held_out: list[Sitting] = []
    number = 0
    for sitting in sittings:
        spans: list[tuple[bool, float, float]] = []
        for start, stop in pairwise(_cuts(sitting, block_s)):
            is_held = number % TURNS == (turn + 1) % TURNS
            if spans and not is_held and not spans[-1][0]:
                start = spans.pop()[1]
            spans.append((is_held, start, stop))
            number += 1
        for is_held, start, stop in spans:
            block = sitting.between(start, stop)
            if block.signal.times.size:
                (held_out if is_held else fitted).append(block)
    return Fold(tuple(fitted), tuple(held_out))


def unbroken(sittings: Sequence[Sitting]) -> list[NDArray[np.float64]]:
    """Their signal as (channels, samples) arrays, parted at gaps."""
    return [lost_as_flat(part.values) for each in sittings for part in between_gaps(each.signal)]


def between_gaps(signal: Samples, longer_than_s: float = 0.0) -> list[Samples]:
    step = max(longer_than_s, GAP_STEPS / signal.info.sfreq)
    after = np.flatnonzero(np.diff(signal.times) > step) + 1
    return [
        replace(signal, times=signal.times[first:stop], values=signal.values[:, first:stop])
        for first, stop in pairwise([0, *after.tolist(), signal.times.size])
    ]


def _cuts(sitting: Sitting, block_s: float) -> list[float]:
    """A block apart, but moved out of any trial that has a duration."""
    trials = sitting.trials
    first = trials[0].onset - _LEAD_S
    last = max(map(end_of, trials))
    cuts = np.r_[first + block_s * np.arange(max(round((last - first) / block_s), 1)), last]
    rested = first
    for trial in trials:
        if 0 < trial.duration <= block_s:
            before = max(trial.onset - _LEAD_S, min(rested, trial.onset))
            inner = cuts[1:-1]
            inner[(before < inner) & (inner < end_of(trial))] = before
        rested = end_of(trial)
    return sorted(set(cuts.tolist()))
