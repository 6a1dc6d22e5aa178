"""A fidelity result's tables, alike on the terminal and in the report."""

from collections.abc import Sequence
from typing import NamedTuple

from reports.wording import NOTHING, Plain

SCORE, SHARE, SECONDS = ".3f", ".1%", ".1f"
FIGURES = {
    "reference_error": ("Error in {measure}: {reference}", SCORE),
    "reference_bias": ("Bias in {measure}: {reference}", "+z.3f"),
    "decoder_error": ("Error in {measure}: all decoders", SCORE),
    "decoder_bias": ("Bias in {measure}: all decoders", "+z.3f"),
    "rank_correlation": ("Decoders' ranks (Spearman)", ".2f"),
    "closed_loop_error": ("Error in the closed loop: {loop}", SHARE),
    "closed_loop_bias": ("Bias in the closed loop: {loop}", "+z.1%"),
    "spectrum_db": ("Spectra differ by (dB)", ".2f"),
    "spectrum_worst_db": ("In their worst band (dB)", ".2f"),
    "discriminator_auc": ("Told from real signal (AUC)", ".2f"),
}
_SIDES = ("real", "twin", "earlier")


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


def summary_table(result: Plain, measure: str) -> Table:
    everyone = len(result["people"])
    loop = result["closed_loop"][0]["name"] if result["closed_loop"] else NOTHING
    words = {"measure": measure, "reference": result["decoders"][0]["name"], "loop": loop}

    def cell(figure: Plain | None, form: str) -> str:
        if figure is None:
            return NOTHING
        text = format(figure["mean"], form)
        if figure["ci95"]:
            text += f" ({figure['ci95'][0]:{form}} to {figure['ci95'][1]:{form}})"
        return text if figure["people"] == everyone else f"{text}, of {figure['people']} people"

    rows = [
        [label.format(**words), *(cell(result["summary"][key][way], form) for way in _SIDES[1:])]
        for key, (label, form) in FIGURES.items()
    ]
    over = "Means over people, with 95% intervals. " if everyone > 1 else ""
    note = f"{over}An error is absolute. A bias above 0 is too hopeful. An AUC of 0.5 is a guess."
    return Table(("Figure", "Twin against real", "Real against real"), rows, note)


def people_table(result: Plain, measure: str) -> Table:
    figures = ("rank_correlation", "spectrum_db", "discriminator_auc")
    rows = [
        [
            person["name"],
            *_first(person["decoders"], SCORE),
            *_first(person["closed_loop"], ".0%"),
            *(_pair(person["figures"][key], FIGURES[key][1]) for key in figures),
        ]
        for person in result["people"]
    ]
    headings = (
        "Person",
        f"Real {measure}",
        f"Twin's {measure}",
        "Loop in replay",
        "Twin's loop",
        "Ranks",
        "Spectra (dB)",
        "Told apart (AUC)",
    )
    decoder = result["decoders"][0]["name"]
    loop = f" Loop: {result['closed_loop'][0]['name']}." if result["closed_loop"] else ""
    note = f"In brackets: the same from the earlier real recordings. Decoder: {decoder}.{loop}"
    return Table(headings, rows, note)


def decoder_table(rows: Sequence[Plain]) -> Table:
    """Of one person's predictions, or of their means over people."""
    return _predictions("Decoder", "Real", [(row, row["name"], SCORE) for row in rows])


def loop_table(holder: Plain) -> Table:
    """``holder`` is a person, or the whole result."""
    shares = [(row, row["name"], SHARE) for row in holder["closed_loop"]]
    times = [(row, f"{row['name']} (s)", SECONDS) for row in holder["loop_seconds"]]
    return _predictions("Closed loop", "Replay", shares + times)


def _predictions(title: str, real: str, rows: Sequence[tuple[Plain, str, str]]) -> Table:
    columns = {"real": real, "twin": "Twin", "earlier": "Earlier"}
    if rows and "twin_error" in rows[0][0]:
        columns |= {"twin_error": "Twin's error", "earlier_error": "Earlier's error"}
    cells = [[name, *(_text(row[key], form) for key in columns)] for row, name, form in rows]
    return Table((title, *columns.values()), cells)


def _first(predictions: Sequence[Plain], form: str) -> tuple[str, str]:
    if not predictions:
        return NOTHING, NOTHING
    return _text(predictions[0]["real"], form), _pair(predictions[0], form)


def _pair(figure: Plain, form: str) -> str:
    return f"{_text(figure['twin'], form)} ({_text(figure['earlier'], form)})"


def _text(value: float | None, form: str) -> str:
    return NOTHING if value is None else format(value, form)
