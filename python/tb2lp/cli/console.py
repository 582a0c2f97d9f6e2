"""Standard output: plain lines and, on a terminal, one live line below them."""

from __future__ import annotations

import os
import shutil
import sys
import time
from decimal import Decimal
from typing import TextIO

from tb2lp.costs import Number
from tb2lp.rendering.layout import cell, printable
from tb2lp.result import Progress

_ERASE_LINE = "\r\x1b[K"


def warn(message: str) -> None:
    """Print `message` on standard error, as one line."""
    _write(sys.stderr, printable(message) + "\n")


def gap_percent(one: Number, other: Number) -> Decimal:
    """Return the distance between a cost and a bound, in percent of the larger."""
    return 100 * abs(Decimal(one - other)) / (max(abs(Decimal(one)), abs(Decimal(other))) or 1)


class Console:
    """Where the command's lines go. With `json`, standard output is kept for the JSON object."""

    def __init__(self, verbosity: int, json: bool) -> None:
        self._stream = sys.stderr if json else sys.stdout
        self.talks = verbosity >= 0 and not json
        self.live = self.talks and self._stream.isatty() and os.environ.get("TERM") != "dumb"
        self.started = time.perf_counter()
        """When the command began, which is when its times and its time limit begin."""
        self._status = ""

    def say(self, line: str) -> None:
        """Print a line of commentary, unless the command is to be quiet."""
        if self.talks:
            self.show(line)

    def show(self, text: str) -> None:
        """Print what a flag asked for."""
        _write(self._stream, f"{_ERASE_LINE if self._status else ''}{text}\n{self._status}")

    def update(self, progress: Progress) -> None:
        """Redraw the live line."""
        if not self.live:
            return
        cost, bound = progress.cost, progress.lower_bound
        gap = "-" if cost is None or bound is None else f"{gap_percent(cost, bound):.1f}%"
        status = (
            f"{progress.seconds:.1f} s | cost {cell(cost)} | bound {cell(bound)} | gap {gap} | "
            f"{progress.nodes:,} nodes"
        )
        # A line that wraps could not be erased.
        self._status = status[: shutil.get_terminal_size().columns - 1]
        _write(self._stream, _ERASE_LINE + self._status)

    def clear(self) -> None:
        """Remove the live line."""
        if self._status:
            self._status = ""
            _write(self._stream, _ERASE_LINE)


def _write(stream: TextIO, text: str) -> None:
    if not text.isascii():
        encoding = stream.encoding or "utf-8"
        text = text.encode(encoding, "backslashreplace").decode(encoding)
    stream.write(text)
    stream.flush()
