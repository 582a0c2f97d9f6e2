"""Sums and conditions, and the operators that make them from variables."""

from __future__ import annotations

import datetime
import math
import numbers
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np

from tb2lp.algebra.costs import Number, reported, to_cost
from tb2lp.algebra.linear import Evaluation, Linear, denominator, magnitude
from tb2lp.algebra.lookups import Amount, exact, indicator, mapped
from tb2lp.algebra.rounding import FINE, fitted
from tb2lp.algebra.simplify import greatest, product, squared, within
from tb2lp.algebra.truth import joins_operands
from tb2lp.errors import ModelError
from tb2lp.inputs.cells import described, in_days, integer, is_blank, is_flag, moment, scalar, spelling
from tb2lp.inputs.containers import is_container, is_mask, labelled, members, selected
from tb2lp.inputs.tuples import tuples_spelt
from tb2lp.rendering.layout import some_names
from tb2lp.util.origins import calling_line, is_ours, warn

if TYPE_CHECKING:
    from tb2lp.variables import Value, Variable

Limit: TypeAlias = int | float | Fraction | Decimal | datetime.date | datetime.timedelta
Summand: TypeAlias = "Operand | Limit"

_NUMBERS = (int, float, Fraction, Decimal, numbers.Real, np.bool_)
_TIMES = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)


def to_amount(given: object, what: str = "an amount") -> Amount:
    """Return a finite number exactly."""
    amount = to_cost(given, what)
    if isinstance(amount, float):
        raise ModelError(f"{what} must be finite; state what is forbidden with require")
    return amount


def to_linear(given: object) -> Linear:
    """Return a variable, a sum, a condition or a number as a sum."""
    if isinstance(given, Operand):
        return given._linear()
    if isinstance(given := scalar(given), _NUMBERS):
        return Linear(to_amount(given))
    if isinstance(given, str):
        raise ModelError(
            f"{given!r} is no amount; write x == {given!r}, which counts 0 or 1, "
            f"or tb2lp.count(variables, {given!r})"
        )
    hint = "; tb2lp.sum adds up a list or an array" if is_container(given) else ""
    raise ModelError(
        f"expected a sum, a condition, an integer variable or a number, not {described(given)}{hint}"
    )


def _is_array(given: object) -> bool:
    """Return whether `given` works out arithmetic itself, place by place."""
    return hasattr(given, "_by_place")


