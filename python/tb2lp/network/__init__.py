"""Variables, tables and cost functions, as plain data."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tb2lp import limits
from tb2lp.algebra.costs import Cost, to_cost
from tb2lp.algebra.operands import Condition, Operand
from tb2lp.errors import LimitError, ModelError
from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.native import NativeFunction
from tb2lp.inputs.cells import UNSET, described, integer
from tb2lp.inputs.containers import gathered, in_order, is_container, labelled
from tb2lp.inputs.labels import Places
from tb2lp.network.valuations import by_name
from tb2lp.options import Assignment
from tb2lp.tables import Table, make_table
from tb2lp.util.origins import Origin, Origins, calling_line, warn
from tb2lp.variables import Value, Variable, check_name, to_domain, to_scope
from tb2lp.variables.arrays import Array, Axis
from tb2lp.variables.scopes import check_ordered


class Network:
    """What a `Model` holds, checked as it is added. It can be costed, but neither solved nor written."""

    def __init__(
        self,
        name: str = "model",
        *,
        maximize: bool = False,
        bound: Cost | None = None,
        precision: int | None = None,
    ) -> None:
        check_name(name, "a model")
        if integer(maximize) not in (0, 1):
            raise ModelError(f"maximize is True or False, not {described(maximize)}")
        if (
            not isinstance(precision, numbers.Integral | None)
            or not 0 <= (precision or 0) <= limits.MAX_DIGITS
        ):
            raise ModelError(
                f"precision must be 0 to {limits.MAX_DIGITS} decimal places, not {described(precision)}"
            )
        self.name = name
        self.maximize = bool(maximize)
        self.bound = None if bound is None else to_cost(bound, "bound")
        self.precision = integer(precision)
        self.variables: list[Variable] = []
        self.tables: list[Table] = []
        self.functions: list[LinearCostFunction] = []
        self.native_functions: list[NativeFunction] = []
        self._by_name: dict[str, Variable] = {}
        self._values = 0
        self.arrays: list[Array] = []
        self.origins = Origins()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A model that an earlier release pickled has neither arrays nor origins."""
        vars(self).update({"arrays": [], "origins": Origins(), **state})

    def add_variable(
        self,
        name: str,
        domain: Iterable[Value],
        *,
        labels: Iterable[str] | None = None,
        interval: bool = False,
    ) -> Variable:
        """Add a variable over integers or strings, in any order and with any holes."""
        if not isinstance(name, str) or not name:
            raise ModelError(f"a variable's name is a non-empty string, not {described(name)}")
        if name in self._by_name:
            raise ModelError(f"the model already has a variable named {name!r}")
        if type(interval) is not bool and integer(interval) not in (0, 1):
            raise ModelError(f"variable {name!r}: interval is True or False, not {described(interval)}")
        return self._append(name, to_domain(domain, name, interval), labels, interval)

    def add_variables(self, prefix: str, count: int, domain: Iterable[Value]) -> list[Variable]:
        """Add `count` variables named `prefix0`, `prefix1`, ... over the same domain."""
        check_name(prefix, "a list of variables")
        if (size := integer(count)) is None or size < 0:
            raise ModelError(
                f"variables {prefix!r}: the count is a non-negative integer, not {described(count)}"
            )
        values = to_domain(domain, prefix)
        self._check_room(size, size * len(values))
        _check_shared(domain, [Axis(range(size))], f"variables {prefix!r}")
        return self._append_all([f"{prefix}{number}" for number in range(size)], values)

    def add_array(self, name: str, axes: Iterable[int | Iterable[Any]], domain: Iterable[Value]) -> Array:
        """Add a variable for each combination of labels. An axis is a list of labels, or a size."""
        check_name(name, "an array")
        what = f"the array {name!r}"
        if isinstance(axes, range) or not is_container(axes):
            raise ModelError(
                f"{what}: axes are a list, with labels or a size for each; write [{described(axes)}]"
            )
        if not (checked := [Axis.checked(axis, what) for axis in in_order(axes, f"{what}: the axes")]):
            raise ModelError(f"{what} has no axis; add_variable makes a single variable")
        _check_shared(domain, checked, what)
        values, count = to_domain(domain, name), math.prod(len(axis.labels) for axis in checked)
        self._check_room(count, count * len(values))
        words = itertools.product(*([*map(str, axis.labels)] for axis in checked))
        names = [f"{name}[{','.join(labels)}]" for labels in words]
        if len(set(names)) < len(names):
            raise ModelError(
                f"{what}: some labels differ but print alike, so two variables would share a name"
            )
        self.arrays.append(Array(name, checked, self._append_all(names, values)))
        return self.arrays[-1]

    def _append_all(self, names: Sequence[str], values: Sequence[Value]) -> list[Variable]:
        if taken := next((name for name in names if name in self._by_name), None):
            raise ModelError(f"the model already has a variable named {taken!r}")
        return [self._append(name, values, None, False) for name in names]

    def variable(self, name: str) -> Variable:
        """Return the variable called `name`."""
        if not isinstance(name, str) or name not in self._by_name:
            raise ModelError(f"the model has no variable named {described(name)}")
        return self._by_name[name]

    def add_table(
        self, scope: Iterable[Variable], costs: object, *, default: Cost = UNSET, name: str | None = None
    ) -> Table:
        """Add a cost for each tuple of `scope`. An infinite cost forbids the tuple.

        `costs` is a nested list or array with one axis per variable, a flat one in which the last variable
        changes fastest, a Series or a DataFrame labelled by values, or a dict from tuples of values to costs.
        Other tuples cost `default`; only a dict may leave any out unless that is given.
        """
        check_ordered(scope, "add_table")
        variables = to_scope(scope, "add_table")
        self._check_owned(variables)
        if name is not None:
            check_name(name, "a table")
        table = make_table(variables, costs, default, name, self.precision)
        self.tables.append(table)
        self.origins.note((table,), Origin(*calling_line(), "call"))
        return table

    def add(self, *functions: LinearCostFunction | Iterable[LinearCostFunction]) -> None:
        """Add cost functions or conjunctions, given one by one or in lists."""
        added = gathered(functions)
        for function in added:
            if isinstance(function, Operand):
                method = "require(...) or model.prefer" if isinstance(function, Condition) else "add_cost"
                raise ModelError(f"add takes cost functions, not {function!r}; write model.{method}(...)")
            if not isinstance(function, LinearCostFunction):
                raise ModelError(
                    f"add takes cost functions such as SoftAllDifferent, not {described(function)}"
                )
            self._check_owned(function.scope)
        self.functions += added
        self.origins.note(added, Origin(*calling_line(), "call"))

    def _add_rules(self, rules: Sequence[tuple[Sequence[Table | LinearCostFunction], Origin]]) -> None:
        for members, _ in rules:
            for member in members:
                self._check_owned(member.scope)
        for members, origin in rules:
            for member in members:
                if type(member) is Table:
                    self.tables.append(member)
                else:
                    self.functions.append(member)  # type: ignore[arg-type]
            self.origins.note(members, origin)

    def _indices(self, scope: Iterable[Variable]) -> list[int]:
        """Return the places of some variables among `variables`."""
        return [variable.index for variable in scope]

    def partial_positions(self, values: Assignment) -> dict[Variable, int]:
        """Return the value indices of the variables that an assignment has."""
        given = by_name(values, self.variables, self.arrays)
        named = [(self.variable(name), value) for name, value in given.items()]
        return {variable: variable.position(value) for variable, value in named}

    def positions(self, values: Assignment) -> list[int]:
        """Return the value indices of a full assignment, given in variable order or by variable or name."""
        given = self.partial_positions(values)
        if missing := next((variable for variable in self.variables if variable not in given), None):
            raise ModelError(f"the assignment has no value for {missing.name!r}")
        return [given[variable] for variable in self.variables]

    def cost(self, values: Assignment) -> Cost:
        """Return the objective of a full assignment, from the definitions; infinite if it is forbidden."""
        if self.native_functions:
            keyword = self.native_functions[0].keyword
            raise ModelError(f"only Toulbar2 can evaluate this model's {keyword!r} function")
        return self.cost_at(self.positions(values))

    def cost_at(self, positions: Sequence[int]) -> Cost:
        """Return the objective of tables and linear functions at these value indices."""
        tables = sum(
            table.cost_at([positions[variable.index] for variable in table.scope]) for table in self.tables
        )
        functions = sum(
            function.cost([variable.domain[positions[variable.index]] for variable in function.scope])
            for function in self.functions
        )
        if math.inf in (tables, functions):
            return -math.inf if self.maximize else math.inf
        return to_cost(tables - functions if self.maximize else tables + functions)

    def __repr__(self) -> str:
        functions = sum(len(function.parts) for function in self.functions) + len(self.native_functions)
        return (
            f"<Model {self.name!r}: {len(self.variables)} variables, "
            f"{len(self.tables)} tables, {functions} global functions>"
        )

    def _append(
        self, name: str, domain: Sequence[Value], labels: Iterable[str] | None, interval: bool
    ) -> Variable:
        names = None if labels is None else _value_names(labels, domain, f"variable {name!r}")
        for label in names or ():
            check_name(label, "a value")
        if names is not None and not len(set(names)) == len(names) == len(domain):
            raise ModelError(f"variable {name!r}: each of the {len(domain)} values needs its own label")
        values = 0 if interval else len(domain)
        self._check_room(1, values)
        variable = Variable(name, domain, len(self.variables), names, interval)
        self.variables.append(variable)
        self._by_name[name] = variable
        self._values += values
        return variable

    def _check_room(self, variables: int, values: int) -> None:
        if len(self.variables) + variables > limits.MAX_VARIABLES:
            raise LimitError(f"a model has at most {limits.MAX_VARIABLES} variables")
        if self._values + values > limits.MAX_VALUES:
            raise LimitError(f"a model's domains have at most {limits.MAX_VALUES} values in all")

    def _check_owned(self, scope: Sequence[Variable]) -> None:
        for variable in scope:
            if self._by_name.get(variable.name) is not variable:
                raise ModelError(f"{variable!r} belongs to another model")


