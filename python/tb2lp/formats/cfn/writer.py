"""Writes the .cfn format, as strict JSON with the keys in the order that Toulbar2 needs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import Any

from tb2lp import limits
from tb2lp.errors import FormatError
from tb2lp.formats.fields import COSTS, VARIABLE, Atom, kinds
from tb2lp.formats.keywords import CONJUNCTION, PRIORITY
from tb2lp.formats.layout import Layout, batches
from tb2lp.formats.lookup import KEYWORDS, blaming
from tb2lp.formats.names import to_word
from tb2lp.formats.spelling import Call
from tb2lp.formats.table_store import FULL_ARITY
from tb2lp.formats.wcsp.nested import NetworkConstraint
from tb2lp.functions.native import ARITHMETIC, NativeFunction
from tb2lp.network import Network
from tb2lp.tables import FORBIDDEN, Table
from tb2lp.variables import Variable

_INFINITY = '"inf"'


def cfn_text(model: Network) -> Iterator[str]:
    """Yield the text of a .cfn file that has the optimum of `model`."""
    inner = (one.network.precision for one in model.native_functions if isinstance(one, NetworkConstraint))
    yield from _Writer(Layout(model, max(filter(None, inner), default=0))).text()
    yield "\n"


class _Writer:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._sign = -1 if layout.model.maximize else 1
        self._names = [_quoted(variable.name) for variable in layout.model.variables]
        self._cell = lru_cache(maxsize=4096)(self._spell_cell)

    def text(self) -> Iterator[str]:
        layout, model = self._layout, self._layout.model
        bound = (">" if model.maximize else "<") + self._decimal(self._sign * layout.bound)
        yield f'{{\n"problem": {{"name": {_quoted(model.name)}, "mustbe": "{bound}"}},\n"variables": {{'
        for variable, name in zip(model.variables, self._names, strict=True):
            yield f"{',' if variable.index else ''}\n {name}: {self._domain(variable)}"
        yield '\n},\n"functions": '
        yield from self._functions([*layout.calls, *layout.networks, *layout.tables], indent=" ")
        yield "\n}"

    def atom(self, kind: Atom, argument: Any) -> str:
        if kind in COSTS:
            units = self._layout.units(argument)
            return self._decimal(self._sign * units) if units < limits.MAX_COST else _INFINITY
        if kind is VARIABLE:
            return self._names[int(argument.index)]
        return f'"{argument}"' if isinstance(argument, str) else str(argument)

    def sequence(self, items: Iterable[str], counted: bool = False) -> str:
        return f"[{', '.join(items)}]"

    def _domain(self, variable: Variable) -> str:
        codes, size = self._layout.recoding.codes[variable.index], self._layout.recoding.sizes[variable.index]
        if variable.interval:
            return str(-size)
        if variable.labels is None and list(variable.domain) == list(codes):
            return str(size)
        shown = variable.labels or [one if isinstance(one, str) else f"v{one}" for one in variable.domain]
        labels = dict(zip(codes, shown, strict=True))
        unused = _fresh("unused", shown)
        return self.sequence(
            _quoted(labels[code] if code in labels else next(unused)) for code in range(size)
        )

    def _functions(self, functions: Sequence[Table | Call | NativeFunction], indent: str) -> Iterator[str]:
        """Yield a list, or an object if any function has a name."""
        names = [function.name for function in functions if function.name]
        unnamed = _fresh("f", names)
        yield "{" if names else "["
        for number, function in enumerate(functions):
            key = f"{_quoted(function.name or next(unnamed))}: " if names else ""
            scope = self.sequence(self._names[variable.index] for variable in function.scope)
            yield f'{"," if number else ""}\n{indent}{key}{{"scope": {scope}, '
            priority = self._layout.priorities.get(function, 0) if isinstance(function, Table) else 0
            if priority := function.priority if isinstance(function, Call) else priority:
                yield f'"{PRIORITY}": {priority}, '
            if isinstance(function, Table):
                with blaming(repr(function)):
                    yield from self._table(function)
            elif isinstance(function, Call):
                yield from self._call(function, indent)
            else:
                yield from self._network(function)
            yield "}"
        yield f"\n{indent[1:]}{'}' if names else ']'}"

    def _table(self, table: Table) -> Iterator[str]:
        cell, digits = self._cell, table.digits
        # Toulbar2 miscounts a full list of costs on more variables, unless its least cost is 0.
        in_full = table.tuples is None and len(table.scope) <= FULL_ARITY
        if in_full and all(map(self._layout.recoding.keeps, table.scope)):
            lines = ([cell(cost, digits) for cost in batch] for batch in batches(table.wide_cells()))
        else:
            default, rows = self._layout.listing(table)
            yield f'"defaultcost": {cell(default, digits)}, '
            start = "%d, " * len(table.scope)
            lines = (
                [start % (*row[:-1],) + cell(row[-1], digits) for row in batch] for batch in batches(rows)
            )
        yield '"costs": ['
        for number, line in enumerate(lines):
            yield (",\n  " if number else "") + ", ".join(line)
        yield "]"

    def _call(self, call: Call, indent: str) -> Iterator[str]:
        yield f'"type": "{call.keyword}", "params": '
        if call.keyword == CONJUNCTION:
            yield '{"functions": '
            yield from self._functions(call.arguments, indent + " ")
            yield "}"
            return
        fields = KEYWORDS[call.keyword].fields
        given = dict(zip(fields, call.arguments, strict=True))
        with blaming(f"the function {call.keyword}"):
            spelled = {key: kind.write(self, given[key]) for key, kind in kinds(fields, given)}
        if call.keyword not in ARITHMETIC:
            yield "{" + ", ".join(f'"{key}": {text}' for key, text in spelled.items()) + "}"
        elif self._layout.digits or self._layout.model.maximize:
            raise FormatError(f"the function {call.keyword} needs integer costs that are minimised")
        else:
            yield self.sequence(spelled.values())

    def _network(self, function: NativeFunction) -> Iterator[str]:
        if not isinstance(function, NetworkConstraint) or self._layout.model.maximize:
            raise FormatError(f"this .cfn file cannot hold the function {function.keyword}")
        yield '"type": "cfnconstraint", "params": {"cfn":\n'
        yield from _Writer(Layout(function.network, self._layout.digits)).text()
        scale, most = 10**self._layout.digits, limits.MAX_COST
        lower, upper = (self._decimal(max(-most, min(int(end * scale), most))) for end in function.window)
        duplicate, duality = function.parameters[2:4]
        yield f'\n, "lb": {lower}, "ub": {upper}, "duplicatehard": {duplicate}, "strongduality": {duality}}}'

    def _spell_cell(self, units: int, digits: int) -> str:
        return (
            _INFINITY if units == FORBIDDEN else self._decimal(units * 10 ** (self._layout.digits - digits))
        )

    def _decimal(self, units: int) -> str:
        digits = self._layout.digits
        if abs(units) > limits.MAX_COST:
            raise FormatError(f"a cost exceeds {limits.MAX_COST} units of {digits} decimal places")
        whole, fraction = divmod(abs(units), 10**digits)
        return f"{'-' if units < 0 else ''}{whole}" + (f".{fraction:0{digits}}" if digits else "")


def _quoted(name: str) -> str:
    return f'"{to_word(name)}"'


def _fresh(prefix: str, taken: Iterable[str]) -> Iterator[str]:
    """Yield numbered names that are not `taken`."""
    avoided = set(taken)
    return (name for number in count() if (name := f"{prefix}{number}") not in avoided)
