"""A model's tables as Toulbar2 takes them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tb2lp import limits
from tb2lp._loader import core
from tb2lp.plan.problem import Problem
from tb2lp.tables import Table
from tb2lp.util.stopping import stoppable

_HUB_DEGREE = 2_000
_HUB_RATIO = 8
"""A hub is in more than so many tables, and in so many times as many as the last variable of a scope."""


class Posting(NamedTuple):
    """The cost of every tuple of `scope` or, if there are `tuples`, of those; the rest cost `otherwise`."""

    scope: list[int]
    cells: core.Cells
    tuples: NDArray[Any] | None = None
    otherwise: int = 0


def postings(problem: Problem, tables: Sequence[Table]) -> Iterator[Posting]:
    """Yield the tables in internal costs."""
    summed = _summed(problem, tables)
    return _hubs_last(problem, summed) if len(tables) > _HUB_DEGREE else summed


def _hubs_last(problem: Problem, given: Iterable[Posting]) -> Iterator[Posting]:
    """For each small table, Toulbar2 scans all the earlier ones on each of its variables but the last."""
    degrees: Counter[int] = Counter()
    for posting in given:
        if len(scope := posting.scope) in (2, 3):
            most = 0
            for index in scope:
                degrees[index] = degree = degrees[index] + 1
                most = max(most, degree)
            if most > _HUB_DEGREE and most > _HUB_RATIO * degree:
                axes = sorted(range(len(scope)), key=lambda axis: degrees[scope[axis]])
                cells = _in_full(problem, posting).transpose(axes).ravel()
                same = core.Cells(cells, 0, len(cells), 1, 0, limits.MAX_COST + 1, 0)
                posting = Posting([scope[axis] for axis in axes], same)
        yield posting


def _summed(problem: Problem, tables: Sequence[Table]) -> Iterator[Posting]:
    """Toulbar2 adds up the tables on one scope without a check, so those whose sum could wrap come as one."""
    top = problem.scale.top
    # Toulbar2 extends costs from forbidden tuples, which stay forbidden only if well above the top.
    too_much = max(100, 3 * top) if 3 * top < limits.MAX_COST else top
    by_scope: dict[frozenset[int], list[Table]] = {}
    if too_much * len(tables) <= limits.MAX_COST:
        yield from (_posting(problem, table, too_much) for table in tables)
        return
    for table in stoppable(tables):
        by_scope.setdefault(frozenset(variable.index for variable in table.scope), []).append(table)
    for first, *others in by_scope.values():
        total = _posting(problem, first, too_much)
        for table in others:
            total = _sum(problem, total, _posting(problem, table, too_much), too_much)
        yield total


def _posting(problem: Problem, table: Table, too_much: int) -> Posting:
    scope = problem.model._indices(table.scope)
    if table.tuples is None or len(scope) <= 3:
        return Posting(scope, problem.cells(table, too_much, dense=True))
    cells = problem.cells(table, too_much, dense=False)
    return Posting(scope, cells, table.tuples, problem.default_cell(table, too_much))


def _sum(problem: Problem, one: Posting, other: Posting, too_much: int) -> Posting:
    axes = [other.scope.index(variable) for variable in one.scope]
    tuples, otherwise = None, 0
    if one.tuples is None or other.tuples is None:
        cells = (_in_full(problem, one) + _in_full(problem, other).transpose(axes)).ravel()
    else:
        listed = np.concatenate([one.tuples, other.tuples[:, axes]])
        tuples, places = np.unique(listed, axis=0, return_inverse=True)
        parts = np.repeat([[one.otherwise], [other.otherwise]], len(tuples), axis=1)
        parts[0, places.ravel()[: len(one.tuples)]] = np.asarray(one.cells)
        parts[1, places.ravel()[len(one.tuples) :]] = np.asarray(other.cells)
        cells, otherwise = parts.sum(axis=0), one.otherwise + other.otherwise
    top = problem.scale.top
    summed = core.Cells(cells, 0, len(cells), 1, 0, top, too_much)
    return Posting(one.scope, summed, tuples, otherwise if otherwise < top else too_much)


def _in_full(problem: Problem, posting: Posting) -> NDArray[np.int64]:
    shape = [len(problem.model.variables[index].domain) for index in posting.scope]
    if posting.tuples is not None:
        posting.cells.spread(shape, posting.tuples, posting.otherwise)
    return np.asarray(posting.cells, dtype=np.int64).reshape(shape)
