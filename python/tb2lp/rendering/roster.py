"""A grid of values as a picture, with marks on some of its cells, rows and columns."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from tb2lp.rendering.chart import check_plot, new_figure, save
from tb2lp.rendering.layout import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Light colours, none of them red, which is kept for the marks.
FILLS = (
    *("#fde68a", "#93c5fd", "#c4b5fd", "#86efac", "#fdba74", "#a5f3fc"),
    *("#d9f99d", "#f5d0fe", "#d6d3d1", "#5eead4", "#e0e7ff", "#fef9c3"),
)
_BLANK, _MARK = "#f8fafc", "#dc2626"
_ROW_INCHES, _LETTER_INCHES, _MOST_INCHES = 0.3, 0.065, 60
_MOST_LABELS = 400
_Point = tuple[float, float]
_MOST_WRITTEN = 20_000
"""Cells up to which each has its value written in it."""


class Mark(NamedTuple):
    """A rectangle of cells, and its entry in the key."""

    rows: range
    columns: range
    label: str


@dataclass(frozen=True)
class Roster:
    """What the picture shows. `values` lists what a cell can hold, and `blank` is left empty."""

    title: str
    rows: Sequence[str]
    columns: Sequence[str]
    cells: Sequence[Sequence[Any]]
    values: Sequence[Any]
    blank: Any
    marks: Sequence[Mark]
    key: Sequence[tuple[str, str]]


def draw_roster(roster: Roster, path: str | os.PathLike[str] | None) -> Figure:
    """Return a matplotlib figure, and save it if `path` is given."""
    check_plot(path)
    from matplotlib.colors import to_rgb

    taken = {value for row in roster.cells for value in row} - {roster.blank}
    coloured = [value for value in roster.values if value != roster.blank]
    fills = {value: FILLS[at % len(FILLS)] for at, value in enumerate(coloured)}
    words = {value: printable(str(value))[:14] for value in taken}
    height, width = len(roster.rows), len(roster.columns)
    cell_inches = max(_ROW_INCHES, 0.1 + _LETTER_INCHES * max(map(len, words.values()), default=1))
    upright = max(map(len, roster.columns)) * _LETTER_INCHES + 0.04 > cell_inches
    margin = 0.9 + _LETTER_INCHES * 1.2 * max(map(len, roster.rows))
    head = 1.0 + (_LETTER_INCHES * 1.2 * max(map(len, roster.columns)) if upright else 0)
    key_columns = max(1, min(3, int((margin + width * cell_inches) // 3.2)))
    foot = 0.22 * -(-len(roster.key) // key_columns)

    figure = new_figure(
        min(_MOST_INCHES, max(4, margin + width * cell_inches)),
        min(_MOST_INCHES, head + foot + height * _ROW_INCHES),
    )
    axes = figure.subplots()
    shades = {value: to_rgb(fills.get(value, _BLANK)) for value in (*taken, roster.blank)}
    colours = [[shades[value] for value in row] for row in roster.cells]
    axes.pcolormesh(colours, edgecolors="white", linewidth=1)
    if height * width <= _MOST_WRITTEN:
        centres = defaultdict(list)
        for row, line in enumerate(roster.cells):
            for column, value in enumerate(line):
                centres[words.get(value, "")].append((column + 0.5, row + 0.5))
        _stamp(axes, centres, 7, "#1e293b")
    plain: dict[str, Any] = {"fontsize": 8, "parse_math": False}
    axes.set_xticks(*_ticks(roster.columns), rotation=90 * upright, **plain)
    axes.set_yticks(*_ticks(roster.rows), **plain)
    axes.set(xlim=(0, width), ylim=(height, 0))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    axes.set_title(roster.title, loc="left", fontsize=11, parse_math=False)
    _mark(axes, roster)
    _list_key(figure, roster, key_columns)
    save(figure, path)
    return figure


def _ticks(labels: Sequence[str]) -> tuple[list[float], Sequence[str]]:
    """Return the places and the labels of an axis: all of them, or as many as the largest figure can show."""
    step = -(-len(labels) // _MOST_LABELS)
    return [at + 0.5 for at in range(0, len(labels), step)], labels[::step]


def _stamp(axes: Axes, centres: Mapping[str, Sequence[_Point]], size: float, ink: str, box: str = "") -> None:
    """Write each word at all its places, on any `box` of colour. A text for each would take far longer."""
    from matplotlib.collections import PathCollection
    from matplotlib.font_manager import FontProperties
    from matplotlib.patches import BoxStyle
    from matplotlib.path import Path
    from matplotlib.textpath import text_to_path
    from matplotlib.transforms import Affine2D

    font = FontProperties(weight="bold" if box else "normal")
    inches = Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans
    for word, places in centres.items():
        if not word.strip():
            continue
        vertices, codes = text_to_path.get_text_path(font, word, ismath=False)
        glyphs = Path(vertices, codes).transformed(Affine2D().scale(size / text_to_path.FONT_SCALE))
        extents = glyphs.get_extents()
        layers = [(glyphs.transformed(Affine2D().translate(-extents.intervalx.mean(), -0.35 * size)), ink)]
        if box:
            frame = BoxStyle.Round(0.15)(-extents.width / 2, -size / 2, extents.width, size, size)
            layers.insert(0, (frame, box))
        for path, colour in layers:
            stamps = PathCollection([path], offsets=places, offset_transform=axes.transData, linewidth=0)
            stamps.set(transform=inches, facecolor=colour, zorder=3, clip_on=False, in_layout=False)
            axes.add_collection(stamps, autolim=False)


def _mark(axes: Axes, roster: Roster) -> None:
    """Frame each mark. One on a whole row or column stands in the margin, and one on all only in the key."""
    from matplotlib.patches import Rectangle

    height, width = len(roster.rows), len(roster.columns)
    margins: dict[tuple[float, float, str, str], dict[str, None]] = defaultdict(dict)
    corners: dict[_Point, dict[str, None]] = defaultdict(dict)
    for rows, columns, label in dict.fromkeys(roster.marks):
        across, down = len(columns) == width > 1, len(rows) == height > 1
        if across and not down:
            for row in rows:
                margins[width + 0.15, row + 0.5, "left", "center"][label] = None
        elif down and not across:
            for column in columns:
                margins[column + 0.5, height + 0.2, "center", "top"][label] = None
        elif not across:
            corner = columns.start + 0.04, rows.start + 0.05
            size = len(columns) - 0.08, len(rows) - 0.1
            axes.add_artist(Rectangle(corner, *size, fill=False, ec=_MARK, linewidth=1.4, in_layout=False))
            corners[corner][label] = None
    centres = defaultdict(list)
    for corner, labels in corners.items():
        centres[" ".join(labels)].append(corner)
    _stamp(axes, centres, 6.5, "white", _MARK)
    box = {"boxstyle": "round,pad=0.15", "facecolor": _MARK, "edgecolor": "none"}
    for (x, y, ha, va), labels in margins.items():
        axes.text(x, y, " ".join(labels), ha=ha, va=va, fontsize=6.5, color="white", weight="bold", bbox=box)


def _list_key(figure: Figure, roster: Roster, columns: int) -> None:
    from matplotlib.lines import Line2D

    if not roster.key:
        return
    handles = [
        Line2D([], [], color=_MARK, marker=f"${label}$", markersize=7, linestyle="")
        for label, _ in roster.key
    ]
    legend = figure.legend(
        handles,
        [" " + text for _, text in roster.key],
        loc="outside lower left",
        ncols=columns,
        frameon=False,
        fontsize=8,
        handletextpad=0,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
