"""A model or a result at a glance."""

from __future__ import annotations

import itertools
from collections import Counter
from typing import TYPE_CHECKING

from tb2lp.display.layout import Grid, Page, cell, counted

if TYPE_CHECKING:
    from tb2lp.model import Model
    from tb2lp.result import Result
    from tb2lp.variables import Variable

_ROWS = 20
_STOPS = {
    "time": "stopped by the time limit",
    "backtracks": "stopped by the backtrack limit",
    "gap": "stopped within the gap",
    "solutions": "stopped by the limit on solutions",
    "callback": "stopped by a callback",
    "interrupt": "interrupted",
    "incomplete": "the search method is incomplete",
}


def model_text(model: Model) -> str:
    """Return the model's variables, tables and functions in brief, for a terminal."""
    return _model_page(model).text()


def model_html(model: Model) -> str:
    """Return the model's variables, tables and functions in brief, for a notebook."""
    return _model_page(model).html()


def result_text(result: Result) -> str:
    """Return the outcome, the first values and the named costs, for a terminal."""
    return _result_page(result).text()


def result_html(result: Result) -> str:
    """Return the outcome, the first values and the named costs, for a notebook."""
    return _result_page(result).html()


def _model_page(model: Model) -> Page:
    runs = [list(run) for _, run in itertools.groupby(model.variables, lambda one: one.labels or one.domain)]
    variables = ((_span(run), len(run), _domain(run[0])) for run in runs)

    arities: dict[str, Counter[int]] = {}
    for kind, scope in itertools.chain(
        (("table", table.scope) for table in model.tables),
        ((type(part).__name__, part.scope) for function in model.functions for part in function.parts),
        ((function.keyword, function.scope) for function in model.native_functions),
    ):
        arities.setdefault(kind, Counter())[len(scope)] += 1
    functions = (
        (kind, sizes.total(), f"{min(sizes)} to {max(sizes)}" if len(sizes) > 1 else str(min(sizes)))
        for kind, sizes in arities.items()
    )

    total = sum(sizes.total() for sizes in arities.values())
    headline = (
        f"Model {cell(model.name)}: {'maximise' if model.maximize else 'minimise'} "
        f"{counted(total, 'cost function')} of {counted(len(model.variables), 'variable')}"
    )
    return Page(
        headline,
        [
            Grid.abridged(("variables", "count", "values"), variables, len(runs), _ROWS),
            Grid.abridged(("functions", "count", "arity"), functions, len(arities), _ROWS),
        ],
    )


def _span(run: list[Variable]) -> str:
    return run[0].name if len(run) == 1 else f"{run[0].name} ... {run[-1].name}"


def _domain(variable: Variable) -> str:
    values = variable.labels or variable.domain
    shown = values if len(values) <= 6 else [*values[:3], "...", values[-1]]
    return ", ".join(map(str, shown))


def _result_page(result: Result) -> Page:
    facts = [str(result.status)]
    if result.cost is not None:
        facts.append(f"cost {cell(result.cost)}")
    if result.lower_bound not in (None, result.cost):
        facts.append(f"bound {cell(result.lower_bound)}")
    if result.stopped_by is not None:
        facts.append(_STOPS[result.stopped_by])
    stats = result.stats
    work = (
        counted(stats.nodes, "node"),
        counted(stats.backtracks, "backtrack"),
        counted(stats.lp_solves, "LP"),
    )
    return Page(
        f"Result: {', '.join(facts)} ({', '.join(work)}, {stats.seconds:.2f} s)",
        [
            Grid.abridged(("variable", "value"), result.values.items(), len(result.values), _ROWS),
            Grid.abridged(("function", "cost"), result.costs.items(), len(result.costs), _ROWS),
        ],
    )
