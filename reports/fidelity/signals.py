"""One person's real and simulated signal, side by side.

Margins are set by hand: for dozens of people, a solved layout would take most of the time.
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from reports.cognition import MAP_REACH
from reports.drawing import BAD, GOOD, WIDTH_IN, image_source, shortened
from reports.wording import Plain

Places = Mapping[str, Sequence[float]]

LINES: dict[str, dict[str, Any]] = {
    "real": {"color": GOOD, "zorder": 3},
    "twin": {"color": BAD, "zorder": 4},
    "earlier": {"color": "#999999", "zorder": 2},
}
_COLUMNS = 4
_PLOT_IN, _ABOVE_IN, _BELOW_IN, _BESIDE_IN = 1.3, 0.4, 0.47, 0.68
_LETTERS_AN_INCH = 14.5
_NAMED_CHANNELS = 8
_FEWEST_PLACES = 3
_MAP_PIXELS = 32
_MAP_COLUMNS = 7
_MAPS_WIDTH = 18.0  # in radii of the head


def traces_figure(traces: Sequence[Plain]) -> str:
    """Each side has a row of its own, and a channel's rows share their scale."""
    figure, plots = _plots(len(traces), 2.0)
    for axes, trace in zip(plots, traces, strict=True):
        sides = {name: np.array(trace[name], float) for name in _sides(trace)}
        low, high = min(map(np.nanmin, sides.values())), max(map(np.nanmax, sides.values()))
        step = 1.15 * (high - low) or 1.0
        ticks = MaxNLocator(3, min_n_ticks=2).tick_values(low + 0.15 * step, high - 0.15 * step)
        ticks = ticks[(low <= ticks) & (ticks <= high)]
        ticks = ticks[[0, -1]] if len(ticks) > 3 else ticks
        for row, (name, values) in enumerate(sides.items()):
            axes.plot(trace["x"], values - row * step, lw=0.7, **LINES[name])
            axes.axhline(low - (row + 0.06) * step, color="#cccccc", lw=0.6)
        places = [tick - row * step for row in range(len(sides)) for tick in ticks]
        axes.set_yticks(places, [f"{tick:.4g}" for tick in ticks] * len(sides))
        axes.set_ylim(low - (len(sides) - 0.94) * step, low + 0.94 * step)
        _label(axes, trace["title"], trace["x_label"], trace["y_label"])
    return image_source(figure)


def curves_figure(curves: Sequence[Plain]) -> str:
    figure, plots = _plots(len(curves))
    for axes, curve in zip(plots, curves, strict=True):
        for name in _sides(curve):
            axes.plot(curve["x"], curve[name], lw=1.1, **LINES[name])
        _label(axes, curve["title"], curve["x_label"], curve["y_label"])
    return image_source(figure)


