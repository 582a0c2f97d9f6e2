"""The class of all figures. Importing it loads matplotlib."""

from __future__ import annotations

import io

from matplotlib.figure import Figure


class NotebookFigure(Figure):
    """A figure that a notebook shows although pyplot, with its global state, was never loaded."""

    def _repr_png_(self) -> bytes:
        return image(self, "png")


def image(figure: Figure, image_format: str) -> bytes:
    """Return the bytes of the figure's file."""
    stream = io.BytesIO()
    figure.savefig(stream, format=image_format)
    return stream.getvalue()
