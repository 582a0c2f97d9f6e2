"""Standard output: plain lines and, on a terminal, one live line below them."""

from __future__ import annotations

import sys
import time

from tb2lp.rendering.layout import printable
from tb2lp.rendering.live import LiveLine, gap_percent, status_line, write
from tb2lp.result import Progress

__all__ = ["Console", "gap_percent", "warn"]


def warn(message: str) -> None:
    """Print `message` on standard error, as one line."""
    write(sys.stderr, printable(message) + "\n")


class Console(LiveLine):
    """Where the command's lines go. With `json`, standard output is kept for the JSON object."""

    def __init__(self, verbosity: int, json: bool) -> None:
        super().__init__(sys.stderr if json else sys.stdout)
        self.talks = verbosity >= 0 and not json
        self.live = self.talks and self.can_redraw
        self.started = time.perf_counter()
        """When the command began, which is when its times and its time limit begin."""

    def say(self, line: str) -> None:
        """Print a line of commentary, unless the command is to be quiet."""
        if self.talks:
            self.show(line)

    def update(self, progress: Progress) -> None:
        """Redraw the live line."""
        if self.live:
            self.redraw(status_line(progress.seconds, progress.cost, progress.lower_bound, progress.nodes))
