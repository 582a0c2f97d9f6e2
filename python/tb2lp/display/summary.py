"""A model at a glance."""

from __future__ import annotations

import itertools
from collections import Counter

from tb2lp.network import Network
from tb2lp.rendering.layout import Grid, Page, cell, counted
from tb2lp.variables import Variable


def model_text(model: Network) -> str:
    """Return the model's variables, tables and functions in brief, for a terminal."""
    return _model_page(model).text()


def model_html(model: Network) -> str:
    """Return the model's variables, tables and functions in brief, for a notebook."""
    return _model_page(model).html()


def _model_page(model: Network) -> Page:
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
            Grid.abridged(("variables", "count", "values"), variables, len(runs)),
            Grid.abridged(("functions", "count", "arity"), functions, len(arities)),
        ],
    )


def _span(run: list[Variable]) -> str:
    return run[0].name if len(run) == 1 else f"{run[0].name} ... {run[-1].name}"


def _domain(variable: Variable) -> str:
    values = variable.labels or variable.domain
    shown = values if len(values) <= 6 else [*values[:3], "...", values[-1]]
    return ", ".join(map(str, shown))
