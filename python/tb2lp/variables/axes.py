"""The labels along one direction of an array, and what an index selects of them."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from tb2lp import limits
from tb2lp.algebra.operands import Operand
from tb2lp.errors import LimitError, ModelError
from tb2lp.inputs.cells import described, integer, is_blank, is_pandas, moment, scalar
from tb2lp.inputs.containers import Labelled, is_container, is_mask, is_set, labelled, members, selected
from tb2lp.inputs.labels import Places


def _plain(label: Any) -> Any:
    """NumPy counts its spans of time among the integers."""
    return (
        int(label) if isinstance(label, numbers.Integral) and not isinstance(label, np.timedelta64) else label
    )


class Axis(Places):
    """The labels along one direction of an array."""

    flags = False
    """Whether the labels were given as False and True, which then are no mask."""

    @staticmethod
    def checked(given: Any, what: str) -> Axis:
        """Return the axis that a user has given as labels or as a size."""
        if (size := integer(given)) is not None and size >= 0:
            given = range(size)
        if isinstance(given, set | frozenset) or not is_container(given):
            raise ModelError(
                f"{what}: an axis is a list of labels or a size, as in [nurses, 28], not {described(given)}"
            )
        items = given if isinstance(given, Mapping) else members(given, what)
        items = items.squeezed() if isinstance(items, Labelled) else items
        labels = [*itertools.islice(items, limits.MAX_VARIABLES + 1)]
        if odd := [one for one in labels if isinstance(one, Labelled) or (one is not None and is_blank(one))]:
            raise ModelError(f"{what}: an axis takes a list of labels, and {described(odd[0])} is no label")
        if len(labels) > limits.MAX_VARIABLES:
            raise LimitError(f"a model has at most {limits.MAX_VARIABLES} variables")
        try:
            axis = Axis(map(_plain, labels), given.name if is_pandas(given, "Index", "Series") else None)
        except TypeError as error:
            raise ModelError(f"{what}: a label must be fit for a dict's key; {error}") from None
        if len(axis.places) < len(labels):
            repeated = next(label for at, label in enumerate(axis.labels) if axis.places[label] != at)
            raise ModelError(f"{what}: an axis repeats the label {repeated!r}")
        if is_mask(labels):
            axis.flags = True
        return axis

    def held(self, label: Any) -> int | None:
        """Return the place of a label; a date may be spelt in any way."""
        place = self.exactly(scalar(label))
        return self.find(label) if place is None and moment(label) is not None else place

    def place(self, label: Any, what: str) -> int:
        """Return the place of `label`, or raise `ModelError`."""
        if isinstance(label, Operand):
            raise ModelError(
                f"{what}: an index is a label or a variable, not {label!r}; see tb2lp.lookup and implies"
            )
        if (place := self.held(label)) is None:
            self.refuse(label, what)
        return place

    def _listed(self, key: Any, what: str) -> list[int]:
        table = labelled(key)
        table = table if table is None or table.kind == "dict" else table.squeezed()
        labels = list(members(key, what) if table is None else table.items)
        if is_mask(labels) and not is_set(key) and not (self.flags and (table is None or table.numbered)):
            return selected(
                range(len(self.labels)), labels if table is None else self.arranged(table, what), what
            )
        places = [self.place(label, what) for label in (key if isinstance(key, Mapping) else labels)]
        if len(set(places)) < len(places):
            raise ModelError(f"{what}: an index lists a label twice")
        return sorted(places) if is_set(key) else places

    def select(self, key: Any, what: str) -> Sequence[int]:
        """Return the places of a slice, a list of labels or a mask."""
        if not isinstance(key, slice):
            return self._listed(key, what)
        if not (step := 1 if key.step is None else integer(key.step)):
            raise ModelError(f"{what}: the step of a slice is an integer other than 0, not {key.step!r}")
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
        when = moment(end)
        if self.held(end) is not None or (isinstance(end, str | Operand) and when is None) or is_blank(end):
            return self.place(end, what)
        labels, whole = self.labels, integer(end)
        if when is not None:
            labels, end = tuple(map(moment, labels)), when
        with suppress(TypeError, ValueError):
            if whole is None or whole >= 0 or any(one < 0 for one in labels):
                before = sum(bool(label < end) for label in labels)
                return before if step > 0 else before - 1 if before else -len(labels) - 1
        return self.place(end, what) if whole is None else whole
