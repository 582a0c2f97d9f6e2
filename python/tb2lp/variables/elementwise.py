"""Operators that work place by place, on the variables of an array and on its sums and conditions."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from tb2lp.algebra.linear import Linear
from tb2lp.algebra.operands import Condition, Operand, Sum, Summand, to_linear
from tb2lp.errors import ModelError
from tb2lp.inputs.cells import described, integer, is_blank, scalar
from tb2lp.inputs.containers import is_container, is_set
from tb2lp.inputs.labels import spread
from tb2lp.inputs.tuples import tuples_spelt
from tb2lp.util.origins import warn
from tb2lp.variables import Value, Variable
from tb2lp.variables.axes import Axis
from tb2lp.variables.elements import Element

_BEFORE_PANDAS = 5_000
"""With this `__pandas_priority__`, a Series or a DataFrame leaves its operators to the other operand."""


class Elementwise:
    """Operands under labels. `flat` has them all, the last axis changing fastest."""

    __array_ufunc__ = None
    __pandas_priority__ = _BEFORE_PANDAS

    name = "of sums"
    flat: tuple[Any, ...]
    _axes: tuple[Axis, ...]

    @property
    def axes(self) -> tuple[tuple[Any, ...], ...]:
        """The labels of each axis."""
        return tuple(axis.labels for axis in self._axes)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of labels of each axis."""
        return tuple(len(axis.labels) for axis in self._axes)

    def __len__(self) -> int:
        return len(self._axes[0].labels)

    def __eq__(self, other: object) -> Conditions:  # type: ignore[override]
        return _pairwise(operator.eq, self.flat, other, self._axes)

    def __ne__(self, other: object) -> Conditions:  # type: ignore[override]
        return _pairwise(operator.ne, self.flat, other, self._axes)

    def __le__(self, other: object) -> Conditions:
        return _pairwise(operator.le, self.flat, other, self._axes)

    def __lt__(self, other: object) -> Conditions:
        return _pairwise(operator.lt, self.flat, other, self._axes)

    def __ge__(self, other: object) -> Conditions:
        return _pairwise(operator.ge, self.flat, other, self._axes)

    def __gt__(self, other: object) -> Conditions:
        return _pairwise(operator.gt, self.flat, other, self._axes)

    __hash__ = object.__hash__

    def _part(self, axes: Sequence[Axis], flat: Sequence[Any]) -> Elementwise:
        return Sums(flat, axes)

    def _select(self, keys: tuple[Any, ...]) -> Any:
        what = f"the array {self.name!r}"
        if len(keys) > len(self._axes):
            raise ModelError(f"{what} takes {len(self._axes)} indices at most, not {len(keys)}")
        for at, key in enumerate(keys):
            if isinstance(key, Variable):
                labels = map(key.shown, range(len(key.shown_values())))
                return Element(key, [self._select((*keys[:at], label, *keys[at + 1 :])) for label in labels])
        kept, offsets = [], [0]
        for axis, key in itertools.zip_longest(self._axes, keys, fillvalue=slice(None)):
            assert isinstance(axis, Axis)
            size = len(axis.labels)
            places: Sequence[int]
            if isinstance(key, slice) or (is_container(key) and axis.exactly(key) is None):
                places = axis.select(key, what)
                kept.append(axis if places == range(size) else Axis(axis.labels[at] for at in places))
            else:
                places = [axis.place(key, what)]
            offsets = [offset * size + place for offset in offsets for place in places]
        flat = [self.flat[offset] for offset in offsets]
        return self._part(kept, flat) if kept else flat[0]

    def _by_place(self, combine: Callable[[Any, Any], Any], other: object) -> Sums:
        others = per_place(other, len(self.flat), self._axes)
        return Sums(map(combine, self.flat, others), self._axes)

    def __add__(self, other: object) -> Sums:
        if isinstance(other, Elementwise) and len(other.flat) != len(self.flat):
            raise ModelError("+ adds arrays place by place; to join them, write [*one, *other]")
        return self._by_place(operator.add, other)

    def __sub__(self, other: object) -> Sums:
        return self._by_place(operator.sub, other)

    def __rsub__(self, other: object) -> Sums:
        return -(self - other)

    def __mul__(self, other: object) -> Sums:
        return self._by_place(operator.mul, other)

    def __truediv__(self, other: object) -> Sums:
        return self._by_place(operator.truediv, other)

    def __pow__(self, exponent: int) -> Sums:
        return self._by_place(operator.pow, exponent)

    def __neg__(self) -> Sums:
        return self * -1

    def __abs__(self) -> Sums:
        return Sums(map(abs, self.flat), self._axes)

    def __matmul__(self, other: object) -> Any:
        return self._contracted(other, len(self._axes) - 1)

    def __rmatmul__(self, other: object) -> Any:
        return self._contracted(other, 0)

    __radd__, __rmul__ = __add__, __mul__

    def _contracted(self, vector: object, axis: int) -> Any:
        if not is_container(vector) or len(getattr(vector, "shape", ())) > 1:
            raise ModelError("@ takes an array and a list with an item for each label of one axis")
        factors = per_place(vector, self.shape[axis], self._axes[axis : axis + 1])
        places = itertools.product(*map(range, self.shape))
        terms = [one * factors[at[axis]] for one, at in zip(self.flat, places, strict=True)]
        return _added(terms, self._axes, axis)

    def sum(self, axis: int | Sequence[int] | None = None, **numpys: None) -> Any:
        """Return the total, or the totals along some axes. `numpy.sum` calls it."""
        return _added(self.flat, self._axes, axis, by_position=bool(numpys))


