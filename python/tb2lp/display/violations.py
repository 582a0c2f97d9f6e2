"""The rules that an assignment breaks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tb2lp.algebra.costs import Number, reported
from tb2lp.display.charges import Paid, gravity
from tb2lp.rendering.layout import Grid, Page, cell, counted, some_names
from tb2lp.variables import Variable


@dataclass(frozen=True)
class Violation:
    """One breach of a rule, and the variables that it lies on. That of a hard rule costs `math.inf`."""

    name: str
    cost: Number | float
    priority: int
    variables: tuple[Variable, ...]

    @property
    def is_hard(self) -> bool:
        """Whether the rule forbids it."""
        return self.cost == math.inf


def _net(paid: Iterable[Paid]) -> Iterator[Paid]:
    """Yield one payment for a rule whose parts offset each other, as a maximum less a minimum does."""
    rules: dict[object, list[Paid]] = {}
    for at, one in enumerate(paid):
        if one.cost:
            rules.setdefault(one.origin if one.origin and one.origin.kind == "rule" else at, []).append(one)
    for own in rules.values():
        if any(one.cost < 0 for one in own) and any(len(one.scope) > 1 for one in own):
            scope = tuple(dict.fromkeys(variable for one in own for variable in one.scope))
            own = [own[0]._replace(scope=scope, cost=sum(one.cost for one in own))]
        yield from own


class Violations(list[Violation]):
    """A list, the gravest first, that prints as a table."""

    _blanks = 0

    @staticmethod
    def of(paid: Iterable[Paid], blanks: int = 0) -> Violations:
        """Return the payments that are above zero. The table warns of so many variables without a value."""
        costly = sorted(
            (one for one in _net(paid) if one.cost > 0), key=lambda one: gravity(one.cost, one.priority)
        )
        found = Violations(
            Violation(
                one.name,
                math.inf if one.cost == math.inf else reported(one.cost),
                one.priority,
                tuple(one.scope),
            )
            for one in costly
        )
        found._blanks = blanks
        return found

    def _page(self) -> Page:
        rows = [
            (
                one.name,
                one.priority,
                "hard" if one.is_hard else cell(one.cost),
                some_names([own.name for own in one.variables]),
            )
            for one in self
        ]
        headline = f"{counted(len(self), 'violation')}, {sum(one.is_hard for one in self)} of them hard"
        if self._blanks:
            headline += (
                f". There may be more, with {counted(self._blanks, 'variable')} still without a value."
            )
        return Page(headline, [Grid(("rule", "priority", "cost", "variables"), rows)])

    def __str__(self) -> str:
        return self._page().text()

    def _repr_html_(self) -> str:
        return self._page().html()
