"""The base class of every PLPS cost function, and their conjunction."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from tb2lp.algebra.costs import Cost, charge
from tb2lp.errors import ModelError
from tb2lp.forms.form import LinearForm
from tb2lp.inputs.cells import described
from tb2lp.inputs.containers import gathered
from tb2lp.variables import Value, Variable, to_scope


@dataclass(frozen=True, eq=False)
class LinearCostFunction(ABC):
    """A cost function that an integer linear program of polynomial size represents (PLPS).

    A subclass gives the meaning in `cost` and the program in `linearize`.
    """

    scope: Sequence[Variable]
    name: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        what = type(self).__name__
        object.__setattr__(self, "scope", to_scope(self.scope, what))
        if not self.scope:
            raise ModelError(f"{what}: the scope is empty")
        if not isinstance(self.name, str | None):
            raise ModelError(f"{what}: a name is a string, not {self.name!r}")

    @abstractmethod
    def cost(self, values: Sequence[Value]) -> Cost:
        """Return the cost of `values`, one per scope variable; `math.inf` if they are forbidden."""

    @abstractmethod
    def linearize(self, form: LinearForm) -> None:
        """Write the function's columns, rows and objective into `form`."""

    @property
    def integral(self) -> bool:
        """Whether the LP relaxation is exact under any unary costs and removed values (PILPS)."""
        return False

    def violation(self, values: Sequence[Value]) -> Cost:
        """Return by how much `values` break the constraint, before any weight. By default, the cost."""
        return self.cost(values)

    @property
    def parts(self) -> tuple[LinearCostFunction, ...]:
        """The functions that this one conjoins; itself if it is no conjunction."""
        return (self,)

    def linear_form(self) -> LinearForm:
        """Return a new form that holds this function alone."""
        form = LinearForm(self.scope)
        self.linearize(form)
        return form

    def approximate_minimum(self, unary_costs: Mapping[Variable, Mapping[Value, Cost]] | None = None) -> Cost:
        """Return the LP's lower bound on the cost, certified and rounded up; `math.inf` if it is infeasible.

        `unary_costs` are added first, as extensions (positive) and projections (negative) would add
        them. `math.inf` removes a value.
        """
        from tb2lp.forms.compiled import approximate_minimum

        return approximate_minimum(self.linear_form(), {} if unary_costs is None else unary_costs)

    def __and__(self, other: LinearCostFunction) -> Conjunction:
        return conjoin(self, other)


class WeightedFunction(LinearCostFunction):
    """Costs `weight` for each unit of its `violation`. A subclass has that field and defines that method."""

    weight: Cost

    def cost(self, values: Sequence[Value]) -> Cost:
        return charge(self.weight, self.violation(values))


@dataclass(frozen=True, eq=False)
class Conjunction(LinearCostFunction):
    """The sum of several functions, propagated as one LP. Made by `conjoin` or `&`."""

    scope: Sequence[Variable] = field(init=False, repr=False)
    functions: tuple[LinearCostFunction, ...]

    def __post_init__(self) -> None:
        scope = dict.fromkeys(variable for part in self.functions for variable in part.scope)
        object.__setattr__(self, "scope", scope)
        super().__post_init__()

    @property
    def parts(self) -> tuple[LinearCostFunction, ...]:
        return self.functions

    @property
    def integral(self) -> bool:
        return len(self.functions) == 1 and self.functions[0].integral

    def cost(self, values: Sequence[Value]) -> Cost:
        taken = dict(zip(self.scope, values, strict=True))
        return sum(part.cost([taken[variable] for variable in part.scope]) for part in self.functions)

    def linearize(self, form: LinearForm) -> None:
        for part in self.functions:
            part.linearize(form)


def conjoin(
    *functions: LinearCostFunction | Iterable[LinearCostFunction], name: str | None = None
) -> Conjunction:
    """Return the conjunction of the functions, given one by one or in lists."""
    parts: list[LinearCostFunction] = []
    for function in gathered(functions):
        if not isinstance(function, LinearCostFunction):
            raise ModelError(f"only linear cost functions can be conjoined, not {described(function)}")
        parts += function.parts
    if not parts:
        raise ModelError("a conjunction needs at least one function")
    return Conjunction(tuple(parts), name=name)
