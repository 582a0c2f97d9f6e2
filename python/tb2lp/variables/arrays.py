"""Arrays of variables with labelled axes, the conditions on all of an array, and its values."""

from __future__ import annotations

import itertools
import math
import numbers
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from tb2lp.algebra.linear import Linear
from tb2lp.algebra.operands import Condition, Sum, Summand, listed, to_linear
from tb2lp.errors import ModelError, OptionError
from tb2lp.inputs.cells import described, is_blank, is_pandas, scalar
from tb2lp.inputs.containers import flatten, is_container, is_mask, is_set, selected
from tb2lp.inputs.labels import spread
from tb2lp.rendering.layout import Grid, Page
from tb2lp.util.origins import warn
from tb2lp.variables import Value, Variable
from tb2lp.variables.axes import Axis as Axis  # Pickles name it here.

if TYPE_CHECKING:
    import pandas

Labels: TypeAlias = tuple[Any, ...]


_BEFORE_PANDAS = 5_000
"""With this `__pandas_priority__`, a Series or a DataFrame leaves its operators to the other operand."""


class Array(Sequence[Any]):
    """Variables under labels, made by `Model.add_array`. Indexing gives a variable or a smaller array.

    An index is a label, a list of labels, a mask, or a slice, which ends before its second label. Iterating
    gives the rows, or the variables of a single row.
    """

    __array_ufunc__ = None
    __pandas_priority__ = _BEFORE_PANDAS

    def __init__(self, name: str, axes: Sequence[Axis], flat: Sequence[Variable]) -> None:
        self.name = name
        self.flat = tuple(flat)
        """The variables, the last axis changing fastest."""
        self._axes = tuple(axes)

    @property
    def axes(self) -> tuple[Labels, ...]:
        """The labels of each axis."""
        return tuple(axis.labels for axis in self._axes)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of labels of each axis."""
        return tuple(len(axis.labels) for axis in self._axes)

    def __getitem__(self, key: Any) -> Any:
        axes = self._axes
        keys = key if type(key) is tuple else (key,)
        if len(keys) == len(axes):
            try:
                offset = 0
                for axis, label in zip(axes, keys):  # noqa: B905
                    offset = offset * len(axis.labels) + axis.places[label]
                return self.flat[offset]
            except (KeyError, TypeError):
                pass
        if len(axes) > 1 and _spans_axes(key):
            return self._masked(key)
        return self._select((key,) if len(axes) == 1 and axes[0].held(key) is not None else keys)

    def _masked(self, mask: object) -> Array:
        """Return the variables that a mask of all axes selects, labelled by tuples."""
        what = f"the array {self.name!r}"
        if not is_mask(flags := spread(mask, self._axes, what)):
            raise ModelError(f"{what}: an index with several axes must be a mask of True and False")
        labels = selected([*itertools.product(*self.axes)], flags, what)
        return Array(self.name, [Axis(labels)], selected(self.flat, flags, what))

    def _select(self, keys: tuple[Any, ...]) -> Any:
        what = f"the array {self.name!r}"
        if len(keys) > len(self._axes):
            raise ModelError(f"{what} takes {len(self._axes)} indices at most, not {len(keys)}")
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
        return Array(self.name, kept, flat) if kept else flat[0]

    def __setitem__(self, key: Any, value: Any) -> NoReturn:
        raise ModelError(
            f"an array cannot be assigned to; write model.require({self.name}[...] == {value!r})"
        )

    def __len__(self) -> int:
        return len(self._axes[0].labels)

    def __iter__(self) -> Iterator[Any]:
        if len(self._axes) == 1:
            return iter(self.flat)
        size = math.prod(self.shape[1:])
        return (Array(self.name, self._axes[1:], self.flat[at * size :][:size]) for at in range(len(self)))

    def __reversed__(self) -> Iterator[Any]:
        yield from list(self)[::-1]

    def __contains__(self, variable: object) -> bool:
        return any(one is variable for one in self.flat)

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Return the place of a variable in `flat`."""
        return self.flat.index(value, start, len(self.flat) if stop is None else stop)

    def count(self, value: Value | Iterable[Value]) -> Sum:  # type: ignore[override]
        """Return the number of variables that take a value, or one of a list, as `tb2lp.count` does."""
        return Sum(Linear.total(map(to_linear, self.isin(counted(value, self.flat)))))

    def isin(self, values: Iterable[Value]) -> Conditions:
        """Return for each variable the condition that it takes one of `values`."""
        given = listed(values, self.flat)
        return Conditions((variable.isin(given) for variable in self.flat), self._axes)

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

    def __mul__(self, *_: object) -> NoReturn:
        raise ModelError("an array has no arithmetic; write tb2lp.sum(array), tb2lp.count or tb2lp.lookup")

    __rmul__ = __add__ = __radd__ = __sub__ = __rsub__ = __truediv__ = __matmul__ = __rmatmul__ = __neg__ = (
        __mul__
    )

    def _value_in(self, values: Mapping[str, Value]) -> ArrayValues:
        return ArrayValues(self.name, self.axes, [values[variable.name] for variable in self.flat])

    def __repr__(self) -> str:
        return f"<Array {self.name!r}: {' by '.join(map(str, self.shape))}>"