def _value_names(labels: Any, domain: Sequence[Value], what: str) -> tuple[str, ...]:
    if not isinstance(labels, Iterable):
        raise ModelError(f"{what}: labels are a list of strings, not {described(labels)}")
    places, table = Places(domain), labelled(labels)
    if table is None:
        return tuple(labels if isinstance(labels, str) else in_order(labels, f"{what}: the labels"))
    if table.kind == "dict" and all(places.find(key) is None for key in table.keys):
        return tuple(table.keys)
    return tuple(places.arranged(table.squeezed(), f"{what}: the domain"))


def _is_domain(item: Any) -> bool:
    if isinstance(item, Mapping):
        return all(map(_is_domain, item.values()))
    return is_container(item) and all(isinstance(one, str) or integer(one) is not None for one in item)


def _check_shared(domain: object, axes: Sequence[Axis], what: str) -> None:
    """A dict's keys can be a domain, so a dict of several domains must be told from it."""
    table = labelled(domain) if isinstance(domain, Mapping) else None
    if table is None or not table.items or not all(map(_is_domain, table.items)):
        return
    cause = (
        f"{what}: all variables share one domain, and that of a dict is its keys; write list(...) if that is "
        "meant, or else give all the values, and require(x[label].isin(values)) for each label"
    )
    firsts = [key[0] if isinstance(key, tuple) and key else key for key in table.keys]
    if any(axis.find(key) is not None for axis in axes for key in firsts):
        raise ModelError(cause)
    if not any(isinstance(item, Mapping | tuple) for item in table.items):
        warn(cause)