def patterns_figure(patterns: Sequence[Plain], places: Places, *, signed: bool) -> str:
    """Maps of the scalp if every channel has a place of its own, else a line over the channels.

    ``signed`` maps are white at 0.
    """
    channels = {name for each in patterns for name in each["channels"]}
    placed = {tuple(places[name]) for name in channels if name in places}
    if _FEWEST_PLACES <= len(placed) == len(channels) and len(patterns) <= _MAP_COLUMNS:
        return _maps_figure(patterns, places, signed)
    figure, plots = _plots(len(patterns), below_in=0.75)
    for axes, pattern in zip(plots, patterns, strict=True):
        names = [shortened(name)[:14] for name in pattern["channels"]]
        marker = "o" if len(names) <= 2 * _NAMED_CHANNELS else ""
        for name in _sides(pattern):
            axes.plot(pattern[name], lw=0.9, marker=marker, ms=3, **LINES[name])
        _label(axes, pattern["title"], "", pattern["unit"])
        every = -(-len(names) // _NAMED_CHANNELS)
        axes.set_xticks(range(0, len(names), every), names[::every], rotation=45, ha="right")
    return image_source(figure)


def _maps_figure(patterns: Sequence[Plain], places: Places, signed: bool) -> str:
    """A column for each pattern, on one scale, and a row for each side."""
    from scipy.interpolate import RBFInterpolator

    figure = _figure(3.9)
    axes = figure.add_axes((0, 0, 1, 1), aspect="equal", anchor="W")
    axes.set_axis_off()
    steps = np.linspace(-1, 1, _MAP_PIXELS)
    points = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    pitch = min(_MAPS_WIDTH / len(patterns), 3.6)
    for column, pattern in enumerate(patterns):
        x = pitch * column
        sites = np.array([places[name] for name in pattern["channels"]])
        edge = max(1.1, np.hypot(*sites.T).max() + 0.1)
        sites = sites / edge
        gaps = np.linalg.norm(points[:, None] - sites, axis=2).min(axis=1)
        known = np.clip(4 * (1 - gaps * edge / MAP_REACH), 0, 1).reshape(_MAP_PIXELS, -1)
        values = np.array([pattern[name] for name in _sides(pattern)], float)
        low, high, colours = values.min(), values.max(), "viridis"
        if signed:
            low, high, colours = -max(-low, high), max(-low, high), "RdBu_r"
        look: dict[str, Any] = {"cmap": colours, "vmin": low, "vmax": high, "origin": "lower"}
        for row, own in enumerate(values):
            y = -2.3 * row
            field = RBFInterpolator(sites, own, kernel="linear")(points).reshape(known.shape)
            extent = (x - 1, x + 1, y - 1, y + 1)
            image = axes.imshow(field, alpha=known, extent=extent, interpolation="bilinear", **look)
            image.set_clip_path(axes.add_patch(Circle((x, y), 1, fill=False, lw=0.7)))
            axes.plot([x - 0.13, x, x + 0.13], [y + 0.99, y + 1.14, y + 0.99], "k", lw=0.7)
            axes.plot(x + sites[:, 0], y + sites[:, 1], "k.", ms=1.5)
        scale = np.linspace(low, high, _MAP_PIXELS)[None]
        axes.imshow(scale, extent=(x - 0.9, x + 0.9, -5.95, -5.8), **look)
        span = f"{low:.3g} to {high:.3g} {pattern['unit']}"
        axes.text(x, -6.05, span, ha="center", va="top", size=8)
        title = _wrapped(pattern["title"], pitch * WIDTH_IN / (_MAPS_WIDTH + 1.2))
        axes.text(x, 1.25, title, ha="center", va="bottom", size=8.5)
    for row, name in enumerate(LINES):
        axes.text(-1.2, -2.3 * row, name, ha="right", va="center", color=LINES[name]["color"])
    axes.set(xlim=(-2.4, _MAPS_WIDTH - 1.2), ylim=(-6.5, 2.0))
    return image_source(figure)


def _sides(plot: Plain) -> list[str]:
    return [name for name in LINES if plot[name] is not None]


def _figure(height_in: float) -> Figure:
    return Figure(figsize=(WIDTH_IN, height_in), constrained_layout=False)


def _plots(
    count: int, height_in: float = _PLOT_IN, below_in: float = _BELOW_IN
) -> tuple[Figure, list[Axes]]:
    rows = -(-count // _COLUMNS)
    columns = max(-(-count // rows), 2)
    cell_width, cell_height = WIDTH_IN / columns, _ABOVE_IN + height_in + below_in
    figure = _figure(rows * cell_height)
    plots = []
    for number in range(count):
        row, column = divmod(number, columns)
        box = (
            (column * cell_width + _BESIDE_IN) / WIDTH_IN,
            ((rows - 1 - row) * cell_height + below_in) / (rows * cell_height),
            (cell_width - _BESIDE_IN - 0.1) / WIDTH_IN,
            height_in / (rows * cell_height),
        )
        axes = figure.add_axes(box)
        axes.locator_params(nbins=4)
        plots.append(axes)
    return figure, plots


def _label(axes: Axes, title: str, x_label: str, y_label: str) -> None:
    room_in = axes.get_position().width * WIDTH_IN + 0.25
    axes.set_title(_wrapped(title, room_in), size=8.5, y=1)
    axes.set_xlabel(x_label, size=8)
    axes.set_ylabel(y_label, size=8)
    axes.tick_params(labelsize=7.5)


def _wrapped(title: str, inches: float) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in title)
    return textwrap.fill(printable, int(_LETTERS_AN_INCH * inches), max_lines=2, placeholder="…")
