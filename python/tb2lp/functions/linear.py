"""Soft linear constraints: sums, knapsacks and cliques."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from tb2lp.algebra.costs import Cost
from tb2lp.forms.form import LinearForm
from tb2lp.functions.base import WeightedFunction
from tb2lp.functions.gaps import Comparator, Goal, Penalty, check_penalty, check_target
from tb2lp.functions.parameters import Parameters
from tb2lp.inputs.containers import Labelled, labelled, single
from tb2lp.util.frozen import ByValue
from tb2lp.variables import Value


@dataclass(frozen=True, eq=False)
class SoftLinear(WeightedFunction):
    """Charge `weight` for each unit by which a sum misses `sum <comparator> target`.

    Each variable has one of `coefficients`: an integer, which multiplies its value, or a dict from values
    to what they add, 0 if unlisted. "between" takes the target (lower, upper); "!=" is missed by one unit
    at most. With the coefficients (2, {"a": 5}), "<=" and 8, (3, "a") misses by 3.
    """

    coefficients: Sequence[int | ByValue[int]]
    comparator: Comparator
    target: int | tuple[int, int]
    weight: Cost = 1
    _: KW_ONLY
    penalty: Penalty = "linear"

    def __post_init__(self) -> None:
        check = Parameters(self)
        super().__post_init__()
        check_penalty(check, self.penalty)
        coefficients: list[int | ByValue[int]] = []
        listed = check.per_variable(self.coefficients, "coefficients", self.scope)
        checked: dict[int, ByValue[int]] = {}
        for variable, given in zip(self.scope, listed, strict=True):
            what = f"the coefficient of {variable.name!r}"
            if isinstance(given, Labelled) and (given.numbered or variable.find(given.keys[0]) is None):
                given = single(given)
            if id(given) in checked:
                coefficients.append(checked[id(given)])
            elif labelled(given) is not None:
                checked[id(given)] = check.amounts(given, what, self.scope)
                coefficients.append(checked[id(given)])
            else:
                check.numeric((variable,), "give it a dict from values to amounts as its coefficient")
                coefficients.append(check.integer(given, what))
        check.store(
            coefficients=tuple(coefficients),
            target=check_target(check, self.comparator, self.target),
            weight=check.weight(self.weight),
        )

    def amounts(self) -> list[dict[Value, int]]:
        """Return, for each scope variable, what each value of its domain adds to the sum."""
        return [
            {value: _amount(coefficient, value) for value in variable.domain}
            for variable, coefficient in zip(self.scope, self.coefficients, strict=True)
        ]

    @property
    def integral(self) -> bool:
        return self._goal.integral([set(amounts.values()) for amounts in self.amounts()], self.weight)

    def violation(self, values: Sequence[Value]) -> int:
        return self._goal.violation(sum(map(_amount, self.coefficients, values)))

    def linearize(self, form: LinearForm) -> None:
        self._goal.impose(form, form.linear(self.scope, self.coefficients), self.weight)

    @property
    def _goal(self) -> Goal:
        return Goal.comparing(self.comparator, self.target, self.penalty)


def _amount(coefficient: int | ByValue[int], value: Value) -> int:
    return coefficient * int(value) if isinstance(coefficient, int) else coefficient.get(value, 0)
