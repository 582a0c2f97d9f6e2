"""Writes the .wcsp format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from tb2lp.errors import FormatError
from tb2lp.formats.fields import COSTS, VARIABLE, Atom, Many, kinds
from tb2lp.formats.keywords import CONJUNCTION, PRIORITY
from tb2lp.formats.layout import Layout, batches
from tb2lp.formats.lookup import KEYWORDS, blaming
from tb2lp.formats.names import to_word
from tb2lp.formats.spelling import Call
from tb2lp.functions.native import ARITHMETIC
from tb2lp.network import Network
from tb2lp.tables import FORBIDDEN, Table
from tb2lp.variables import Variable


def wcsp_text(model: Network) -> Iterator[str]:
    """Yield the text of a .wcsp file that has the optimum of `model`."""
    if model.maximize:
        raise FormatError("a .wcsp file cannot hold a maximisation problem; write .cfn")
    return _Writer(Layout(model)).text()


class _Writer:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._bound = max(0, -(-layout.bound // int(10**layout.digits)))

    def text(self) -> Iterator[str]:
        layout, model = self._layout, self._layout.model
        sizes = layout.recoding.sizes
        priorities = [call.priority for call in layout.calls] + [0] * len(layout.networks)
        priorities += [layout.priorities.get(table, 0) for table in layout.tables]
        marks = [f"0 -1 {PRIORITY} {own}\n" * (own != last) for last, own in pairwise([0, *priorities])]
        functions, mark = len(marks) + sum(map(bool, marks)), iter(marks)
        yield f"{to_word(model.name)} {len(sizes)} {max(sizes, default=0)} {functions} {self._bound}\n"
        signed = (-size if one.interval else size for one, size in zip(model.variables, sizes, strict=True))
        yield " ".join(map(str, signed)) + "\n"
        for call in layout.calls:
            yield next(mark)
            yield from self._call(call)
        for network in layout.networks:
            yield next(mark)
            yield f"{_scope(network.scope)} -1 {network.keyword} {' '.join(network.parameters)}\n"
        for table in layout.tables:
            yield next(mark)
            with blaming(f"the table {table.name!r}" if table.name else repr(table)):
                yield from self._table(table)

    def atom(self, kind: Atom, argument: Any) -> str:
        if kind in COSTS:
            units = self._layout.units(argument)
            return str(self._cost(FORBIDDEN if units == self._layout.hard else units, self._layout.digits))
        return str(argument.index if kind is VARIABLE else argument)

    def sequence(self, items: list[str], counted: bool) -> str:
        return " ".join([str(len(items))] * counted + items)

    def _cost(self, units: int, digits: int) -> int:
        if units == FORBIDDEN:
            return self._bound
        if units < 0 or units % 10**digits:
            raise FormatError(
                f"a .wcsp file cannot hold {'negative' if units < 0 else 'decimal'} costs; write .cfn"
            )
        return units // int(10**digits)

    def _table(self, table: Table) -> Iterator[str]:
        default, rows = self._layout.listing(table)
        yield f"{_scope(table.scope)} {self._cost(default, table.digits)} {len(rows)}\n"
        line = "%d " * len(table.scope) + "%d\n"
        for batch in batches(rows):
            yield "".join([line % (*row[:-1], self._cost(row[-1], table.digits)) for row in batch])

    def _call(self, call: Call) -> Iterator[str]:
        start = f"{_scope(call.scope)} -1 {call.keyword}"
        if call.keyword == CONJUNCTION:
            yield f"{start} {len(call.arguments)}\n"
            for part in call.arguments:
                yield from self._call(part)
            return
        with blaming(f"the function {call.keyword}" + (f" {call.name!r}" if call.name else "")):
            if call.keyword in ARITHMETIC and self._layout.digits:
                raise FormatError("it cannot stand beside decimal costs")
            yield " ".join(filter(None, [start, *self._parameters(call)])) + "\n"

    def _parameters(self, call: Call) -> Iterator[str]:
        fields = KEYWORDS[call.keyword].fields
        given = dict(zip(fields, call.arguments, strict=True))
        for key, kind in kinds(fields, given):
            if key == "vars1":
                lists = given["vars1"], given["vars2"]
                yield from map(str, [*map(len, lists), *(one.index for half in lists for one in half)])
            elif key in ("terminals", "non_terminals"):
                assert isinstance(kind, Many)
                if key == "terminals":
                    yield str(len(given["terminals"]) + len(given["non_terminals"]))
                rule_type = 2 * (given["metric"] == "weight") + (key == "non_terminals")
                yield from (f"{rule_type} {kind.item.write(self, rule)}" for rule in given[key])
            elif key != "vars2":
                yield kind.write(self, given[key])


def _scope(scope: Sequence[Variable]) -> str:
    return " ".join(map(str, [len(scope), *(variable.index for variable in scope)]))
