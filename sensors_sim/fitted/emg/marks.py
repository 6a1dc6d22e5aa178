"""A twin follows marked holds as late, or as early, as their person did."""

from collections.abc import Sequence

import numpy as np

from sensors_sim.emg.protocol import GAP_S
from sensors_sim.emg.simulated import EmgSource
from sensors_sim.fitted.emg.model import GestureModel
from sensors_sim.recordings.recording import Annotation
from sensors_sim.seeds import Seed

LATEST = 0.4  # of a hold


def follow_marks(
    source: EmgSource, model: GestureModel, marks: Sequence[Annotation], seed: Seed
) -> None:
    """``marks`` are in time order, and have the model's labels. In gaps the person rests."""
    rng, quantiles = seed.rng("lateness"), model.marking.lateness_s
    places = (np.arange(len(quantiles)) + 0.5) / len(quantiles)
    latest = 0.0
    for mark, following in zip(marks, [*marks[1:], None], strict=False):
        late = min(np.interp(rng.random(), places, quantiles), LATEST * mark.duration)
        source.intend(latest := max(mark.onset + float(late), latest), mark.label)
        end = mark.onset + mark.duration
        if following is None or following.onset - end > GAP_S / 2:
            source.intend(latest := max(end, latest), model.rest)


def end_to_end(holds: Sequence[tuple[str, float]]) -> list[Annotation]:
    """Marks for these labels and seconds, each after a gap."""
    ends = np.cumsum([GAP_S + seconds for _, seconds in holds]).tolist()
    return [
        Annotation(onset=round(end - seconds, 6), duration=seconds, label=label)
        for (label, seconds), end in zip(holds, ends, strict=True)
    ]
