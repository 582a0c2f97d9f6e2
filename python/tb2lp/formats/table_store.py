"""Builds a file's tables. Small ones are built many at a time, since each NumPy call has a fixed cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tb2lp import limits
from tb2lp.errors import FormatError, LimitError
from tb2lp.formats.numbers import Integers
from tb2lp.tables import FORBIDDEN, Cells, Table, check_cells
from tb2lp.variables import Variable

FULL_ARITY = 3
"""Toulbar2 holds the tables of up to this many variables in full."""


class Head(NamedTuple):
    """What a file says of a table ahead of its costs."""

    slot: int
    scope: tuple[Variable, ...]
    cells: int
    """The number of tuples that the scope has, or `FORBIDDEN` if it is beyond counting."""
    name: str | None


class RepeatedTupleError(Exception):
    """The row numbered `row`, among all those given together, repeats a tuple of its table."""

    def __init__(self, row: int) -> None:
        self.row = row


class TableStore:
    """The tables of one file, in its order. Each is declared, then filled or made to share another."""

    def __init__(self, variables: Sequence[Variable], digits: int) -> None:
        self.sizes = [len(variable.domain) for variable in variables]
        self._size_array = np.array(self.sizes, dtype=np.int64)
        self._digits = digits
        self._tables: list[Any] = []
        self._shares: list[tuple[Head, Head, int | None]] = []
        self._cells = 0

    def declare(self, scope: tuple[Variable, ...], name: str | None = None) -> Head:
        """Check the size of a table on `scope`, and keep its place."""
        cells = self.count_cells(scope)
        self._tables.append(None)
        return Head(len(self._tables) - 1, scope, cells, name)

    def count_cells(self, scope: Sequence[Variable]) -> int:
        """Return the number of tuples of `scope`, and count them against the limits."""
        cells = 1
        for variable in scope:
            cells *= self.sizes[variable.index]
            if cells > FORBIDDEN:
                cells = FORBIDDEN
        if len(scope) <= FULL_ARITY:
            if cells > limits.MAX_TABLE_CELLS:
                check_cells(scope)
            self._cells += cells
            if self._cells > limits.MAX_FILE_CELLS:
                raise LimitError(f"the tables have more than {limits.MAX_FILE_CELLS} cells in all")
        return cells

    def shapes(self, indices: Integers) -> Integers:
        """Return the domain sizes of the variables with these indices."""
        return self._size_array[indices]

    def fill_in_full(self, heads: Sequence[Head], cells: Cells) -> None:
        """Fill the tables from all their cells, which follow each other."""
        start = 0
        for slot, scope, count, name in heads:
            self._tables[slot] = Table(scope, cells[start : start + count], self._digits, None, 0, name)
            start += count

    def fill_listed(
        self,
        heads: Sequence[Head],
        defaults: Sequence[int],
        counts: Integers,
        tuples: Cells,
        costs: Integers,
        *,
        repeats: bool,
    ) -> None:
        """Fill tables of one arity from `counts` rows each, whose value indices are in range.

        With `repeats`, the last row of a tuple counts; without, `RepeatedTupleError` is raised.
        """
        shapes = self.shapes(scope_indices(heads))
        room = sum(head.cells for head in heads)
        places = _places(shapes, counts, tuples) if room < FORBIDDEN else _ranks(counts, tuples)
        if (places[1:] <= places[:-1]).any():
            kept = np.zeros(len(places), dtype=bool)
            kept[len(places) - 1 - np.unique(places[::-1], return_index=True)[1]] = True
            if not (repeats or kept.all()):
                raise RepeatedTupleError(int(np.flatnonzero(places == places[kept.argmin()])[1]))
            counts = np.diff(np.concatenate(([0], kept.cumsum()))[counts.cumsum()], prepend=0)
            places, tuples, costs = places[kept], tuples[kept], costs[kept]

        if tuples.shape[1] <= FULL_ARITY and room <= 8 * len(costs) + 64 * len(heads):
            narrowed = narrow(np.concatenate((defaults, costs)))
            cells = np.repeat(narrowed[: len(heads)], shapes.prod(axis=1))
            cells[places] = narrowed[len(heads) :]
            self.fill_in_full(heads, cells)
            return
        cells, tuples = narrow(costs), tuples.astype(np.int16, copy=False)
        spans = pairwise([0, *counts.cumsum().tolist()])
        for (slot, scope, _, name), default, (start, end) in zip(heads, defaults, spans, strict=True):
            self._tables[slot] = Table(
                scope, cells[start:end], self._digits, tuples[start:end], default, name
            )

    def share(self, head: Head, source: Head, default: int | None = None) -> None:
        """Give a table the arrays of `source`; a `default` replaces that of a table that lists tuples."""
        mine, theirs = ([self.sizes[variable.index] for variable in one.scope] for one in (head, source))
        if mine != theirs:
            raise FormatError(f"domain sizes {mine} cannot share a table that has domain sizes {theirs}")
        self._shares.append((head, source, default))

    def finish(self) -> list[Table]:
        """Return the tables, once each has been filled or shares one that has."""
        for head, source, default in self._shares:
            table = self._tables[source.slot]
            default = table.default if default is None else default
            self._tables[head.slot] = replace(table, scope=head.scope, name=head.name, default=default)
        return self._tables


def scope_indices(heads: Sequence[Head]) -> Integers:
    """Return the variable indices of tables of one arity, a row for each table."""
    indices = [variable.index for head in heads for variable in head.scope]
    return np.array(indices, dtype=np.int64).reshape(len(heads), len(heads[0].scope))


def per_row(per_table: NDArray[Any], counts: Integers) -> NDArray[Any]:
    """Return what holds for each table as an array that lines up with the tables' rows."""
    return per_table if len(per_table) == 1 else np.repeat(per_table, counts, axis=0)


