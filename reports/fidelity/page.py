"""The page: one HTML file that needs no network."""

from collections.abc import Callable, Sequence
from functools import partial

from reports.drawing import styled
from reports.fidelity import tables
from reports.fidelity.scatter import scatter_figure
from reports.fidelity.signals import LINES, curves_figure, patterns_figure, traces_figure
from reports.run_page import render_template
from reports.wording import Plain

MOST_DRAWN = 40
"""Beyond so many people, signals are drawn for those whom their twins foresaw worst."""
SECTIONS = {
    "traces": "Traces",
    "spectra": "Spectra",
    "patterns": "Power by channel",
    "responses": "Responses",
    "response_patterns": "Responses by channel",
    "tails": "Amplitude tails",
}


def fidelity_page(result: Plain, measure: str, pictures: Sequence[Plain]) -> str:
    """``pictures`` holds each person's plots under the keys of `SECTIONS`, and their ``places``."""
    people = result["people"]
    errors = [person["figures"]["reference_error"]["twin"] for person in people]
    worst_first = sorted(range(len(people)), key=lambda number: -errors[number])
    drawn = set(worst_first[:MOST_DRAWN])
    loops = [person["closed_loop"] for person in people]
    with styled():
        decoders = scatter_figure([person["decoders"] for person in people], f"Real {measure}")
        loop = scatter_figure(loops, "In replay", shares=True) if any(loops) else None
        shown = [
            {
                **person,
                "tables": [tables.decoder_table(person["decoders"]), tables.loop_table(person)],
                "images": _images(pictures[number]) if number in drawn else [],
                "is_worst": number == worst_first[0],
            }
            for number, person in enumerate(people)
        ]
    return render_template(
        "fidelity.html",
        result=result,
        measure=measure,
        summary=tables.summary_table(result, measure),
        by_person=tables.people_table(result, measure),
        decoders={"image": decoders, "table": tables.decoder_table(result["decoders"])},
        loop={"image": loop, "table": tables.loop_table(result)},
        people=shown,
        colours={name: line["color"] for name, line in LINES.items()},
        most_drawn=MOST_DRAWN,
    )


def _images(pictures: Plain) -> list[tuple[str, str]]:
    maps = partial(patterns_figure, places=pictures["places"])
    special: dict[str, Callable[[Sequence[Plain]], str]] = {
        "traces": traces_figure,
        "patterns": partial(maps, signed=False),
        "response_patterns": partial(maps, signed=True),
    }
    return [
        (title, special.get(key, curves_figure)(pictures[key]))
        for key, title in SECTIONS.items()
        if pictures[key]
    ]
