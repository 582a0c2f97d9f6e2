"""What `verbose=True` prints."""

from __future__ import annotations

import sys
from collections.abc import Callable

from tb2lp.rendering.live import LiveLine, status_line
from tb2lp.result import Progress

_SECONDS_BETWEEN_LINES = 1.0


class Watch:
    """Shows a search's live line. Where none can be redrawn, it prints one a second if there is news."""

    def __init__(self, on_progress: Callable[[Progress], object] | None) -> None:
        self.line = LiveLine(sys.stdout)
        self._on_progress = on_progress
        self._printed: Progress | None = None

    def __call__(self, now: Progress) -> None:
        status, last = status_line(now.seconds, now.cost, now.lower_bound, now.nodes), self._printed
        if self.line.can_redraw:
            self.line.redraw(status)
        elif last is None or (
            now.seconds >= last.seconds + _SECONDS_BETWEEN_LINES
            and (now.cost, now.lower_bound) != (last.cost, last.lower_bound)
        ):
            self._printed = now
            self.line.show(status)
        if self._on_progress is not None:
            self._on_progress(now)

    def end(self, last: Progress, status: str) -> None:
        """Print the last line."""
        self.line.clear()
        self.line.show(f"{status_line(last.seconds, last.cost, last.lower_bound, last.nodes)} | {status}")
