"""The `rosters` tier: soft rosters, one roster in several wordings, and rosters as their users write them.

As in `benchmarks.real`, an evaluator is written from the problem's statement, and shares only the data and
the variables' names with the model.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable


def run_lengths(days: Iterable[bool], open_start: bool = True) -> list[tuple[int, bool]]:
    """Return the length of each run of true days, and whether it may go on outside them."""
    runs = [(inside, len(list(run))) for inside, run in itertools.groupby(days)]
    return [
        (length, place == len(runs) - 1 or (open_start and place == 0))
        for place, (inside, length) in enumerate(runs)
        if inside
    ]


def days_amiss(days: Iterable[bool], least: int, most: int, open_start: bool = True) -> int:
    """Return the days by which the runs are too long or, unless they may go on, too short."""
    return sum(
        max(0, length - most, 0 if goes_on else least - length)
        for length, goes_on in run_lengths(days, open_start)
    )
