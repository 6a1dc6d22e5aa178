"""What was foreseen against what turned out, for everyone at once."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from reports.drawing import QUIET, WIDTH_IN, colour, image_source, shortened
from reports.wording import Plain

_TITLES = {"twin": "Twin against real", "earlier": "Real against real"}
_LEAST_SPAN = 0.2  # or a trifling error would fill the plot
_MARKERS = "osD^vP<X>"


def scatter_figure(people: Sequence[Sequence[Plain]], real: str, *, shares: bool = False) -> str:
    """A dot for each of each person's predictions. ``real`` labels the horizontal axes."""
    figure = Figure(figsize=(WIDTH_IN, 3.7))
    pair = figure.subplots(1, 2, sharex=True, sharey=True)
    rows = [row for person in people for row in person]
    values = [row[key] for row in rows for key in ("real", *_TITLES) if row[key] is not None]
    high = max(*values, _LEAST_SPAN)
    low = min(*values, high - _LEAST_SPAN)
    limits = (low - 0.04 * (high - low), high + 0.04 * (high - low))
    for axes, (method, title) in zip(pair, _TITLES.items(), strict=True):
        axes.plot(limits, limits, color=QUIET, lw=0.8)
        _draw_dots(axes, rows, method)
        axes.set(title=title, xlabel=real, xlim=limits, ylim=limits, aspect="equal")
        axes.grid()
        axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
        if all(row[method] is None for row in rows):
            axes.text(0.05, 0.9, "Too little recording to tell", transform=axes.transAxes)
        if shares:
            axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    pair[0].set_ylabel("Foreseen by the twin")
    pair[1].set_ylabel("Foreseen from the earlier recordings")
    figure.legend(*pair[0].get_legend_handles_labels(), loc="outside right center")
    return image_source(figure)


def _draw_dots(axes: Axes, rows: Sequence[Plain], method: str) -> None:
    for number, name in enumerate(dict.fromkeys(row["name"] for row in rows)):
        own = [row for row in rows if row["name"] == name and row[method] is not None]
        look: dict[str, Any] = {"ms": 5, "alpha": 0.8, "mew": 0}
        if number == 0:
            look = {"ms": 7, "mec": "white", "zorder": 3}
        axes.plot(
            [row["real"] for row in own],
            [row[method] for row in own],
            _MARKERS[number % len(_MARKERS)],
            color=colour(number),
            label=shortened(name),
            **look,
        )
