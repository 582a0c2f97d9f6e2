"""Soft among."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass

from tb2lp.algebra.costs import Cost
from tb2lp.forms.form import LinearForm
from tb2lp.functions.base import WeightedFunction
from tb2lp.functions.gaps import Goal, Penalty, check_penalty
from tb2lp.functions.parameters import Parameters
from tb2lp.variables import Value


@dataclass(frozen=True, eq=False)
class SoftAmong(WeightedFunction):
    """Charge `weight` for each variable too few or too many among those that take one of `values`.

    With the values (0, 2) and the bounds 1 and 2, (0, 2, 2, 1) has one too many. Either bound may be
    left out.
    """

    values: Collection[Value]
    lower: int = 0
    upper: int | None = None
    weight: Cost = 1
    _: KW_ONLY
    penalty: Penalty = "linear"

    def __post_init__(self) -> None:
        super().__post_init__()
        check = Parameters(self)
        check_penalty(check, self.penalty)
        lower, upper = check.count_range((self.lower, self.upper), "the count", len(self.scope))
        values = check.values(self.values, "values", self.scope)
        check.store(values=values, lower=lower, upper=upper, weight=check.weight(self.weight))

    @property
    def integral(self) -> bool:
        return self._goal.integral([(0, 1)] * len(self.scope), self.weight)

    def violation(self, values: Sequence[Value]) -> int:
        return self._goal.violation(sum(map(self.values.__contains__, values)))

    def linearize(self, form: LinearForm) -> None:
        self._goal.impose(form, form.count(self.scope, self.values), self.weight)

    @property
    def _goal(self) -> Goal:
        return Goal(self.lower, self.upper, self.penalty)