class Sums(Elementwise):
    """A sum for each place of an array, made by arithmetic on it."""

    def __init__(self, sums: Iterable[Operand], axes: Sequence[Axis], *, by_position: bool = False) -> None:
        self.flat, self._axes, self._by_position = tuple(sums), tuple(axes), by_position

    def __getitem__(self, key: Any) -> Any:
        """Take labels, as an array does. What `numpy.sum` gives takes integers as NumPy does."""
        keys = key if type(key) is tuple and self._axes[0].held(key) is None else (key,)
        if self._by_position and all(isinstance(one, slice) or integer(one) is not None for one in keys):
            keys = tuple(
                [*labels[one]] if isinstance(one, slice) else labels[one]
                for labels, one in zip(self.axes, keys, strict=False)
            )
        return self._select(keys)

    def __iter__(self) -> Iterator[Any]:
        return (self._select((label,)) for label in self.axes[0])

    def _value_in(self, values: Mapping[str, Value]) -> list[Any]:
        return [one._value_in(values) for one in self]

    def __bool__(self) -> NoReturn:
        raise ModelError("these are sums for the model; read their values from result[the_sums]")

    def __repr__(self) -> str:
        return f"<Sums: {' by '.join(map(str, self.shape))}>"


class Products(list[Sum]):
    """Conditions times their factors. It is a list, so `+` joins two; all else works on their `sums`."""

    __array_ufunc__ = None
    __pandas_priority__ = _BEFORE_PANDAS

    def __init__(self, products: Iterable[Sum], axes: Sequence[Axis] | None) -> None:
        super().__init__(products)
        self._axes = axes or [Axis(range(len(self)))]

    @property
    def sums(self) -> Sums:
        """What it adds up to at each place."""
        size = math.prod(len(axis.labels) for axis in self._axes)
        if len(self) % (size or 1):  # It has been changed as a list.
            return Sums(self, [Axis(range(len(self)))])
        return Sums((Sum(Linear.total(map(to_linear, self[at::size]))) for at in range(size)), self._axes)

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Products) and other.sums.shape == self.sums.shape:
            return Products([*self, *other], self._axes)
        return [*self, *other] if isinstance(other, list) else self.sums + other

    def __sub__(self, other: object) -> Sums:
        return self.sums - other

    def __mul__(self, factor: object) -> Sums:  # type: ignore[override]
        return self.sums * factor

    def __truediv__(self, divisor: object) -> Sums:
        return self.sums / divisor

    def __neg__(self) -> Sums:
        return -self.sums

    def __le__(self, other: object) -> Conditions:  # type: ignore[override]
        return self.sums <= other

    def __ge__(self, other: object) -> Conditions:  # type: ignore[override]
        return self.sums >= other

    __rmul__ = __imul__ = __mul__  # type: ignore[assignment]

    def sum(self, axis: int | Sequence[int] | None = None, **numpys: None) -> Any:
        """See `Elementwise.sum`."""
        return self.sums.sum(axis, **numpys)