class Operand:
    """What can stand in a sum. Comparing two gives a `Condition`."""

    __slots__ = ()

    def _linear(self) -> Linear:
        raise NotImplementedError

    def _beside(self, other: Any) -> Any:
        """Beside variables that take dates, a date or a span of time counts as days."""
        if isinstance(other, _TIMES) and any(one.objects for one in self._linear().scope()):
            return other if (days := in_days(other)) is None else days
        return other

    def _less(self, other: object) -> Linear:
        return self._linear() - to_linear(self._beside(other))

    def __add__(self, other: Summand) -> Sum:
        return NotImplemented if _is_array(other) else Sum._joined(self, self._beside(other))

    def __radd__(self, other: Summand) -> Sum:
        return Sum._joined(self._beside(other), self)

    def __sub__(self, other: Summand) -> Sum:
        return NotImplemented if _is_array(other) else Sum._joined(self, Sum(-to_linear(self._beside(other))))

    def __rsub__(self, other: Summand) -> Sum:
        return Sum(-self._less(other))

    def __neg__(self) -> Sum:
        return Sum(-self._linear())

    def __abs__(self) -> Sum:
        return Sum(greatest([self._linear(), -self._linear(), Linear()]))

    def __mul__(self, other: Summand) -> Sum:
        if isinstance(other, _NUMBERS):
            return Sum(self._linear() * to_amount(other, "a factor"))
        return NotImplemented if _is_array(other) else Sum(product(self._linear(), to_linear(other)))

    def __rmul__(self, other: Summand) -> Sum:
        return self * other

    def __truediv__(self, divisor: float | Fraction | Decimal) -> Sum:
        return Sum(self._linear() * exact(1 / Fraction(_divisor(divisor))))

    def __floordiv__(self, divisor: int) -> Sum:
        by = _divisor(divisor)
        return self._mapped("//", lambda amount: amount // by)

    def __mod__(self, divisor: int) -> Sum:
        by = _divisor(divisor)
        return self._mapped("%", lambda amount: exact(amount % by))

    def __pow__(self, exponent: int) -> Sum:
        if (power := integer(exponent)) is None or not 0 <= power <= 64:
            raise ModelError(f"an exponent is an integer from 0 to 64, not {exponent!r}")
        if power in (1, 2) and (linear := self._linear()).variable is None:
            return Sum(squared(linear) if power == 2 else linear)
        return self._mapped("**", lambda amount: amount**power)

    def _mapped(self, symbol: str, function: Callable[[Amount], Amount]) -> Sum:
        linear = self._linear()
        if linear.least == linear.most:
            return Sum(Linear(function(linear.least)))
        if (variable := linear.variable) is None:
            hint = ", unless the exponent is 2" * (symbol == "**")
            raise ModelError(f"{symbol} works on one variable, not on a sum of several{hint}")
        return Sum(Linear.of(variable, mapped(function, linear.lookup(variable))))

    def __le__(self, other: Summand) -> Condition:
        return _compared(self._less(other), None, 0)

    def __ge__(self, other: Summand) -> Condition:
        return _compared(self._less(other), 0, None)

    def __lt__(self, other: Summand) -> Condition:
        difference, moved = _comparable(self._less(other))
        return Comparison(difference, None, -moved - _step(difference))

    def __gt__(self, other: Summand) -> Condition:
        difference, moved = _comparable(self._less(other))
        return Comparison(difference, moved + _step(difference), None)

    def __eq__(self, other: object) -> Condition:  # type: ignore[override]
        if other is None:
            return NotImplemented
        return _compared(self._less(other), 0, 0)

    def __ne__(self, other: object) -> Condition:  # type: ignore[override]
        return NotImplemented if other is None else ~(self == other)

    __hash__ = object.__hash__

    def between(self, lower: Limit, upper: Limit) -> Condition:
        """Return the condition `lower <= self <= upper`, which Python cannot spell so."""
        low, high = (to_amount(self._beside(end), "a bound of between") for end in (lower, upper))
        if low > high:
            raise ModelError(f"between: the lower bound {lower} is above the upper bound {upper}")
        return _compared(self._linear(), low, high)

    def isin(self, values: Iterable[Any]) -> Condition:
        """Return the condition that it takes one of `values`."""
        return any_of(Sum(self._linear()) == Sum(to_linear(value)) for value in listed(values, ()))

    def __and__(self, other: Any) -> Condition:
        return all_of((self, other))

    def __rand__(self, other: Any) -> Condition:
        return all_of((other, self))

    def __or__(self, other: Any) -> Condition:
        return any_of((self, other))

    def __ror__(self, other: Any) -> Condition:
        return any_of((other, self))

    def __xor__(self, other: Any) -> Condition:
        return Comparison(to_condition(self)._linear() + to_condition(other)._linear(), 1, 1)

    def __invert__(self) -> Condition:
        return to_condition(self)._negated()

    def _amount_in(self, values: Mapping[str, Value]) -> Amount:
        return Evaluation(lambda variable: variable.position(values[variable.name]))(self._linear())


def listed(values: Any, variables: Sequence[Variable], what: str = "isin") -> list[Any]:
    """Return some values of `variables`: the items of a list, the keys of a dict, or what a mask selects."""
    if isinstance(values, tuple) and isinstance(whole := tuples_spelt(values, variables), str):
        return [whole]
    if not is_container(values):
        raise ModelError(f"{what} takes a list of values, such as [{described(values)}]")
    if (table := labelled(values)) is not None:
        table = table if table.kind == "dict" else table.squeezed()
        if is_mask(table.items) and not table.numbered:
            return selected(table.keys, table.items, what)
        items = list(table.keys if table.kind == "dict" else table.items)
    else:
        items = list(members(values, what))
    if len(items) > 1 and is_mask(items):
        domains = {tuple(one.shown_values()) for one in variables}
        if not domains or not {value for domain in domains for value in domain} <= {0, 1}:
            if len(domains) != 1:
                raise ModelError(f"{what}: a mask of values needs variables with the same domain")
            return selected(domains.pop(), items, what)
    return items


def _comparable(linear: Linear) -> tuple[Linear, Amount]:
    """Return a sum that a row can hold, and the most that rounding has moved it."""
    if (steps := denominator(linear.numbers())) <= FINE:
        return linear, 0
    if linear.variable is None:  # The table of one variable is exact.
        (terms,), moved = fitted([Linear(0, linear.terms, linear.nodes)])
        if moved:
            return terms + linear.constant, moved
    # A product or a sum of floats differs from that of their decimals in its last bits.
    return linear, exact(Fraction(math.ceil(magnitude(linear) * 10**5), 10**20)) if steps > FINE**2 else 0


def _compared(linear: Linear, lower: Amount | None, upper: Amount | None) -> Comparison:
    """The bounds give way by any rounding, which thus rules out nothing that holds."""
    linear, moved = _comparable(linear)
    return Comparison(
        linear, lower if lower is None else lower - moved, upper if upper is None else upper + moved
    )


def _divisor(given: object) -> Amount:
    if isinstance(given, Operand) or not (divisor := to_amount(given, "a divisor")):
        raise ModelError("a divisor must be a number other than zero")
    return divisor


def _step(linear: Linear) -> Amount:
    """Return the margin of a strict comparison: 1, or less if there are fractions."""
    return exact(Fraction(1, denominator((linear.constant, *linear.numbers()))))


def _variables(linear: Linear) -> str:
    return some_names([variable.name for variable in linear.scope()]) or "no variable"


class Sum(Operand):
    """An amount that depends on variables. Made by arithmetic, and by `count`, `lookup`, `min` and `max`."""

    __slots__ = ("_earlier", "_last", "_length")
    __array_ufunc__ = None  # NumPy's numbers leave the operators to this class.

    def __init__(self, last: Linear, earlier: Sum | None = None) -> None:
        self._last, self._earlier = last, earlier
        self._length: int = 1 if earlier is None else earlier._length + 1

    @staticmethod
    def _joined(left: object, right: object) -> Sum:
        """The terms are gathered only on use, or Python's `sum` would take quadratic time."""
        if type(right) is Sum and right._length > (left._length if type(left) is Sum else 1):
            return Sum(to_linear(left), right)
        earlier = left if type(left) is Sum else Sum(to_linear(left))
        return Sum(to_linear(right), earlier)

    def _linear(self) -> Linear:
        if self._earlier is not None:
            parts = []
            link: Sum | None = self
            while link is not None:
                parts.append(link._last)
                link = link._earlier
            self._last, self._earlier = Linear.total(reversed(parts)), None
        return self._last

    def _value_in(self, values: Mapping[str, Value]) -> Number:
        return reported(self._amount_in(values))

    def __bool__(self) -> NoReturn:
        raise ModelError("a sum has no value until the model is solved; read it from result[the_sum]")

    def __reduce__(self) -> tuple[type[Sum], tuple[Linear]]:
        return Sum, (self._linear(),)

    def __repr__(self) -> str:
        return f"<Sum over {_variables(self._linear())}>"


class Condition(Operand):
    """What is true or false of variables. Made by comparing, by `isin`, and by `&`, `|`, `~`, `implies`."""

    __slots__ = ("_truth",)
    __array_ufunc__ = None

    def __init__(self, truth: Linear | None = None) -> None:
        self._truth = truth

    def _linear(self) -> Linear:
        if self._truth is None:
            self._truth = self._work_out()
        return self._truth

    def _work_out(self) -> Linear:
        raise NotImplementedError

    def _negated(self) -> Condition:
        return Condition(1 - self._linear())

    def _value_in(self, values: Mapping[str, Value]) -> bool:
        return bool(self._amount_in(values))

    def implies(self, other: Condition | bool) -> Condition:
        """Return the condition that `other` holds whenever this one does."""
        return any_of((~self, other))

    def __bool__(self) -> bool:
        raise ModelError(
            "a condition is neither true nor false until the model is solved. Write a & b, a | b and ~a "
            "for and, or and not; a.implies(b) for if; s.between(1, 3) for 1 <= s <= 3; and "
            "tb2lp.any, all, min and max for Python's own"
        )

    def __repr__(self) -> str:
        return f"<Condition on {_variables(self._linear())}>"


class Comparison(Condition):
    """`lower <= total <= upper`. It is violated by the amount that it misses."""

    __slots__ = ("lower", "total", "upper")

    def __init__(self, total: Linear, lower: Amount | None, upper: Amount | None) -> None:
        self._truth = None
        self.total, self.lower, self.upper = total, lower, upper

    def _work_out(self) -> Linear:
        return within(self.total, self.lower, self.upper)


def complement(mask: int, variable: Variable) -> int:
    """Return the mask of the variable's other values."""
    return mask ^ ((1 << len(variable.domain)) - 1)


class Clause(Condition):
    """Some variable takes a value whose bit is set in its mask or, if `negated`, none does.

    Most rules of a large model are clauses, and in this form they take least time to make.
    """

    __slots__ = ("masks", "negated")

    def __init__(self, masks: dict[Variable, int], negated: bool = False) -> None:
        self._truth = None
        self.masks, self.negated = masks, negated

    def _work_out(self) -> Linear:
        parts = [Linear.of(one, indicator(mask, len(one.domain))) for one, mask in self.masks.items()]
        some = parts[0] if len(parts) == 1 else greatest([Linear(), *parts])
        return 1 - some if self.negated else some

    def _negated(self) -> Condition:
        if len(self.masks) != 1:
            return Clause(self.masks, not self.negated)
        ((variable, mask),) = self.masks.items()
        return Clause({variable: complement(mask, variable)})


class Equality(Condition):
    """`variable == other` or, unless `equal`, `!=`. Nothing is checked before it is used as a condition.

    Python asks for its truth whenever it looks for a variable in a list, and that truth is identity.
    """

    __slots__ = ("_asked_at", "_equal", "_other", "_variable")

    def __init__(self, variable: Variable, other: Any, equal: bool) -> None:
        self._truth = None
        self._variable, self._other, self._equal = variable, other, equal
        self._asked_at: tuple[str, int] | None = None

    def _plain(self) -> Condition:
        variable, other = self._variable, self._other
        if isinstance(other, tuple | datetime.time) and variable.objects:
            other = spelling(other)
        if self._asked_at is not None and self._asked_at == calling_line():
            raise ModelError(
                "Python's and, or, and a chain such as x == y == z lose conditions; write & or |"
            )
        if type(other) is type(variable):
            same = Condition(_same(variable, other))
        elif isinstance(other, str | int) or integer(other) is not None or moment(other) is not None:
            same = Clause({variable: variable.mask((other,))})
        elif is_container(other):
            raise ModelError(
                f"a variable takes one value, not {described(other)}; write x.isin(values) or ~x.isin(values)"
            )
        elif is_blank(other):
            raise ModelError(f"{variable.name} is compared with {described(other)}; leave that rule out")
        else:
            amount = to_amount(other)
            same = Condition(within(variable._linear(), amount, amount))
        return same if self._equal else same._negated()

    def _work_out(self) -> Linear:
        return self._plain()._linear()

    def __bool__(self) -> bool:
        variable, other = self._variable, self._other
        self._asked_at, sign = calling_line(), "==" if self._equal else "!="
        if isinstance(other, str | numbers.Number):
            warn(
                f"{variable.name} {sign} {other!r} is a condition for the model; "
                f"in an if, and, or, not, any or all it is always {not self._equal}. Write &, |, ~, "
                "tb2lp.any or tb2lp.all; or, for a value of a solution, compare result[x]"
            )
        elif (
            type(other) is type(variable) and not is_ours(asker := sys._getframe(1)) and joins_operands(asker)
        ):
            warn(
                f"Python's and, or, not, and a chain like x != y != z lose a condition: "
                f"{variable.name} {sign} {other.name} only asks here if the two are one variable. "
                "Write &, | or ~; or for identity, is"
            )
        return (variable is other) == self._equal

    def __index__(self) -> int:
        return int(bool(self))


def _same(one: Variable, other: Variable) -> Linear:
    first, second = (variable.shown_values() for variable in (one, other))
    if isinstance(first[0], str) != isinstance(second[0], str):
        first, second = one.domain, other.domain
    if isinstance(first[0], str) != isinstance(second[0], str):
        raise ModelError(f"{one!r} and {other!r} cannot be compared: one takes strings, the other integers")
    own, theirs = _codes(first, second)
    return within(Linear.of(one, own) - Linear.of(other, theirs), 0, 0)


@lru_cache(maxsize=64)
def _codes(first: Sequence[Value], second: Sequence[Value]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    codes = {value: code for code, value in enumerate(dict.fromkeys((*first, *second)))}
    return tuple(map(codes.__getitem__, first)), tuple(map(codes.__getitem__, second))


def to_condition(given: object) -> Condition:
    """Return a condition or a Boolean in its plain form."""
    if type(given) is Equality:
        return given._plain()
    if isinstance(given, Condition):
        return given
    if is_flag(given):
        return Clause({}, negated=bool(given))
    if is_container(given):
        raise ModelError("expected one condition, not several; join them with tb2lp.any or tb2lp.all")
    raise ModelError(
        f"expected a condition, not {described(given)}. Compare it, as in x == 1; and as & and | bind "
        "before comparisons, put brackets round each: (x == 1) | (y == 2)"
    )


def any_of(given: Iterable[object]) -> Condition:
    """Return the condition that one of `given` holds."""
    masks: dict[Variable, int] = {}
    others = []
    for condition in map(to_condition, given):
        if type(condition) is Clause and not condition.negated:
            for variable, mask in condition.masks.items():
                masks[variable] = masks.get(variable, 0) | mask
        else:
            others.append(condition._linear())
    clause = Clause(masks)
    return Condition(greatest([clause._linear(), *others])) if others else clause


def all_of(given: Iterable[object]) -> Condition:
    """Return the condition that all of `given` hold."""
    return any_of(to_condition(condition)._negated() for condition in given)._negated()