def narrow(costs: Integers) -> Cells:
    """Return `costs` in the narrowest type that holds them and still has a cost to mean forbidden."""
    least, most = costs.min(initial=0), costs.max(initial=0)
    if most == FORBIDDEN:
        most = np.where(costs == FORBIDDEN, 0, costs).max()
    for bits in (7, 15, 31):
        if -(1 << bits) <= least and most < (1 << bits) - 1:
            cells = np.empty(len(costs), dtype=f"int{bits + 1}")
            return np.minimum(costs, (1 << bits) - 1, out=cells, casting="unsafe")
    return costs.copy()


def join_cells(pieces: Sequence[Cells]) -> Cells:
    """Concatenate arrays that `narrow` made, in the widest of their types."""
    widest = np.result_type(*{piece.dtype for piece in pieces})
    forbidden = np.array(np.iinfo(widest).max, dtype=widest)
    return np.concatenate(
        [np.where(piece == np.iinfo(piece.dtype).max, forbidden, piece) for piece in pieces]
    )


def _places(shapes: Integers, counts: Integers, tuples: Cells) -> Integers:
    """Return each row's place among all the tables' cells, laid end to end."""
    places = np.zeros(len(tuples), dtype=np.int64)
    for column in range(tuples.shape[1]):
        places *= per_row(shapes[:, column], counts)
        places += tuples[:, column]
    cells = shapes.prod(axis=1)
    places += per_row(cells.cumsum() - cells, counts)
    return places


def _ranks(counts: Integers, tuples: Cells) -> Integers:
    """Return numbers that are equal for the same tuple of the same table, when places would overflow."""
    rows = np.ascontiguousarray(tuples, dtype=np.int16)
    ranks = np.unique(rows.view(f"V{2 * rows.shape[1]}").ravel(), return_inverse=True)[1]
    return np.asarray(ranks + len(rows) * per_row(np.arange(len(counts)), counts), dtype=np.int64)
