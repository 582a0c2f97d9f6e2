"""Soft overlap: how often two lists agree."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, field

from tb2lp.algebra.costs import Cost
from tb2lp.forms.form import Expression, LinearForm
from tb2lp.functions.base import WeightedFunction
from tb2lp.functions.gaps import Comparator, Goal, Penalty, check_penalty, check_target
from tb2lp.functions.parameters import Parameters
from tb2lp.variables import Value, Variable


@dataclass(frozen=True, eq=False)
class SoftOverlap(WeightedFunction):
    """Compare with `target`, as `SoftLinear` does, the number of places where `first` and `second` agree.

    Agreeing on an `excepted` value does not count. With 0 excepted, (0, 1, 2) and (0, 1, 1) agree once.
    """

    scope: Sequence[Variable] = field(init=False, repr=False)
    first: Sequence[Variable]
    second: Sequence[Variable]
    comparator: Comparator
    target: int | tuple[int, int]
    weight: Cost = 1
    _: KW_ONLY
    excepted: Collection[Value] = ()
    penalty: Penalty = "linear"

    def __post_init__(self) -> None:
        check = Parameters(self)
        check.halves(self.first, self.second, paired=True)
        super().__post_init__()
        check_penalty(check, self.penalty)
        check.store(
            target=check_target(check, self.comparator, self.target),
            excepted=check.values(self.excepted, "excepted", self.scope),
            weight=check.weight(self.weight),
        )

    @property
    def integral(self) -> bool:
        return self._goal.integral([(0, 1)] * len(self.first), self.weight)

    def violation(self, values: Sequence[Value]) -> int:
        pairs = zip(values[: len(self.first)], values[len(self.first) :], strict=True)
        return self._goal.violation(sum(left == right and left not in self.excepted for left, right in pairs))

    def linearize(self, form: LinearForm) -> None:
        pairs = zip(self.first, self.second, strict=True)
        self._goal.impose(form, Expression.sum(self._agreement(form, *pair) for pair in pairs), self.weight)

    def _agreement(self, form: LinearForm, left: Variable, right: Variable) -> Expression:
        """Return a 0/1 column for `left == right`. Its rows are the convex hull of the pair."""
        shared = [
            value for value in left.domain if right.find(value) is not None and value not in self.excepted
        ]
        both = {value: form.column(1) for value in shared}
        agreement = Expression.sum(both.values())
        if len(both) > 1:
            parts, agreement = agreement, form.column(1)
            form.require(parts - agreement, 0, 0)
        for value, joint in both.items():
            only_left, only_right = form.indicator(left, value) - joint, form.indicator(right, value) - joint
            form.require(only_left, lower=0)
            form.require(only_right, lower=0)
            form.require(only_left + only_right + agreement, upper=1)
        return agreement

    @property
    def _goal(self) -> Goal:
        return Goal.comparing(self.comparator, self.target, self.penalty)
