"""Reads the tables of a .cfn file."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tb2lp import limits
from tb2lp.errors import FormatError
from tb2lp.formats.cfn.syntax import PlainTables
from tb2lp.formats.fields import Problem, Scope, to_penalty
from tb2lp.formats.names import from_word, shown
from tb2lp.formats.numbers import Integers, Scan, parse_integer, scan, slices
from tb2lp.formats.table_store import (
    Batch,
    Head,
    Listed,
    RepeatedTupleError,
    TableStore,
    join_cells,
    per_row,
    tuple_counts,
)
from tb2lp.formats.text import CHUNK
from tb2lp.tables import FORBIDDEN, narrow
from tb2lp.variables import Variable

_FEW = 4
_WORD = re.compile(rb"[^\s:]+")


class _Waiting(NamedTuple):
    """A table whose list of costs is still text."""

    head: Head
    default: bytes | None
    text: bytes
    line: int

    def error(self, word: int, cause: str) -> FormatError:
        """Return the error for `cause`, on the line of the word with this number."""
        start = len(self.text.rstrip())
        for number, match in enumerate(_WORD.finditer(self.text)):
            if number == word:
                start = match.start()
                break
        table = f"the table {self.head.name!r}" if self.head.name else "a table"
        return FormatError(f"{table}: {cause}", line=self.line + self.text.count(b"\n", 0, start))


class _WordError(Exception):
    """The word with this number, among those scanned together, is wrong."""

    def __init__(self, word: int, cause: str) -> None:
        self.word = word
        self.cause = cause


class CfnTables:
    """Takes tables into `store`. `add` takes any table and explains any fault; `add_plain` is quicker."""

    def __init__(self, store: TableStore, variables: list[Variable], problem: Problem) -> None:
        self._store = store
        self._variables = variables
        self._problem = problem
        self._waiting: defaultdict[tuple[int, bool], list[_Waiting]] = defaultdict(list)
        """Tables by their arity, and by whether they list every cost."""
        self._waiting_bytes = 0
        self._unresolved: list[tuple[Head, str, int]] = []
        self._values: dict[int, dict[bytes, int]] = defaultdict(dict)
        self._labels: dict[int, dict[str, int]] = {}

    def add(self, name: str | None, scope: Scope, default: bytes | None, text: bytes, line: int) -> None:
        """Add a table that lists tuples if it has a `default` cost, and otherwise every cost."""
        table = _Waiting(self._store.declare(scope, line, name), default, text, line)
        if len(text) > CHUNK:
            self.flush()
        self._waiting[len(scope), default is None].append(table)
        self._waiting_bytes += len(text) + 8
        if self._waiting_bytes > CHUNK:
            self.flush()

    def add_plain(self, plain: PlainTables, find: Callable[[bytes], Variable]) -> bool:
        """Add many tables together; return False if they are few, or one has a fault for `add` to explain."""
        if len(plain.matches) < _FEW or self._store.has_intervals:
            return False
        kinds = defaultdict(list)
        try:
            for slot, match in zip(self._store.reserve(plain.lines()), plain.matches, strict=True):
                name, words, default, text = match.groups()
                scope = tuple(map(find, words.replace(b":", b" ").split()))
                kinds[len(scope), default is None].append(
                    (slot, scope, (name and from_word(name)) or None, default, text)
                )
            for tables in kinds.values():
                slots, scopes, names, defaults, texts = zip(*tables, strict=True)
                batch = Batch(slots, scopes, names)
                if not self._store.admits(indices := batch.indices()):
                    return False
                self._fill(batch, indices, defaults, texts)
        except (FormatError, _WordError):
            return False
        return True

    def share(self, name: str | None, scope: Scope, source: str, line: int) -> None:
        """Add a table with the costs of the table named `source`."""
        self._unresolved.append((self._store.declare(scope, line, name), source, line))

    def flush(self) -> None:
        """Check and build the tables that wait."""
        waiting, self._waiting, self._waiting_bytes = self._waiting, defaultdict(list), 0
        for tables in waiting.values():
            self._build(tables)

    def resolve_shares(self) -> None:
        """Find the tables that others have named, which may come before or after those."""
        by_name = self._store.by_name() if self._unresolved else {}
        for head, name, line in self._unresolved:
            sources = by_name.get(name, [])
            if len(sources) != 1:
                problem = "several tables have that name" if sources else "no table of that name lists costs"
                raise FormatError(f"the costs of {name!r} cannot be shared: {problem}", line=line)
            try:
                self._store.share(head, sources[0])
            except FormatError as error:
                raise FormatError(error.cause, line=line) from None

    def cell(self, word: bytes, what: str) -> int:
        """Return the cost `word` as a table holds it."""
        penalty = to_penalty(word, self._problem, what)
        return -penalty if self._problem.maximize and penalty != FORBIDDEN else penalty

    def position(self, variable: Variable, word: bytes) -> int:
        """Return the index of the value `word`: a number or a name. Unnamed values go by v0, v1 and so on."""
        if variable.labels is None or word.removesuffix(b".0").isdigit():
            position = parse_integer(word.removeprefix(b"v"))
        else:
            if variable.index not in self._labels:
                self._labels[variable.index] = {label: at for at, label in enumerate(variable.labels)}
            position = self._labels[variable.index].get(from_word(word))
        if position is None or not 0 <= position < len(variable.domain):
            raise FormatError(f"{shown(word)} is not a value of {variable!r}")
        return position

    def _build(self, tables: list[_Waiting]) -> None:
        heads, defaults, texts, _ = zip(*tables, strict=True)
        batch = Batch.of(heads)
        try:
            self._fill(batch, batch.indices(), defaults, texts)
        except _WordError as error:
            if len(tables) > 1:
                for table in tables:  # Alone, the wrong table can tell its line.
                    self._build([table])
            raise tables[0].error(error.word, error.cause) from None

    def _fill(self, batch: Batch, indices: Integers, defaults: Sequence[Any], texts: Sequence[bytes]) -> None:
        """Build tables of one arity, which all have a default cost or all have None."""
        if defaults[0] is None:
            self._fill_in_full(batch, indices, texts)
            return
        try:
            cells = {word: self.cell(word, "defaultcost") for word in set(defaults)}
        except FormatError as error:
            raise _WordError(0, error.cause) from None
        self._fill_listed(batch, indices, np.array([cells[word] for word in defaults]), texts)

    def _fill_in_full(self, batch: Batch, indices: Integers, texts: Sequence[bytes]) -> None:
        pieces = []
        found = np.zeros(len(texts), dtype=np.int64)
        for first, text, words, counts in self._scanned(texts, 1):
            pieces.append(narrow(self._cells(text, words, slice(None), first)))
            found += counts
        expected = tuple_counts(self._store.shapes(indices))
        if (found != expected).any():
            count, tuples = int(found[0]), int(expected[0])
            raise _WordError(
                min(count, tuples),
                f"found {count} costs for {tuples} tuples; without a defaultcost, each tuple has one",
            )
        self._store.fill_in_full(batch, found, join_cells(pieces))

    def _fill_listed(
        self, batch: Batch, indices: Integers, defaults: Integers, texts: Sequence[bytes]
    ) -> None:
        arity = indices.shape[1]
        tuples, costs = [], []
        found = np.zeros(len(texts), dtype=np.int64)
        for first, text, words, counts in self._scanned(texts, arity + 1):
            if (counts % (arity + 1)).any():
                raise _WordError(-1, f"the last tuple is incomplete; each has {arity} values, then a cost")
            rows = counts // (arity + 1)
            tuples.append(self._tuples(text, words, per_row(indices, rows), first))
            costs.append(self._cells(text, words, slice(arity, None, arity + 1), first))
            found += rows
        listed = Listed(
            self._store.shapes(indices), defaults, found, np.concatenate(tuples), np.concatenate(costs)
        )
        del tuples, costs
        try:
            self._store.fill_listed(batch, listed, repeats=False)
        except RepeatedTupleError as error:
            raise _WordError(error.row * (arity + 1), "a tuple is listed twice") from None

    def _scanned(self, texts: Sequence[bytes], width: int) -> Iterator[tuple[int, bytes, Scan, Integers]]:
        """Yield the tables' words in pieces: the first one's number, the text, the words, each table's count.

        Only a single table comes in several pieces, each but the last of whole rows.
        """
        digits = self._problem.digits
        if len(texts) > 1 or len(texts[0]) <= CHUNK:
            text = b" ".join(texts).replace(b":", b" ")
            words = scan(text, digits)
            ends = (np.array([*map(len, texts)]) + 1).cumsum()
            yield 0, text, words, np.diff(np.searchsorted(words.starts, ends), prepend=0)
            return
        first, rest = 0, b""
        for piece in slices(texts[0]):
            text = rest + piece.replace(b":", b" ")
            words = scan(text, digits)
            count = len(words.starts) // width * width
            rest = text[words.starts[count] :] if count < len(words.starts) else b""
            yield first, text, Scan(*(column[:count] for column in words)), np.array([count])
            first += count
        words = scan(rest, digits)
        yield first, rest, words, np.array([len(words.starts)])

    def _cells(self, text: bytes, words: Scan, chosen: slice, first: int) -> Integers:
        """Return the `chosen` words as costs. Rare spellings and extremes are left to `cell`."""
        cells = words.units[chosen].copy()
        places = range(len(words.starts))[chosen]
        unusual = (cells <= -limits.MAX_COST) | ((cells >= limits.MAX_COST) & (cells != FORBIDDEN))
        known: dict[bytes, int] = {}
        for row in np.flatnonzero(unusual).tolist():
            word = text[words.starts[places[row]] : words.ends[places[row]]]
            if word not in known:
                try:
                    known[word] = self.cell(word, "a cost")
                except FormatError as error:
                    raise _WordError(first + places[row], error.cause) from None
            cells[row] = known[word]
        return cells

    def _tuples(self, text: bytes, words: Scan, indices: Integers, first: int) -> np.typing.NDArray[np.int16]:
        """Return the value indices of rows on the variables with these `indices`."""
        width = indices.shape[1] + 1
        tuples = words.integers.reshape(-1, width)[:, :-1]
        signed = np.frombuffer(text, dtype=np.uint8)[words.starts].reshape(-1, width)[:, :-1] < ord("0")
        rows, columns = np.nonzero(signed | (tuples < 0) | (tuples >= self._store.shapes(indices)))
        places = rows * width + columns
        owners = np.broadcast_to(indices, tuples.shape)[rows, columns]
        positions: list[int] = []
        for owner, start, end in zip(
            owners.tolist(), words.starts[places].tolist(), words.ends[places].tolist(), strict=True
        ):
            known, word = self._values[owner], text[start:end]
            if word not in known:
                try:
                    known[word] = self.position(self._variables[owner], word)
                except FormatError as error:
                    raise _WordError(first + int(places[len(positions)]), error.cause) from None
            positions.append(known[word])
        resolved = tuples.astype(np.int16)
        resolved[rows, columns] = positions
        return resolved
