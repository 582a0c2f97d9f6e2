"""A line on the state of a search, which a terminal redraws in place."""

from __future__ import annotations

import os
import shutil
from decimal import Decimal
from typing import TextIO

from tb2lp.rendering.layout import cell

_ERASE_LINE = "\r\x1b[K"


def gap_percent(one: int | Decimal, other: int | Decimal) -> Decimal:
    """Return the distance between a cost and a bound, in percent of the larger."""
    return 100 * abs(Decimal(one - other)) / (max(abs(Decimal(one)), abs(Decimal(other))) or 1)


def status_line(seconds: float, cost: int | Decimal | None, bound: int | Decimal | None, nodes: int) -> str:
    """Return the text of the line."""
    gap = "-" if cost is None or bound is None else f"{gap_percent(cost, bound):.1f}%"
    return f"{seconds:.1f} s | cost {cell(cost)} | bound {cell(bound)} | gap {gap} | {nodes:,} nodes"


def write(stream: TextIO, text: str) -> None:
    """Write `text` at once, with escapes for what the stream cannot encode."""
    if not text.isascii():
        encoding = stream.encoding or "utf-8"
        text = text.encode(encoding, "backslashreplace").decode(encoding)
    stream.write(text)
    stream.flush()


class LiveLine:
    """Plain lines and, below them, one that changes. That needs a stream that `can_redraw`."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.can_redraw = stream.isatty() and os.environ.get("TERM") != "dumb"
        self._status = ""

    def show(self, text: str) -> None:
        """Print plain lines."""
        write(self._stream, f"{_ERASE_LINE if self._status else ''}{text}\n{self._status}")

    def redraw(self, status: str) -> None:
        """Replace the live line."""
        self._status = status[: shutil.get_terminal_size().columns - 1]  # A line that wraps cannot be erased.
        write(self._stream, _ERASE_LINE + self._status)

    def clear(self) -> None:
        """Remove the live line."""
        if self._status:
            self._status = ""
            write(self._stream, _ERASE_LINE)
