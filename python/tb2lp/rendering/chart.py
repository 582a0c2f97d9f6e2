"""Cost and bound against time."""

from __future__ import annotations

import importlib.util
import os
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from tb2lp.errors import OptionError
from tb2lp.inputs.cells import described
from tb2lp.util.files import replacement

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Level = int | Decimal | None
_IMAGE_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps", ".webp")


def check_plot(path: str | os.PathLike[str] | None) -> None:
    """Raise `OptionError` unless a plot can be drawn, and saved under a name such as `path`."""
    if importlib.util.find_spec("matplotlib") is None:
        raise OptionError("plots need matplotlib; install it, or tb2lp with its extra [plot]")
    if not isinstance(path, str | os.PathLike | None):
        raise OptionError(f"a plot is saved under a file's name, not {described(path)}")
    if path is not None and PurePath(path).suffix.lower() not in _IMAGE_FORMATS:
        raise OptionError(f"{path}: the name of a plot ends in one of {', '.join(_IMAGE_FORMATS)}")


def plot_course(
    course: Sequence[tuple[float, _Level, _Level]], title: str, path: str | os.PathLike[str] | None
) -> Figure:
    """Return a matplotlib figure of seconds, each with a cost and a bound; save it if `path` is given."""
    check_plot(path)
    from matplotlib.ticker import MaxNLocator

    figure = new_figure(7, 4)
    axes = figure.subplots()
    for label, field, colour in (("best cost", 1, "#c2410c"), ("proven bound", 2, "#1d4ed8")):
        steps: list[tuple[float, float]] = []
        for seconds, value in ((point[0], point[field]) for point in course):
            if value is not None and (not steps or steps[-1][1] != float(value)):
                steps.append((seconds, float(value)))
        if steps:
            times, values = zip(*steps, (course[-1][0], steps[-1][1]), strict=True)
            marker = "o" if field == 1 else "."
            axes.step(
                times, values, where="post", label=label, color=colour, marker=marker, markevery=slice(-1)
            )
    if axes.lines:
        axes.legend(frameon=False)
    if isinstance(course[-1][2], int):
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(xlabel="seconds", ylabel="cost", xlim=(0, None))
    axes.set_title(title, loc="left")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    save(figure, path)
    return figure


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of so many inches."""
    from tb2lp.rendering.figure import NotebookFigure

    return NotebookFigure(figsize=(width, height), dpi=120, layout="constrained")


def save(figure: Figure, path: str | os.PathLike[str] | None) -> None:
    """Write the figure to `path`, if there is one."""
    from tb2lp.rendering.figure import image

    if path is not None:
        with replacement(Path(path)) as stream:
            stream.write(image(figure, PurePath(path).suffix.lower()[1:]))
