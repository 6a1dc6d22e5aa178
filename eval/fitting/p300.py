"""``twinloop fit p300``."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eval.fitting.eeg.matching import match_size
from eval.fitting.eeg.ongoing import fit_ongoing, nearest_row
from eval.fitting.eeg.regression import STEP_S, Responses, regress
from eval.fitting.eeg.signal import SHORTEST_S, signal_warnings, unbroken
from eval.fitting.eeg.variation import fit_variation, mean_wave, peak_index
from eval.fitting.estimates import Z95, estimate, from_resamples, origin, rounded
from eval.offline.sittings import Sitting, Subject, refuse_copies, subject_of
from scenarios.tasks import TASKS
from sensors_sim.errors import InputError
from sensors_sim.fitted.eeg.flashes import FlashModel
from sensors_sim.fitted.user import Estimate, FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.seeds import Seed

FEWEST_SECONDS = 45
FEWEST_FLASHES = 20
"""Of each class."""
_DRAWS = 400


def fit(person: RecordedPerson) -> FittedUser[FlashModel]:
    warnings: list[str] = []
    user = fit_sittings(person.name, subject_of(person, TASKS["p300"], warnings).sittings)
    return replace(user, warnings=(*warnings, *user.warnings))


def fit_sittings(name: str, sittings: Sequence[Sitting]) -> FittedUser[FlashModel]:
    refuse_copies([Subject(name, tuple(sittings))])
    stretches = unbroken(sittings)
    counts = Counter(trial.label for part in stretches.parts for trial in part.trials)
    _check_length(name, stretches.seconds, counts)
    warnings = signal_warnings(name, stretches)

    responses = regress(stretches)
    residues = [responses.residue(part, stretches.sfreq) for part in stretches.parts]
    ongoing, background = fit_ongoing(residues, stretches.sfreq, stretches.channels)
    strengths = np.abs(responses.attended).max(axis=1).round(6)
    row = nearest_row(stretches.channels, strengths, "Pz", "CPz", "POz", "Cz")
    times, wave = mean_wave(responses.attended[row])
    latency = round(float(times[peak_index(times, wave)]), 3)
    variation = fit_variation(stretches, responses, latency)

    def model_at(size: float) -> FlashModel:
        return FlashModel(
            step_s=STEP_S,
            any_flash_uv=rounded(responses.any_flash),
            attended_uv=rounded(size * responses.attended),
            latency_s=latency,
            jitter_s=round(variation.traits["p300_jitter_ms"].value / 1e3, 4),
            size_spread=variation.traits["size_spread"].value,
            lapse_share=variation.traits["lapse_share"].value,
            depletion=variation.traits["depletion"].value,
            usual_recovery=variation.usual_recovery,
            ongoing=ongoing,
        )

    match = match_size(model_at(responses.unshrinking), stretches)
    size = responses.unshrinking * match.size
    peaks = _peak_traits(responses, row, size)
    if match.auc.ci95[0] <= 0.5:
        warnings.append(
            f"{name}: targets cannot be told from other flashes for sure (AUC "
            f"{match.auc.value:.2f}, with chance in its interval), so the figures on the response "
            "mean little. Check the labels and the markers' timing, or record for longer."
        )
    elif peaks["mean_p300_uv"].ci95[0] <= 0:
        warnings.append(
            f"{name}: targets show in other waves, with no clear P300 at "
            f"{stretches.channels[row]}, so its latency means little."
        )
    return FittedUser(
        task="p300",
        name=name,
        fitted_on=origin([each.name for each in sittings], stretches.seconds, counts),
        traits={
            "flash_auc": match.auc,
            **peaks,
            **variation.traits,
            **background,
        },
        warnings=tuple(warnings),
        model=model_at(size),
    )


def _check_length(name: str, seconds: float, counts: Counter[str]) -> None:
    fewest = min(counts["target"], counts["nontarget"])
    if seconds >= FEWEST_SECONDS and fewest >= FEWEST_FLASHES:
        return
    needed = max(FEWEST_SECONDS, math.ceil(seconds * FEWEST_FLASHES / fewest) if fewest else 0)
    raise InputError(
        f"{name}: too short to fit. It has {math.floor(seconds)} s of flashes in unbroken "
        f"stretches of {SHORTEST_S:g} s or more, with {counts['target']} targets and "
        f"{counts['nontarget']} others. A fit needs {FEWEST_SECONDS} s and {FEWEST_FLASHES} of "
        f"each: at this pace, record at least {needed} s."
    )


def _peak_traits(responses: Responses, row: int, size: float) -> dict[str, Estimate]:
    """Of the mean response as it was recorded, so after jitter, lapses and the amplifier."""
    times, waves = mean_wave(responses.attended)
    drawn = mean_wave(responses.draws(Seed(0).rng("responses"), _DRAWS))[1]

    def height(channel: int, sample: int, sign: float = 1) -> Estimate:
        shrunk, error = sign * waves[channel, sample], Z95 * drawn[:, channel, sample].std()
        low, high = sorted([shrunk, size * shrunk])
        return estimate(size * shrunk, low - error, high + error)

    top, largest = peak_index(times, waves[row]), divmod(int(np.abs(waves).argmax()), len(times))
    latencies = [1e3 * times[peak_index(times, each)] for each in drawn[:, row]]
    return {
        "largest_wave_uv": height(*largest, np.sign(waves[largest])),
        "mean_p300_uv": height(row, top),
        "p300_latency_ms": from_resamples(1e3 * times[top], latencies),
    }
