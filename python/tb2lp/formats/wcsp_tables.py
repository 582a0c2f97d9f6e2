"""Reads the tables of a .wcsp file."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tb2lp import limits
from tb2lp.errors import FormatError, LimitError
from tb2lp.formats.fields import Scope
from tb2lp.formats.names import shown
from tb2lp.formats.native_keywords import allowed_values
from tb2lp.formats.numbers import ODD, Integers
from tb2lp.formats.table_store import FULL_ARITY, Head, TableStore, per_row, scope_indices
from tb2lp.formats.wcsp_words import Words
from tb2lp.model import Model
from tb2lp.tables import FORBIDDEN
from tb2lp.variables import to_scope


class _Waiting(NamedTuple):
    """A table whose rows lie in the current block of words, unchecked."""

    head: Head
    default: int
    start: int
    rows: int


class WcspTables:
    """Takes tables from `words` into `store`. A cost that reaches `bound` is forbidden."""

    def __init__(self, words: Words, store: TableStore, model: Model, bound: int) -> None:
        self._words = words
        self._store = store
        self._model = model
        self._bound = bound
        self._has_intervals = any(variable.interval for variable in model.variables)
        self._waiting: defaultdict[int, list[_Waiting]] = defaultdict(list)
        self._shared: list[Head] = []
        words.before_refill = self.flush

    def read(self, scope: Scope, default: int, shared: bool) -> None:
        """Take the rest of a table, after its default cost."""
        words = self._words
        if default < 0:
            raise FormatError(f"a default cost must not be negative, but is {default}")
        if default >= self._bound:
            default = FORBIDDEN
        if self._has_intervals and len(scope) == 1 and scope[0].interval and not shared:
            self._read_allowed_values(scope, default)
            return
        if self._has_intervals or len(set(scope)) < len(scope):
            to_scope(scope, "a table")
        head = self._store.declare(scope)
        rows = words.integer("a table's number of tuples")
        end = words.at + rows * (len(scope) + 1)
        if rows < 0:
            self._reuse(head, default, -rows, shared)
        elif rows > 1 and not scope:
            raise FormatError(f"a table without variables has one tuple at most, not {rows}")
        elif end <= words.size:
            self._waiting[len(scope)].append(_Waiting(head, default, words.at, rows))
            words.at = end
        else:
            self._read_long(head, default, rows)
        if shared:
            self._shared.append(head)

    def flush(self) -> None:
        """Check and build the tables that wait."""
        waiting, self._waiting = self._waiting, defaultdict(list)
        for arity, tables in waiting.items():
            heads, defaults, _, lengths = zip(*tables, strict=True)
            counts = np.array(lengths, dtype=np.int64)
            rows = np.concatenate([self._rows(table) for table in tables]).reshape(-1, arity + 1)
            if _faults(rows, per_row(self._store.shapes(scope_indices(heads)), counts)).any():
                for table in sorted(table for same in waiting.values() for table in same):
                    self._check(table.head.scope, table.start, self._rows(table))
            self._store.fill_listed(heads, defaults, counts, rows[:, :-1], self._costs(rows), repeats=True)

    def _rows(self, table: _Waiting) -> Integers:
        return self._words.array[table.start : table.start + table.rows * (len(table.head.scope) + 1)]

    def _costs(self, rows: Integers) -> Integers:
        return np.where(rows[:, -1] < self._bound, rows[:, -1], FORBIDDEN)

    def _read_long(self, head: Head, default: int, count: int) -> None:
        tuples, costs = [], []
        for start, rows in self._words.rows(
            count, len(head.scope) + 1, f"the last of a table's {count} tuples"
        ):
            self._check(head.scope, start, rows)
            tuples.append(rows[:, :-1].astype(np.int16))
            costs.append(self._costs(rows))
        all_tuples, all_costs = np.concatenate(tuples), np.concatenate(costs)
        del tuples, costs
        self._store.fill_listed([head], [default], np.array([count]), all_tuples, all_costs, repeats=True)

    def _reuse(self, head: Head, default: int, number: int, shared: bool) -> None:
        if shared:
            raise FormatError("a table that reuses another cannot be shared itself; reuse the original")
        if number > len(self._shared):
            raise FormatError(
                f"there is no shared table number {number}; {len(self._shared)} are defined so far"
            )
        # As in Toulbar2, only a table of high arity has a default cost of its own.
        self._store.share(head, self._shared[number - 1], default if len(head.scope) > FULL_ARITY else None)

    def _read_allowed_values(self, scope: Scope, default: int) -> None:
        count = self._words.count("a table's number of tuples")
        if count > limits.MAX_PARAMETERS:
            raise LimitError(f"a table on an interval variable lists at most {limits.MAX_PARAMETERS} values")
        values = []
        for start, rows in self._words.rows(count, 2, f"the last of a table's {count} tuples"):
            self._check(scope, start, rows)
            if rows[:, 1].any():
                raise FormatError("a table on an interval variable can only list values that cost 0")
            values += rows[:, 0].tolist()
        self._model.native_functions.append(allowed_values(scope[0], default, values))

    def _check(self, scope: Scope, start: int, rows: Integers) -> None:
        """Refuse the first wrong word of `rows`, which begin at `start` in the current block."""
        sizes = np.array([len(variable.domain) for variable in scope], dtype=np.int64)
        faults = _faults(rows.reshape(-1, len(scope) + 1), sizes)
        if not faults.any():
            return
        words = self._words
        offset = int(faults.argmax())
        at, column = start + offset, offset % (len(scope) + 1)
        if words.numbers[at] == ODD:
            raise words.not_integer(at, "a tuple's cost" if column == len(scope) else "a tuple's value")
        word = shown(words.word_at(at))
        if column == len(scope):
            raise FormatError(f"a tuple's cost must not be negative, but is {word}", line=words.line(at))
        raise FormatError(
            f"the value {word} is outside the domain 0..{sizes[column] - 1} of variable "
            f"{scope[column].index}; if it is no value, a count before it is wrong",
            line=words.line(at),
        )


def _faults(rows: Integers, sizes: Integers) -> np.typing.NDArray[np.bool_]:
    faults = rows < 0
    for column in range(rows.shape[1] - 1):
        faults[:, column] |= rows[:, column] >= sizes[..., column]
    return faults
