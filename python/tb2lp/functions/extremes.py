"""The greatest and the least weight among the values taken."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from tb2lp.algebra.costs import Cost, charge
from tb2lp.forms.form import Expression, LinearForm
from tb2lp.functions.base import WeightedFunction
from tb2lp.functions.parameters import Parameters
from tb2lp.util.frozen import FrozenMap
from tb2lp.variables import Value, Variable


@dataclass(frozen=True, eq=False)
class _Extreme(WeightedFunction):
    """A weight for each (variable, value), of which one is charged."""

    weights: Mapping[tuple[Variable, Any], Cost]
    default: Cost = 0
    weight: Cost = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check = Parameters(self)
        scope = set(self.scope)
        weights: dict[tuple[Variable, Value], Cost] = {}
        for key, given in check.entries(self.weights, "weights"):
            variable, value = check.record(key, "a key (variable, value) of weights", ("variable", "value"))
            if not isinstance(variable, Variable) or variable not in scope:
                raise check.error(f"weights name {variable!r}, which is not in the scope")
            what = f"the weight of {variable.name!r} = {value!r}"
            weights[variable, check.value(value, (variable,))] = check.weight(given, what)
        check.store(
            weights=FrozenMap(weights.items()),
            default=check.weight(self.default, "default"),
            weight=check.weight(self.weight),
        )

    @property
    def integral(self) -> bool:
        return True

    def _taken(self, values: Sequence[Value]) -> list[Cost]:
        return [self.weights.get(key, self.default) for key in zip(self.scope, values, strict=True)]

    def _levels(self) -> dict[Variable, dict[Cost, list[Value]]]:
        """Return each variable's values, grouped by what they would cost."""
        levels: dict[Variable, dict[Cost, list[Value]]] = {variable: {} for variable in self.scope}
        for variable, own in levels.items():
            for value in variable.domain:
                level = charge(self.weight, self.weights.get((variable, value), self.default))
                own.setdefault(level, []).append(value)
        return levels


@dataclass(frozen=True, eq=False)
class MaxWeight(_Extreme):
    """Charge `weight` times the greatest weight of a value taken.

    `weights` maps (variable, value) to a cost; other pairs weigh `default`. Weights 7, 3 and 1 give 7.
    """

    def violation(self, values: Sequence[Value]) -> Cost:
        return max(self._taken(values))

    def linearize(self, form: LinearForm) -> None:
        # A 0/1 column per level says that the maximum reaches it. One column for the maximum is not integral.
        levels = self._levels()
        floor = max(map(min, levels.values()))
        form.add_constant(floor)
        steps = sorted({level for own in levels.values() for level in own if level >= floor})
        reached = {level: form.column(1, level - below) for below, level in pairwise(steps)}
        for lower, higher in pairwise(reached.values()):
            if higher.terms:
                form.require(higher - lower, upper=0)
        for variable, own in levels.items():
            above = sorted((level for level in own if level > floor), reverse=True)
            form.reserve(len(above) ** 2 // 2)
            values: list[Value] = []
            for level in above:
                values += own[level]
                form.require(form.count((variable,), values) - reached[level], upper=0)


@dataclass(frozen=True, eq=False)
class MinWeight(_Extreme):
    """Charge `weight` times the least weight of a value taken.

    `weights` maps (variable, value) to a cost; other pairs weigh `default`. Weights 7, 3 and 1 give 1.
    """

    def violation(self, values: Sequence[Value]) -> Cost:
        return min(self._taken(values))

    def linearize(self, form: LinearForm) -> None:
        # Pay for one value taken, or else for the ceiling, which every tuple has a value at or under.
        levels = self._levels()
        ceiling = min(map(max, levels.values()))
        witnesses = [form.column(1, ceiling)]
        for variable, own in levels.items():
            for level, values in own.items():
                if level < ceiling:
                    witnesses.append(form.column(1, level))
                    form.require(witnesses[-1] - form.count((variable,), values), upper=0)
        form.require(Expression.sum(witnesses), 1, 1)
