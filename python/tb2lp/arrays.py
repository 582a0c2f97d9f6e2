"""Arrays of variables with labelled axes, the conditions on all of an array, and its values."""

from __future__ import annotations

import itertools
import math
import numbers
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from tb2lp import limits
from tb2lp.algebra.linear import Linear
from tb2lp.algebra.operands import Condition, Operand, Sum, Summand, listed, to_linear
from tb2lp.errors import LimitError, ModelError, OptionError
from tb2lp.rendering.layout import Grid, Page
from tb2lp.suggestions import closest
from tb2lp.variables import Value, Variable

if TYPE_CHECKING:
    import pandas

Labels: TypeAlias = tuple[Any, ...]


def flatten(items: Any) -> Iterator[Any]:
    """Yield what lists and arrays hold at any depth, or the item itself if it is neither."""
    if isinstance(items, Array):
        yield from items.flat
    elif isinstance(items, str | bytes | Mapping) or not isinstance(items, Iterable):
        yield items
    else:
        for item in items:
            yield from (item,) if type(item) is Variable else flatten(item)


class Axis:
    """The labels along one direction of an array."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self.labels: Labels = tuple(labels)
        self.places = {label: place for place, label in enumerate(self.labels)}

    @staticmethod
    def checked(given: object, what: str) -> Axis:
        """Return the axis that a user has given as labels or as a size."""
        if isinstance(given, numbers.Integral) and int(given) >= 0:
            given = range(int(given))
        if isinstance(given, str | set | frozenset) or not isinstance(given, Iterable):
            raise ModelError(
                f"{what}: an axis is a list of labels or a size, as in [nurses, 28], not {given!r}"
            )
        labels = [*itertools.islice(given, limits.MAX_VARIABLES + 1)]
        if len(labels) > limits.MAX_VARIABLES:
            raise LimitError(f"a model has at most {limits.MAX_VARIABLES} variables")
        try:
            axis = Axis(int(one) if isinstance(one, numbers.Integral) else one for one in labels)
        except TypeError as error:
            raise ModelError(f"{what}: a label must be fit for a dict's key; {error}") from None
        if len(axis.places) < len(labels):
            repeated = next(label for at, label in enumerate(axis.labels) if axis.places[label] != at)
            raise ModelError(f"{what}: an axis repeats the label {repeated!r}")
        return axis

    def place(self, label: Any, what: str) -> int:
        """Return the place of `label`, or raise `ModelError`."""
        if isinstance(label, Operand):
            raise ModelError(f"{what}: an index is a label, not {label!r}; see tb2lp.lookup and implies")
        if isinstance(label, Hashable) and label in self.places:
            return self.places[label]
        words = [one for one in self.labels if isinstance(one, str)]
        alike = [one for one in self.labels if str(one) == str(label).strip()]
        if (close := alike[0] if alike else closest(str(label), words)) is not None:
            hint = f"did you mean {close!r}?"
        else:
            hint = (
                f"the labels run from {self.labels[0]!r} to {self.labels[-1]!r}" if self.labels else "empty"
            )
        raise ModelError(f"{what} has no label {label!r} on that axis; {hint}")

    def select(self, key: Any, what: str) -> Sequence[int]:
        """Return the places of a slice or a list of labels."""
        if not isinstance(key, slice):
            places = [self.place(label, what) for label in key]
            if len(set(places)) < len(places):
                raise ModelError(f"{what}: an index lists a label twice")
            return places
        if not isinstance(key.step, int | None) or key.step == 0:
            raise ModelError(f"{what}: the step of a slice is an integer other than 0, not {key.step!r}")
        step = key.step or 1
        start, stop = (self._end(end, step, what) for end in (key.start, key.stop))
        if step > 0 and isinstance(start, int) and isinstance(stop, int) and start < 0 <= stop:
            raise ModelError(
                f"{what}: a slice from {key.start} to {key.stop} would start at the far end; "
                "write max(0, start) for a window that reaches before the first label"
            )
        return range(len(self.labels))[start:stop:step]

    def _end(self, end: Any, step: int, what: str) -> int | None:
        if end is None or not self.labels:
            return None
        if _is_label(end, self) or isinstance(end, str | Operand):
            return self.place(end, what)
        try:
            if not isinstance(end, numbers.Integral) or int(end) >= 0 or any(one < 0 for one in self.labels):
                before: int = sum(label < end for label in self.labels)
                return before if step > 0 else before - 1 if before else -len(self.labels) - 1
        except TypeError:
            pass
        return int(end) if isinstance(end, numbers.Integral) else self.place(end, what)


class Array(Sequence[Any]):
    """Variables under labels, made by `Model.add_array`. Indexing gives a variable or a smaller array.

    An index is a label, a list of labels, or a slice, which ends before its second label. Iterating gives the
    rows, or the variables of a single row.
    """

    __array_ufunc__ = None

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
        return self._select((key,) if len(axes) == 1 and _is_label(key, axes[0]) else keys)

    def _select(self, keys: tuple[Any, ...]) -> Any:
        what = f"the array {self.name!r}"
        if len(keys) > len(self._axes):
            raise ModelError(f"{what} takes {len(self._axes)} indices at most, not {len(keys)}")
        kept, offsets = [], [0]
        for axis, key in itertools.zip_longest(self._axes, keys, fillvalue=slice(None)):
            assert isinstance(axis, Axis)
            size = len(axis.labels)
            places: Sequence[int]
            if isinstance(key, slice | Iterable) and not isinstance(key, str) and not _is_label(key, axis):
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
        return Sum(Linear.total(map(to_linear, self.isin(flatten(value)))))

    def isin(self, values: Iterable[Value]) -> Conditions:
        """Return for each variable the condition that it takes one of `values`."""
        given = list(listed(values))
        return Conditions(variable.isin(given) for variable in self.flat)

    def __eq__(self, other: object) -> Conditions:  # type: ignore[override]
        return _pairwise(operator.eq, self.flat, other)

    def __ne__(self, other: object) -> Conditions:  # type: ignore[override]
        return _pairwise(operator.ne, self.flat, other)

    def __le__(self, other: object) -> Conditions:
        return _pairwise(operator.le, self.flat, other)

    def __lt__(self, other: object) -> Conditions:
        return _pairwise(operator.lt, self.flat, other)

    def __ge__(self, other: object) -> Conditions:
        return _pairwise(operator.ge, self.flat, other)

    def __gt__(self, other: object) -> Conditions:
        return _pairwise(operator.gt, self.flat, other)

    __hash__ = object.__hash__

    def __mul__(self, _: object) -> NoReturn:
        raise ModelError("an array has no arithmetic; write tb2lp.sum(array), tb2lp.count or tb2lp.lookup")

    __rmul__ = __add__ = __radd__ = __sub__ = __rsub__ = __mul__

    def _value_in(self, values: Mapping[str, Value]) -> ArrayValues:
        return ArrayValues(self.name, self.axes, [values[variable.name] for variable in self.flat])

    def __repr__(self) -> str:
        return f"<Array {self.name!r}: {' by '.join(map(str, self.shape))}>"


def _is_label(key: object, axis: Axis) -> bool:
    try:
        return key in axis.places
    except TypeError:
        return False


def _pairwise(combine: Callable[[Any, Any], Condition], own: Sequence[Any], other: object) -> Conditions:
    if isinstance(other, str) or not isinstance(other, Iterable):
        return Conditions(combine(one, other) for one in own)
    others = list(flatten(other))
    if len(others) != len(own):
        raise ModelError(
            f"{len(own)} items cannot be paired with {len(others)}; for one of several values, write isin"
        )
    return Conditions(map(combine, own, others))


class Conditions:
    """A condition for each variable of an array. `require`, `prefer`, `any`, `all` and `sum` take them."""

    __array_ufunc__ = None

    def __init__(self, conditions: Iterable[Condition]) -> None:
        self._conditions = tuple(conditions)

    def __iter__(self) -> Iterator[Condition]:
        return iter(self._conditions)

    def __len__(self) -> int:
        return len(self._conditions)

    def __invert__(self) -> Conditions:
        return Conditions(~one for one in self)

    def __and__(self, other: object) -> Conditions:
        return _pairwise(operator.and_, self._conditions, other)

    def __or__(self, other: object) -> Conditions:
        return _pairwise(operator.or_, self._conditions, other)

    def __mul__(self, factor: Summand) -> list[Sum]:
        return [one * factor for one in self]

    __rmul__ = __mul__

    def __le__(self, _: object) -> NoReturn:
        raise ModelError("these are several conditions; tb2lp.sum(conditions) counts those that hold")

    __lt__ = __ge__ = __gt__ = __le__

    def implies(self, other: object) -> Conditions:
        """Return for each condition that it implies `other`, or its partner among `other`."""
        return _pairwise(Condition.implies, self._conditions, other)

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
