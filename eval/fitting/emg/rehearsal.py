"""Playing a draft of the model, and measuring it as the person was measured."""

import numpy as np

from eval.fitting.emg.holds import Hold
from eval.fitting.emg.measures import Groups, measure
from sensors_sim.emg.population import EmgUserSettings
from sensors_sim.fitted.emg.bands import BANDS, COURSE_S, WINDOW_S, window_size
from sensors_sim.fitted.emg.model import GestureModel, Spread, Variation
from sensors_sim.fitted.emg.source import CHANGE_S, FittedEmg
from sensors_sim.seeds import Seed

_SECONDS = 120.0  # of all labels together
_MOST_WINDOWS = 50


def rehearsed(draft: GestureModel, windows: int) -> Groups:
    """Two or more holds of each fitted label, this many windows long, without the device."""
    labels = draft.patterns if draft.rest_recorded else draft.gestures
    offsets = (0.0,) * len(draft.channels)
    device = {"unit": "", "step": 0, "rails": None, "hum": None, "offsets": offsets}
    bare, windows = draft.model_copy(update=device), min(windows, _MOST_WINDOWS)
    count = max(round(_SECONDS / (len(labels) * windows * WINDOW_S)), 2)
    size, seed = windows * window_size(draft.sfreq), Seed(0).child("draft")
    source = FittedEmg(bare, EmgUserSettings(), seed, seed, 0)
    seconds, measured = 2 * CHANGE_S + size / draft.sfreq, []
    for number, label in enumerate(np.repeat(list(labels), count).tolist()):
        source.intend(number * seconds, label)
        values = source.read((number + 1) * seconds)[1][:, -size:]
        hold = Hold(label=label, session="", values=values, lateness=-2 * CHANGE_S)
        measured.append(measure(hold, draft.sfreq))
    return [measured[first : first + count] for first in range(0, len(measured), count)]


def no_variation(channels: int) -> Variation:
    still = Spread(shared=((0.0,) * BANDS * channels,), own=(0.0,) * BANDS * channels)
    return Variation(
        repetition=still,
        wander=still,
        flutter=still,
        sway_db=(0, 0),
        settling=(0.0,) * len(COURSE_S),
        restlessness=0,
        coupling_course=(1.0,) * len(COURSE_S),
        coupling_repetition=0,
        coupling_flutter=0,
        day_shared=0,
        day_own=0,
    )
