"""What it would take for a condition to hold: the price and the changes, or the rules that forbid it."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tb2lp import search
from tb2lp.algebra.costs import Cost, Number, reported
from tb2lp.conflict import Conflict
from tb2lp.display.charges import Paid, check, levels, payments
from tb2lp.errors import OptionError
from tb2lp.expressions.rules import add_conditions
from tb2lp.inputs.cells import described, integer
from tb2lp.network import Network
from tb2lp.options import Assignment, OptionKeywords, Options
from tb2lp.planner.question import Question
from tb2lp.rendering.layout import Grid, Page, cell, counted
from tb2lp.result import Result
from tb2lp.search.solving import frozen_copy
from tb2lp.variables import Variable

_REFUSED = ("initial_solution", "all_solutions", "diversity", "checkpoint")

_LAST_CHECKS, _CHECKS_PER_START = 5, 12
"""In costings of a solution: what follows the last search, and the start of one on the whole model."""


@dataclass(frozen=True)
class WhatIf:
    """The best solution in which a condition holds, or else the hard rules that forbid it.

    It has neither if the time ran out first. It is `proved` if no solution is better, or as good with fewer
    changes; or if no rule of the conflict is spare. `rules` has the names whose costs move, and by how much.
    """

    result: Result | None = None
    extra_cost: Number | None = None
    changes: Mapping[Variable, tuple[Any, Any]] = field(default_factory=dict)
    rules: Mapping[str, Number] = field(default_factory=dict)
    extra_levels: Mapping[int, Number] = field(default_factory=dict)
    conflict: Conflict | None = None
    proved: bool = False

    def __bool__(self) -> bool:
        return self.result is not None

    def _page(self) -> Page:
        if self.result is None:
            return Page("No answer was found in time: neither a solution nor a conflict.", [])
        price = cell(self.extra_cost)
        if len(self.extra_levels) > 1:  # Their total could pass a grave loss off as free.
            moved = [f"{cell(own)} at priority {at}" for at, own in self.extra_levels.items() if own]
            price = " and ".join(moved) or price
        verdict = "No answer is better." if self.proved else "A better answer is not ruled out."
        changes = [(one.name, str(old), str(new)) for one, (old, new) in self.changes.items()]
        return Page(
            f"It is possible, at an extra cost of {price}, with {counted(len(changes), 'change')}. {verdict}",
            [
                Grid.abridged(("variable", "was", "becomes"), changes, len(changes)),
                Grid.abridged(("rule", "extra cost"), self.rules.items(), len(self.rules)),
            ],
        )

    def __str__(self) -> str:
        return self._page().text() if self.conflict is None else str(self.conflict)

    def _repr_html_(self) -> str:
        return self._page().html() if self.conflict is None else self.conflict._repr_html_()


def what_if(
    model: Network, base: Assignment, condition: object, max_changes: int | None, keywords: OptionKeywords
) -> WhatIf:
    """See `Model.what_if`."""
    start, options = time.perf_counter(), Options.from_keywords(keywords)
    if refused := next((name for name in _REFUSED if name in keywords), None):
        raise OptionError(f"what_if starts from the result and gives one answer, so it takes no {refused}")
    if ((most := integer(max_changes)) is None and max_changes is not None) or (most or 0) < 0:
        raise OptionError(f"max_changes must be an integer from 0, or None, not {described(max_changes)}")
    asked = frozen_copy(model)
    add_conditions(asked, condition, math.inf, "what if", "what_if")
    bounds = [one for one in (model.bound, options.upper_bound) if one is not None]
    asked.bound = (max if model.maximize else min)(bounds, default=None)
    before = check(model, base)
    seconds = math.inf if options.time_limit is None else options.time_limit
    checking = time.perf_counter() - start
    end = start + seconds - min(seconds / 2, _LAST_CHECKS * checking)

    def within(share: float) -> OptionKeywords:
        own, left = keywords.copy(), share * max(0.0, end - time.perf_counter())
        own.update({"time_limit": None if end == math.inf else left, "fixed": options.fixed})
        return own | {"disable": options.disable} if options.disable else own

    known = {one: at for one, at in zip(model.variables, before.positions, strict=True) if at is not None}
    question = Question(asked, known, most)
    added = asked._some_rules(asked.tables[len(model.tables) :], asked.functions[len(model.functions) :])
    paid = [*before.paid, *payments(added, before.positions)]
    free = question.near(own for one in paid if one.cost == math.inf for own in one.scope)
    interrupted = False
    if free is not None and end < math.inf:
        has_time = seconds > 2 * _CHECKS_PER_START * checking + _LAST_CHECKS * checking
        interrupted = question.search_near(free, within(0.5 if has_time else 1)).stopped_by == "interrupt"
    share = 0 if interrupted else 1
    result = question.search(within(share))
    result = replace(result, stopped_by="interrupt") if interrupted else result
    if result.status == "infeasible":
        left = within(share)["time_limit"]
        conflict = search.find_conflict(question.capped(), left, options.seed, options.fixed)
        return WhatIf(conflict=conflict if conflict else _unnamed(conflict), proved=conflict.minimal)
    if result.solution is None:
        return WhatIf()
    after = list(payments(model, result.solution))
    old, new, sign = levels(model, before.paid), levels(model, after), -1 if model.maximize else 1
    given_up = {
        one: one.shown(at) for one, at in question.watched.items() if at != result.solution[one.index]
    }
    changes = {
        one: (was, one.shown(result.solution[one.index]))
        for one, was in (given_up | before.misplaced).items()
    }
    return WhatIf(
        result,
        reported(sign * (sum(new.values()) - sum(old.values()))),
        changes,
        _moved(before.paid, after),
        {priority: reported(sign * (new[priority] - old[priority])) for priority in new},
        proved=result.status == "optimal" and result.stopped_by is None,
    )


def _unnamed(conflict: Conflict) -> Conflict:
    """The search has proved that there is a conflict, and no time was left to name its rules."""
    return Conflict("infeasible", seconds=conflict.seconds, stopped_by=conflict.stopped_by)


def _moved(before: Iterable[Paid], after: Iterable[Paid]) -> dict[str, Number]:
    extra: dict[str, Cost] = {}
    for sign, paid in ((-1, before), (1, after)):
        for one in paid:
            if one.cost and one.cost != math.inf:
                extra[one.name] = extra.get(one.name, 0) + sign * one.cost
    return {name: reported(cost) for name, cost in sorted(extra.items(), key=lambda item: -item[1]) if cost}