def _spans_axes(key: Any) -> bool:
    """Return whether an index is a table, a list of lists, or a Series by several labels."""
    if type(key) is list:
        return bool(key) and type(key[0]) is list
    return getattr(key, "ndim", 0) > 1 or (
        is_pandas(key, "Series") and key.index.nlevels > 1 and key.dtype == bool
    )


def counted(values: Any, variables: Sequence[Variable]) -> list[Any]:
    """Return the values to count, given as one or as lists of them."""
    return list(flatten(listed(values, variables, "count") if is_container(values) else values))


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
    if isinstance(other, Array | Conditions):
        items = other.flat if isinstance(other, Array) else other._conditions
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

    def __mul__(self, factor: Summand | Iterable[Any]) -> list[Sum]:
        return [*map(operator.mul, self, _partners(factor, len(self), self._axes))]

    __rmul__ = __mul__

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


class ArrayValues(list[Any]):
    """The values of an array as a list of rows. It prints as a grid, in a terminal and in a notebook."""

    def __init__(self, name: str, axes: tuple[Labels, ...], flat: Sequence[Value]) -> None:
        rows: list[Any] = list(flat)
        for depth in range(len(axes) - 1, 0, -1):
            size = len(axes[depth])
            rows = [rows[at * size : (at + 1) * size] for at in range(math.prod(map(len, axes[:depth])))]
        super().__init__(rows)
        self.name, self.axes = name, axes

    def __getitem__(self, key: Any) -> Any:
        """Take a place, as a list does."""
        if isinstance(key, slice | numbers.Integral):
            return super().__getitem__(key)
        raise ModelError(
            f"the values are plain lists, which count from 0; write result[{self.name}[{key!r}]]"
        )

    def _lines(self) -> Iterator[tuple[Labels, list[Value]]]:
        """Yield the values along the last axis, with their labels on the others."""
        values = flatten(self)
        for labels in itertools.product(*self.axes[:-1]):
            yield labels, [*itertools.islice(values, len(self.axes[-1]))]

    def grid(self) -> Grid:
        """Return the values under their labels. A single row is turned upright."""
        if len(self.axes) == 1:
            return Grid(
                ("", self.name), [(str(label), one) for label, one in zip(*self.axes, self, strict=True)]
            )
        heading = (self.name, *[""] * (len(self.axes) - 2), *map(str, self.axes[-1]))
        return Grid(heading, [(*map(str, labels), *line) for labels, line in self._lines()])

    def to_pandas(self) -> pandas.DataFrame:
        """Return a DataFrame whose columns are the last axis; a single row becomes one column."""
        try:
            import pandas
        except ImportError:
            raise OptionError(
                "to_pandas needs pandas; install it, or tb2lp with its extra [pandas]"
            ) from None
        if len(self.axes) == 1:
            return pandas.DataFrame({self.name: list(self)}, index=list(self.axes[0]))
        *leading, last = map(list, self.axes)
        index = leading[0] if len(leading) == 1 else pandas.MultiIndex.from_product(leading)
        return pandas.DataFrame([line for _, line in self._lines()], index=index, columns=last)

    def __str__(self) -> str:
        return Page("", [self.grid()]).text()

    def _repr_html_(self) -> str:
        return Page("", [self.grid()]).html()
