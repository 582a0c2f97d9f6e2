"""Where a solution's cost comes from, and why a search went as it did."""

from __future__ import annotations

import math
from collections import Counter

from tb2lp.algebra.costs import reported
from tb2lp.display.charges import by_name, check, gravity, levels, number, objective, shown_cost
from tb2lp.network import Network
from tb2lp.options import Assignment
from tb2lp.rendering.layout import Grid, Page, cell, counted, some_names
from tb2lp.result import ConjunctionReport, LevelReport, Result, describe_levels
from tb2lp.search.engines import describe_engines

_MOST_SINGLES, _MOST_FORBIDDEN = 10, 100


def explain(model: Network, result: Assignment) -> str:
    """Return the costs by name, the largest first; the largest single costs; the engines and the LPs."""
    texts = [page.text() for page in _cost_pages(model, result)]
    if isinstance(result, Result):
        texts += [describe_engines(result.engines), _lp_page(result).text()]
    return "\n\n".join(filter(None, texts))


def _lp_page(result: Result) -> Page:
    lps = ((number, *_sizes(lp)) for number, lp in enumerate(result.conjunctions, 1))
    heading = ("LP", "functions", "tables", "variables", "rows", "columns", "root bound", "members")
    count = len(result.conjunctions)
    headline = f"{counted(count, 'LP')}; bound before branching: {cell(result.root_lower_bound)}"
    return Page(headline, [Grid.abridged(heading, lps, count)])


def _cost_pages(model: Network, result: Assignment) -> list[Page]:
    if isinstance(result, Result) and result.solution is None:
        hint = " find_conflict, or --conflict, names the rules that clash." * (result.status == "infeasible")
        return [Page(f"There is no solution to explain.{hint}", [])]
    positions, paid, misplaced = check(model, result)
    totals, stated = by_name(paid), shown_cost(model, result, paid)
    ranked = len(model.priorities) > 1
    costly = [
        (name, len(own), number(total), *[max(one.priority for one in own)] * ranked)
        for name, total, own in totals
        if own
    ]
    grid = Grid.abridged(("name", "times", "cost", *["priority"] * ranked), costly, len(costly))
    headline = f"Cost of the solution: {cell(stated)}"
    if model.maximize:
        headline += " (it is maximised; below, a gain is a negative cost)"
    if blanks := positions.count(None) - len(misplaced):
        headline += (
            f"\nThat is the least it can come to, with {counted(blanks, 'variable')} still without a value."
        )
    if broken := sum(one.cost == math.inf for one in paid):
        headline += f"\nIt is not allowed: hard rules are broken in {counted(broken, 'place')}."
    if ranked:
        reports = getattr(result, "by_priority", ()) or [
            LevelReport(priority, reported(cost), None) for priority, cost in levels(model, paid).items()
        ]
        headline += f"\nBy priority: {describe_levels(reports)}"
    pages = [Page(headline, [grid])]

    now = objective(model, paid)
    if not model.native_functions and number(now) != stated:
        pages.append(
            Page(f"The model has changed since that solve, and now gives it {cell(number(now))}.", [])
        )

    singles = sorted(
        (one for _, _, own in totals for one in own), key=lambda one: gravity(one.cost, one.priority)
    )
    rows = [
        (
            one.name,
            some_names([variable.name for variable in one.scope]),
            number(one.violation),
            number(one.cost),
        )
        for one in singles[: max(_MOST_SINGLES, min(broken, _MOST_FORBIDDEN))]
    ]
    if rows:
        grid = Grid(("name", "variables", "violation", "cost"), rows, len(singles) - len(rows))
        pages.append(Page("The largest single costs", [grid]))
    if free := [name for name, _, own in totals if not own]:
        pages.append(Page(f"At no cost: {', '.join(map(cell, free[:8]))}{_more(len(free) - 8)}", []))
    if natives := len(model.native_functions):
        pages.append(Page(f"Not listed: {counted(natives, 'function')} that only Toulbar2 can evaluate", []))
    return pages


def _more(count: int) -> str:
    return f" and {count} more" if count > 0 else ""


def _sizes(lp: ConjunctionReport) -> tuple[object, ...]:
    counts = Counter(lp.functions).most_common()
    members = ", ".join(name if count == 1 else f"{count} {name}" for name, count in counts)
    return len(lp.functions), lp.tables, lp.variables, lp.rows, lp.columns, lp.root_bound, members
