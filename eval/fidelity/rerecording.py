"""A twin goes through the trials of a real EEG recording."""

from dataclasses import replace
from typing import Any

import numpy as np

from agents.ports import Samples
from eval.fidelity.blocks import between_gaps
from eval.offline.sittings import Sitting
from sensors_sim.eeg.population import EegUserSettings
from sensors_sim.fitted.eeg.source import fitted_eeg
from sensors_sim.fitted.user import FittedUser
from sensors_sim.seeds import Seed

_LEAD_S = 4.0  # before the recording begins, so that its first cue can be expected
_BRIDGED_S = 2.0
_DELIVERY_S = 0.5  # longer than a device holds samples back


def rerecorded(
    user: FittedUser[Any], sitting: Sitting, *, person: Seed, seed: Seed, day: int
) -> Sitting:
    """The same trials on the same clock, with the twin's signal. Gaps under 2 s are filled.

    ``person`` and ``day`` decide how the twin has drifted, and ``seed`` the noise.
    """
    source = fitted_eeg(user, EegUserSettings(), person, seed, day)
    origin = float(sitting.signal.times[0]) - round(_LEAD_S * source.sfreq) / source.sfreq
    for trial in sitting.trials:
        if user.task == "p300":
            source.flash(trial.onset - origin, attended=trial.label == "target")
        else:
            source.movement(trial.onset - origin, trial.label, trial.duration)
    half = 0.5 / source.sfreq
    times, volts = [], []
    for part in between_gaps(sitting.signal, _BRIDGED_S):
        start, stop = part.times[0] - origin, part.times[-1] - origin
        source.skip(start - _DELIVERY_S)
        clock, values = source.read(stop + _DELIVERY_S)
        kept = slice(*clock.searchsorted((start - half, stop + half)))
        times.append(clock[kept] + origin)
        volts.append(values[:, kept])
    info = replace(sitting.signal.info, channels=source.channels, sfreq=source.sfreq)
    signal = Samples(info=info, times=np.concatenate(times), values=np.hstack(volts))
    return replace(sitting, signal=signal, beside=())
