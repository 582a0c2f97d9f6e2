"""Puts data in its places: by its labels if it has any, and else in order."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, NoReturn

from tb2lp.errors import ModelError
from tb2lp.inputs.cells import described, integer, is_blank, spelling
from tb2lp.inputs.containers import (
    Labelled,
    flatten,
    in_order,
    is_container,
    labelled,
    rises,
    warn_of_order,
)
from tb2lp.util.suggestions import closest


class Places:
    """Places under labels: an axis of an array, the values of a domain, or the variables of a scope."""

    name: str | None = None

    def __init__(self, labels: Iterable[Hashable], name: str | None = None) -> None:
        self.labels: tuple[Any, ...] = tuple(labels)
        self.places = {label: place for place, label in enumerate(self.labels)}
        if name is not None:
            self.name = name

    @cached_property
    def _spelt(self) -> dict[str, int | None]:
        spelt: dict[str, int | None] = {}
        for place, text in enumerate(map(spelling, self.labels)):
            spelt[text] = None if text in spelt else place
        return {str(label): at for label, at in self.places.items() if type(label) is tuple} | spelt

    def exactly(self, label: Any) -> int | None:
        """Return the place of a label that is equal to `label`."""
        try:
            return self.places.get(label)
        except TypeError:
            return None

    def find(self, label: Any) -> int | None:
        """Return the place of `label` in any of its spellings, if there is just one."""
        place = self.exactly(label)
        return self._spelt.get(spelling(label)) if place is None else place

    def refuse(self, label: Any, what: str) -> NoReturn:
        """Raise the error for a label that is not among these."""
        alike = [one for one in self.labels if spelling(one).casefold() == spelling(label).casefold()]
        words = [one for one in self.labels if isinstance(one, str)]
        if (close := alike[0] if alike else closest(str(label), words)) is not None:
            hint = f"did you mean {described(close)}?"
        elif self.labels:
            hint = f"the labels run from {described(self.labels[0])} to {described(self.labels[-1])}"
        else:
            hint = "it is empty"
        raise ModelError(f"{what} has no label {described(label)} on that axis; {hint}")

    def arranged(self, table: Labelled, what: str, *, partial: bool = False) -> Sequence[Any]:
        """Return the table's item for each place. If `partial`, it may lack some, and those get None.

        Other labels are passed over if none is lacking, or if their items are blank.
        """
        size, found = len(self.labels), [*map(self.find, table.keys)]
        known = [place for place in found if place is not None]
        complete = len(set(known)) == size
        if table.numbered and not partial and len(found) != size:
            raise ModelError(
                f"{what} takes a list of {size}, not a {table.kind} of {len(found)}; "
                "if its numbers are labels, give its index a name"
            )
        if not complete and len(found) == size and self._goes_by_order(table, what, len(known), partial):
            return table.items
        if (
            not partial
            and complete
            and len(found) == size
            and known != sorted(known)
            and table.has_row_numbers()
        ):
            raise ModelError(
                f"{what}: the {table.kind}'s numbers 0 to {size - 1} may be its order or its labels, which "
                "differ here; write .to_numpy() for the order, or name its index for the labels"
            )
        items: dict[int, Any] = {}
        for key, place, item in zip(table.keys, found, table.items, strict=True):
            if place in items:
                raise ModelError(f"{what}: the {table.kind} has the label {described(key)} twice")
            if place is not None:
                items[place] = item
            elif not complete and not all(map(is_blank, flatten(item))):
                self.refuse(key, what)
        if not complete and not partial:
            lacking = next(label for place, label in enumerate(self.labels) if place not in items)
            raise ModelError(f"{what}: the {table.kind} has nothing under the label {described(lacking)}")
        return [*map(items.get, range(size))]

    def _goes_by_order(self, table: Labelled, what: str, known: int, partial: bool) -> bool:
        """Return whether keys that are not our labels are no labels at all, such as the numbers of rows."""
        if table.numbered or table.kind == "dict" or partial:
            return table.numbered and not (partial and known)
        if any(integer(key) is None for key in table.keys):
            return not known and self.labels == tuple(range(len(self.labels)))
        ordered = rises(table.keys)
        numeric = any(integer(label) is not None for label in self.labels)
        shuffled = table.has_row_numbers()
        if numeric == ordered or shuffled:
            warn_of_order(table, what)
        return ordered or shuffled or not numeric


def spread(
    given: Any, axes: Sequence[Places], what: str, *, partial: bool = False, reshape: bool = False
) -> list[Any]:
    """Return an item of `given` for each combination of places, the last axis changing fastest.

    If `partial`, places that get nothing have None, and a single value fills all of its row.
    `reshape` lets lists of any shape do, unless that shape has the axes in another order.
    """
    whole = tuple(len(axis.labels) for axis in axes)

    def part(given: Any, depth: int) -> list[Any]:
        shape = whole[depth:]
        size = math.prod(shape)
        if not is_container(given) and (partial or not shape or is_blank(given) or (reshape and depth)):
            return [given] * size
        items: Sequence[Any]
        if (table := labelled(given)) is None:
            items = in_order(given, what)
            if _is_flat(items, size):
                return list(items)
            if not shape or len(items) != shape[0] or (len(shape) == 1 and reshape):
                return _reshaped(items, whole, depth, what, reshape)
        elif len(shape) > 1 and table.numbered and _is_flat(table.items, size) and size > shape[0]:
            return list(table.items)
        else:
            items = _by_first_axis(table, axes[depth:], what, partial)
        return list(items) if len(shape) == 1 else [one for item in items for one in part(item, depth + 1)]

    return part(given, 0)


def _is_flat(items: Sequence[Any], size: int) -> bool:
    return len(items) == size and (
        {*map(type, items)} <= {int, str, float} or not any(map(is_container, items))
    )


def _reshaped(
    items: Sequence[Any], whole: tuple[int, ...], depth: int, what: str, allowed: bool
) -> list[Any]:
    shape, found = whole[depth:], [len(items)]
    first: Any = items[0] if items else None
    while is_container(first) and hasattr(first, "__len__"):
        found.append(len(first))
        first = next(iter(first), None)
    ours, theirs = ([length for length in own if length != 1] for own in (shape, found))
    turned = ours != theirs and sorted(ours) == sorted(theirs)
    if allowed and not turned and len(cells := list(flatten(items))) == math.prod(shape):
        return cells
    wanted = f"a list of {math.prod(whole[:1])}"
    if len(whole) > 1:
        wanted += f" rows in the shape {whole} or a flat list of {math.prod(whole)}"
    raise ModelError(
        f"{what} takes {wanted}, but found {'a row of ' * bool(depth)}shape {tuple(found)}"
        + "; transpose it" * turned
    )


def _by_first_axis(table: Labelled, axes: Sequence[Places], what: str, partial: bool) -> Sequence[Any]:
    if not axes:
        raise ModelError(f"{what} takes a single value, not {table!r}")
    first, *others = axes
    rows = table.items[0] if table.items and isinstance(table.items[0], Labelled) else None
    if not others:
        paired = rows is not None and all(type(label) is tuple for label in first.labels)
        table = table.stacked() if paired and first.find(table.keys[0]) is None else table.squeezed()
    elif all(type(key) is tuple and len(key) > 1 and first.find(key) is None for key in table.keys):
        table = table.nested()
    if others and table.keys and not table.numbered:
        foreign = all(first.find(key) is None for key in table.keys)
        named = table.name is not None and table.name != first.name and table.name == others[0].name
        if named or (foreign and rows and all(first.find(key) is not None for key in rows.keys)):
            raise ModelError(f"{what}: the {table.kind} has the axes the other way round; transpose it")
        if foreign and rows and rows.keys != table.keys and set(rows.keys) == set(table.keys):
            first.refuse(table.keys[0], what)
    return first.arranged(table, what, partial=partial)


def record(given: Any, fields: Sequence[str], what: str) -> list[Any]:
    """Return a few items that have names, such as (lower, upper), from a list or by those names."""
    table = labelled(given)
    if table is not None and not table.numbered:
        keys = [str(key).strip().casefold() for key in table.keys]
        if sorted(keys) == sorted(fields[: len(keys)]):
            return [table.items[keys.index(field)] for field in fields[: len(keys)]]
        if table.kind != "Series" or not set(keys).isdisjoint(fields):
            raise ModelError(
                f"{what} must be a list, or be labelled {', '.join(fields)}; not {', '.join(keys)}"
            )
    return in_order(given, what)


def entries(given: Any, what: str) -> Labelled:
    """Return a dict, a Series or a DataFrame whose keys are distinct."""
    if (table := labelled(given)) is None:
        raise ModelError(f"{what} must be a dict, not {described(given)}")
    if table.items and isinstance(table.items[0], Labelled) and len(table.items[0].keys) == 1:
        table = table.squeezed()
    if len(set(table.keys)) < len(table.keys):
        repeated = next(key for at, key in enumerate(table.keys) if key in table.keys[:at])
        raise ModelError(f"{what}: the {table.kind} has the label {described(repeated)} twice")
    return table
