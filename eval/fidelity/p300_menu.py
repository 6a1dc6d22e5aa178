"""A replayed person and their twin at the menu of ``home-fetch``."""

import math
from itertools import islice
from statistics import fmean
from typing import Any

import numpy as np

from agents.estimators import binary_scores, fit_estimator
from agents.p300.decoders import lda
from agents.p300.scorer import cut_trials
from agents.ports import Samples
from agents.signal.epochs import Epocher
from eval.fidelity.p300_decoders import PLAIN
from eval.fidelity.playing import play
from scenarios.home_fetch.menu import build_menu
from scenarios.home_fetch.scenario import SCENARIO
from scenarios.home_fetch.settings import HomeFetchSettings
from sensors_sim.fitted.eeg.source import fitted_eeg
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.flashes import ReplayPerson, load_person
from sensors_sim.seeds import Seed
from sensors_sim.source import EegSource
from twin.eeg_sensor import eeg_info
from twin.loop import Loop
from twin.p300.screen import flash_sequence

Who = RecordedPerson | FittedUser[Any]

EPISODES_A_ROUND = 8
ROUNDS = (3, 10)
"""The fewest and the most. Each has a calibration of its own."""
WANTED_ERROR = 0.035  # of the share of right choices
RUNS = (1, 2, 6)
CALIBRATIONS, DAYS, PAGES = 4, 8, 3


def choices(who: Who, seed: Seed) -> tuple[float, float]:
    """The share of right choices with the default stack, and the mean seconds in the menu."""
    episodes: list[dict[str, float]] = []
    for number in range(ROUNDS[1]):
        own = seed.child("round", number)
        episodes += play(SCENARIO.name, who, own, EPISODES_A_ROUND, until=_has_chosen)
        right = fmean(each["right_choice"] for each in episodes)
        error = math.sqrt(right * (1 - right) / len(episodes))
        if number + 1 >= ROUNDS[0] and error <= WANTED_ERROR:
            break
    return right, fmean(each["menu_s"] for each in episodes)


def right_cells(who: Who, seed: Seed) -> list[float]:
    """For each of `RUNS`, how often the reference decoder's summed scores point to the cell."""
    settings = HomeFetchSettings()
    source = load_person(who, settings.flash_interval_s) if isinstance(who, RecordedPerson) else who
    pages = []
    for number in range(CALIBRATIONS):
        own = seed.child("cells", number)
        trials = cut_trials(SCENARIO.person(settings, own, source).recordings(), PLAIN)
        model = fit_estimator(lda, trials.epochs, trials.labels, own.rng("decoder"))
        for day in range(1, DAYS + 1):
            noise = own.child("day", day)
            if isinstance(source, ReplayPerson):
                pages += _pages(source.source(noise), model, noise)
            else:
                pages += _pages(fitted_eeg(source, settings.user, own, noise, day), model, noise)
    scores = np.array(pages)
    cells = scores.shape[2]
    return [
        float(np.mean(scores.reshape(-1, runs, cells).sum(axis=1).argmax(axis=1) == cells - 1))
        for runs in RUNS
    ]


def _has_chosen(loop: Loop) -> bool:
    return any(entry["kind"] == "choice" for entry in loop.log)


def _pages(source: EegSource, model: Any, seed: Seed) -> list[Any]:
    """For each page, the cells' scores shaped (runs, cells). The last cell is watched."""
    menu = build_menu(HomeFetchSettings())
    cells, groups = menu.rows * menu.columns, menu.rows + menu.columns
    info = eeg_info(source.channels, source.sfreq)
    epocher = Epocher(PLAIN, info, source.channels)
    pages, shown = [], 0.0
    for page in range(PAGES):
        sequence = flash_sequence(menu, shown, seed.rng("page", page))
        flashes = list(islice(sequence, RUNS[-1] * groups))
        for flash in flashes:
            source.flash(flash.time, attended=cells - 1 in flash.cells)
        shown = flashes[-1].time + 1.0
        times, volts = source.read(shown)
        onsets = [flash.time for flash in flashes]
        epochs = epocher.push(Samples(info=info, times=times, values=volts), onsets)
        live = [number for number, epoch in enumerate(epochs) if epoch is not None]
        sums = np.zeros((RUNS[-1], cells))
        scores = binary_scores(model, np.array([epochs[at] for at in live])) if live else ()
        for number, value in zip(live, scores, strict=True):
            sums[number // groups, list(flashes[number].cells)] += value
        pages.append(sums)
    return pages
