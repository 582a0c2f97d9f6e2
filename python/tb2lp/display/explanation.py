"""Why a search went as it did, and where its solution's cost comes from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from tb2lp.costs import Cost, Number, digits_of, to_cost, to_number
from tb2lp.errors import ModelError
from tb2lp.network import Network
from tb2lp.rendering.layout import Grid, Page, cell, counted
from tb2lp.result import ConjunctionReport, Result
from tb2lp.variables import Variable


def explain(model: Network, result: Result) -> str:
    """Return the search's LPs with their sizes and root bounds, then each function's share of the cost."""
    lps = [(number, *_sizes(lp)) for number, lp in enumerate(result.conjunctions, 1)]
    heading = ("LP", "functions", "tables", "variables", "rows", "columns", "root bound", "members")
    headline = f"{counted(len(lps), 'LP')}; bound before branching: {cell(result.root_lower_bound)}"
    pages = [Page(headline, [Grid(heading, lps)])]
    if result.solution is None:
        pages.append(Page("There is no solution to explain.", []))
    elif len(result.solution) != len(model.variables):
        raise ModelError("the result is not of this model: the numbers of variables differ")
    else:
        shares = Grid(("function", "scope", "violation", "cost"), list(_shares(model, result.solution)))
        sense = " (tables are gains; the other costs are subtracted)" if model.maximize else ""
        pages.append(Page(f"Cost of the solution: {cell(result.cost)}{sense}", [shares]))
    return "\n\n".join(page.text() for page in pages)


def _sizes(lp: ConjunctionReport) -> tuple[object, ...]:
    counts = Counter(lp.functions).most_common()
    members = ", ".join(name if count == 1 else f"{count} {name}" for name, count in counts)
    return len(lp.functions), lp.tables, lp.variables, lp.rows, lp.columns, lp.root_bound, members


def _shares(model: Network, positions: Sequence[int]) -> Iterator[tuple[object, ...]]:
    """Yield a row for each function and named table, and one for all the other tables."""
    for function in model.functions:
        for part in function.parts:
            values = [variable.domain[positions[variable.index]] for variable in part.scope]
            name = part.name or type(part).__name__
            yield name, _scope(part.scope), _number(part.violation(values)), _number(part.cost(values))
    for native in model.native_functions:
        yield native.name or native.keyword, _scope(native.scope), None, None
    unnamed = []
    for table in model.tables:
        cost = table.cost_at([positions[variable.index] for variable in table.scope])
        if table.name:
            yield table.name, _scope(table.scope), None, _number(cost)
        else:
            unnamed.append(cost)
    if unnamed:
        yield counted(len(unnamed), "unnamed table"), "", None, _number(sum(unnamed))


def _scope(scope: Sequence[Variable]) -> str:
    return " ".join(variable.name for variable in scope)


def _number(cost: Cost) -> Number | str:
    exact = to_cost(cost)
    return "inf" if isinstance(exact, float) else to_number(exact, digits_of(exact))
