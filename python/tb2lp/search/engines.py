"""Which engines a search has run, what each has gained, and what kept one from applying."""

from __future__ import annotations

from collections.abc import Sequence

from tb2lp.rendering.layout import Grid, Page
from tb2lp.result import EngineReport


def describe_engines(engines: Sequence[EngineReport]) -> str:
    """Return a table of those that have had a turn, and a line for each obstacle; nothing if none has."""
    rows = [
        (one.name, round(one.seconds, 2), one.solutions, one.cost_gain, one.bound_gain)
        for one in engines
        if one.seconds > 0
    ]
    hindered: dict[str, list[str]] = {}
    for one in engines:
        for obstacle in one.obstacles:
            hindered.setdefault(obstacle, []).append(one.name)
    heading = ("engine", "seconds", "solutions", "cost gained", "bound gained")
    table = [Page("The engines", [Grid(heading, rows, 0)]).text()] if rows else []
    return "\n".join([*table, *(f"For {' and '.join(names)}: {words}" for words, names in hindered.items())])