def _added(flat: Sequence[Any], axes: Sequence[Axis], along: Any, *, by_position: bool = False) -> Any:
    given = range(len(axes)) if along is None else along if is_container(along) else [along]
    if any(integer(one) not in range(-len(axes), len(axes)) for one in given):
        raise ModelError(f"sum: the array has the axes 0 to {len(axes) - 1}, not {described(along)}")
    kept = sorted({*range(len(axes))} - {one % len(axes) for one in given})
    if not kept:
        return Sum(Linear.total(map(to_linear, flat)))
    places = np.arange(len(flat)).reshape([len(axis.labels) for axis in axes])
    places = np.moveaxis(places, kept, range(len(kept)))
    lines = (places[at].ravel().tolist() for at in np.ndindex(places.shape[: len(kept)]))
    return Sums(
        (Sum(Linear.total(to_linear(flat[at]) for at in line)) for line in lines),
        [axes[at] for at in kept],
        by_position=by_position,
    )


def per_place(other: Any, count: int, axes: Sequence[Axis] | None, *, by_rows: bool = False) -> Sequence[Any]:
    """Return a factor or a weight for each of so many places. A list may also follow the first or last axis.

    If it fits both, it is refused, or taken `by_rows`.
    """
    shape = [len(axis.labels) for axis in axes or ()]
    if len(shape) > 1 and type(other) in (list, tuple, np.ndarray) and is_container(other):
        if isinstance(other, np.ndarray) and other.ndim == len(shape):
            if all(own in (1, size) for own, size in zip(other.shape, shape, strict=True)):
                other = np.broadcast_to(other, shape)
        elif len(other) == shape[-1] < count and not any(map(is_container, other)):
            if len(other) != shape[0]:
                other = [*other] * (count // shape[-1])
            elif not by_rows:
                raise ModelError(
                    f"a list of {len(other)} may follow the rows or the columns of this array; "
                    "give a NumPy array of one row or of one column"
                )
        if len(other) == shape[0] < count and not any(map(is_container, other)):
            other = np.repeat(np.array(other, dtype=object), count // shape[0]).tolist()
    return _partners(other, count, axes)


def _warn_of_other_order(ours: Sequence[Axis], theirs: Sequence[Axis]) -> None:
    for one, other in zip(ours, theirs, strict=False):
        named = one is not other and one.labels and isinstance(one.labels[0], str)
        if (
            named
            and one.labels not in (other.labels, other.labels[::-1])
            and one.places.keys() == other.places.keys()
        ):
            warn(
                "arrays are paired in order, and these have the same labels in different orders; "
                "index one by the other's"
            )


def _partners(other: Any, count: int, axes: Sequence[Axis] | None) -> Sequence[Any]:
    """Return an item of `other` for each of so many places. Arrays and conditions are paired in order."""
    if not is_container(other):
        return [scalar(other)] * count
    if is_set(other):
        raise ModelError("a set has no order to pair its items by; for one of several values, write isin")
    other = other.sums if isinstance(other, Products) else other
    if isinstance(other, Elementwise | Conditions):
        items = other.flat if isinstance(other, Elementwise) else other._conditions
        shapes = [[len(axis.labels) for axis in own or ()] for own in (axes, other._axes)]
        if len(items) == count and (shapes[0] == shapes[1] or sorted(shapes[0]) != sorted(shapes[1])):
            _warn_of_other_order(axes or (), other._axes or ())
            return items
        if len(items) == count and max(shapes[0]) < count:
            raise ModelError(f"the shapes {tuple(shapes[0])} and {tuple(shapes[1])} cannot be paired")
        other = items
    if type(other) in (list, tuple) and len(other) != count and not any(map(is_container, other)):
        raise ModelError(
            f"{count} items cannot be paired with {len(other)}; for one of several values, write isin"
        )
    return spread(other, axes or [Axis(range(count))], "the array", reshape=True)


def _pairwise(
    combine: Callable[[Any, Any], Condition], own: Sequence[Any], other: Any, axes: Sequence[Axis] | None
) -> Conditions:
    if own and type(own[0]) is Variable:
        other = tuples_spelt(other, own)
    others = _partners(other, len(own), axes)
    for one, partner in zip(own, others, strict=True):
        if type(partner) not in (Variable, str, int) and (is_blank(partner) or is_container(partner)):
            raise ModelError(
                f"{one!r} is paired with {described(partner)}; select the places that have a value by a "
                "mask, or give solve the values as fixed="
            )
    return Conditions(map(combine, own, others), axes)


class Conditions:
    """A condition for each variable of an array. `require`, `prefer`, `any`, `all` and `sum` take them."""

    __array_ufunc__ = None
    __pandas_priority__ = _BEFORE_PANDAS

    _axes: Sequence[Axis] | None = None

    def __init__(self, conditions: Iterable[Condition], axes: Sequence[Axis] | None = None) -> None:
        self._conditions, self._axes = tuple(conditions), axes

    def __iter__(self) -> Iterator[Condition]:
        return iter(self._conditions)

    def __len__(self) -> int:
        return len(self._conditions)

    def __invert__(self) -> Conditions:
        return Conditions((~one for one in self), self._axes)

    def __and__(self, other: object) -> Conditions:
        return _pairwise(operator.and_, self._conditions, other, self._axes)

    def __or__(self, other: object) -> Conditions:
        return _pairwise(operator.or_, self._conditions, other, self._axes)

    def __xor__(self, other: object) -> Conditions:
        return _pairwise(operator.xor, self._conditions, other, self._axes)

    def __eq__(self, other: object) -> Conditions:  # type: ignore[override]
        return (
            NotImplemented if other is None else _pairwise(operator.eq, self._conditions, other, self._axes)
        )

    def __ne__(self, other: object) -> Conditions:  # type: ignore[override]
        return NotImplemented if other is None else ~(self == other)

    __rand__, __ror__ = __and__, __or__
    __hash__ = object.__hash__

    def __mul__(self, factor: Summand | Iterable[Any]) -> Products:
        return Products(
            map(operator.mul, self, per_place(factor, len(self), self._axes, by_rows=True)), self._axes
        )

    __rmul__ = __mul__

    def sum(self, axis: int | Sequence[int] | None = None, **numpys: None) -> Any:
        """Return how many hold, in all or along some axes. `numpy.sum` calls it."""
        return (self * 1).sum(axis, **numpys)

    def __matmul__(self, other: object) -> Any:
        return (self * 1).sums @ other

    def __rmatmul__(self, other: object) -> Any:
        return other @ (self * 1).sums

    def __le__(self, _: object) -> NoReturn:
        raise ModelError("these are several conditions; tb2lp.sum(conditions) counts those that hold")

    __lt__ = __ge__ = __gt__ = __add__ = __sub__ = __le__

    def implies(self, other: object) -> Conditions:
        """Return for each condition that it implies `other`, or its partner among `other`."""
        return _pairwise(Condition.implies, self._conditions, other, self._axes)

    def _value_in(self, values: Mapping[str, Value]) -> list[bool]:
        return [one._value_in(values) for one in self]

    def __bool__(self) -> NoReturn:
        raise ModelError("these are conditions for the model; join them with tb2lp.any or tb2lp.all")

    def __repr__(self) -> str:
        return f"<{len(self)} conditions>"
