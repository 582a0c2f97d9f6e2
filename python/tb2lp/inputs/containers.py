"""Lists, sets, dicts, generators, NumPy's arrays and pandas' tables, each taken for what it is."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tb2lp.errors import ModelError
from tb2lp.inputs.cells import described, integer, is_blank, is_flag, is_pandas, moment, scalar
from tb2lp.util.origins import warn

_PLAIN = {int: False, str: False, float: False, list: True, tuple: True, range: True, dict: True}
"""Whether the commonest types are containers, which is slow to ask of their classes."""


@dataclass(frozen=True, eq=False, repr=False)
class Labelled:
    """The items of a dict or a Series, or the rows of a DataFrame, under their keys.

    It is `numbered` if the keys are just the 0, 1, ... that pandas gives to rows without labels.
    """

    kind: str
    keys: Sequence[Any]
    items: Sequence[Any]
    numbered: bool = False
    name: object = None
    """What the keys are called."""

    def __iter__(self) -> Iterator[Any]:
        return iter(self.items)

    def __repr__(self) -> str:
        return f"a {self.kind}"

    def squeezed(self) -> Labelled:
        """Return a DataFrame of one column, or else of one row, as a Series."""
        if not self.items or not isinstance(self.items[0], Labelled):
            return self
        if len(self.items[0].keys) == 1:
            return Labelled(self.kind, self.keys, [row.items[0] for row in self], self.numbered, self.name)
        return self.items[0] if len(self.items) == 1 else self

    def stacked(self) -> Labelled:
        """Return the cells of a DataFrame by the pairs of their labels."""
        pairs = [
            ((key, column), cell)
            for key, row in zip(self.keys, self, strict=True)
            for column, cell in zip(row.keys, row, strict=True)
        ]
        return Labelled(self.kind, [key for key, _ in pairs], [cell for _, cell in pairs])

    def has_row_numbers(self) -> bool:
        """Return whether the keys may be what is left of pandas' own numbers, after any sorting."""
        if self.numbered or self.kind == "dict" or self.name is not None:
            return self.numbered
        return {*map(type, self.keys)} == {int} and sorted(self.keys) == [*range(len(self.keys))]

    def nested(self) -> Labelled:
        """Return the items by the first parts of their keys, which are tuples, and then by the rest."""
        groups: dict[object, tuple[list[Any], list[Any]]] = {}
        for (first, *rest), item in zip(self.keys, self.items, strict=True):
            keys, items = groups.setdefault(first, ([], []))
            keys.append(rest[0] if len(rest) == 1 else tuple(rest))
            items.append(item)
        inner = [Labelled(self.kind, *group) for group in groups.values()]
        return Labelled(self.kind, list(groups), inner, name=self.name)


def single(item: Any) -> Any:
    """Return the cell of a DataFrame's row that has just one, and anything else as it is."""
    return item.items[0] if isinstance(item, Labelled) and len(item.items) == 1 else item


def is_container(given: object) -> bool:
    """Return whether `given` holds several values. Text does not."""
    if (known := _PLAIN.get(type(given))) is not None:
        return known
    return isinstance(scalar(given), Iterable | np.void) and not isinstance(given, str | bytes | type)


def is_set(given: object) -> bool:
    """Return whether `given` holds its items in no order."""
    return isinstance(given, set | frozenset) and len(given) > 1


def labelled(given: Any) -> Labelled | None:
    """Return the keys and items of a dict, a Series or a DataFrame, and None for anything else."""
    if type(given) in (list, tuple, int, str):
        return None
    if isinstance(given, Labelled):
        return given
    if isinstance(given, Mapping):
        return Labelled("dict", list(given), list(given.values()))
    if hasattr(type(given), "coords") and hasattr(given, "to_series") and given.ndim:  # Of xarray.
        given = given.to_series()
    if is_pandas(given, "Series"):
        return Labelled("Series", list(given.index), _column(given), *_about(given.index))
    if is_pandas(given, "DataFrame"):
        columns = given.columns
        if (
            columns.nlevels > 1
            and columns.names[0] is None
            and columns.names[1]
            and len(columns.unique(0)) == 1
        ):
            columns = columns.droplevel(0)  # A pivot's name for its values.
        keys, about = list(columns), _about(columns)
        lines = (
            zip(*(_column(column) for _, column in given.items()), strict=True) if keys else [()] * len(given)
        )
        rows = [Labelled("DataFrame", keys, line, *about) for line in lines]
        return Labelled("DataFrame", list(given.index), rows, *_about(given.index))
    if hasattr(type(given), "columns") and isinstance(given, Iterable):
        raise ModelError(f"a {type(given).__module__} table is not read; convert it to pandas or to lists")
    return None


def _about(index: Any) -> tuple[bool, object]:
    plain = index.name is None and index.dtype.kind in "iu"
    return plain and np.array_equal(index, np.arange(len(index))), index.names[0]


def _column(series: Any) -> list[Any]:
    """A float32 must stay one, or 0.1 would get the digits of a double."""
    return list(series.array) if str(series.dtype).lower() in ("float32", "float16") else series.tolist()


def members(given: Any, what: str) -> Iterable[Any]:
    """Return what a container holds, where the order does not matter: of a DataFrame, its rows."""
    if type(given) in (list, tuple, range):
        return given  # type: ignore[no-any-return]
    if not is_container(given) or isinstance(given, Mapping):
        raise ModelError(f"{what} must be a list, not {described(given)}")
    if isinstance(given, np.matrix) or hasattr(type(given), "toarray"):
        given = np.asarray(given) if isinstance(given, np.matrix) else given.toarray()
    return labelled(given) or (given.item() if isinstance(given, np.void) else given)


def in_order(given: Any, what: str) -> list[Any]:
    """Return the items of a sequence whose places have no labels."""
    if type(given) in (list, tuple):
        return list(given)
    if is_set(given):
        raise ModelError(f"{what} must be a list, as the order matters and a set has none")
    items = members(given, what)
    if isinstance(items, Labelled):
        items = items.squeezed()
        if ranks(items.keys) and not rises(items.keys):
            warn_of_order(items, what)
    return list(items)


def ranks(keys: Sequence[Any]) -> list[Any] | None:
    """Return keys that have an order of their own as numbers or as moments, and None for any others."""
    for rank in (integer, moment):
        if None not in (found := [rank(key) for key in keys]):
            return [one.replace(tzinfo=None) for one in found] if rank is moment else found  # type: ignore[union-attr]
    return None


def rises(keys: Sequence[Any]) -> bool:
    """Return whether the keys are numbers or dates in rising order."""
    found = ranks(keys)
    return found is not None and found == sorted(found)


def warn_of_order(table: Labelled, what: str) -> None:
    """Say that labels have been passed over."""
    warn(
        f"{what}: the {table.kind} is read in its order, not by its labels "
        f"({', '.join(map(described, table.keys[:3]))}{', ...' * (len(table.keys) > 3)}); "
        "write .to_numpy() if that is meant, or else sort it or label it anew"
    )


def flatten(given: Any) -> Iterator[Any]:
    """Yield what containers hold at any depth, or the item itself if it is none. A dict stays whole."""
    if isinstance(flat := getattr(given, "flat", None), tuple):  # An array of variables.
        yield from flat
    elif not is_container(given) or isinstance(given, Mapping):
        yield scalar(given)
    else:
        for item in members(given, "it"):
            yield from flatten(item) if hasattr(item, "__iter__") and type(item) is not str else (item,)


def gathered(arguments: Iterable[Any]) -> list[Any]:
    """Return the items that were given one by one or in containers. Of a dict, these are the keys."""
    return [*flatten([list(one) if isinstance(one, Mapping) else one for one in arguments])]


def is_mask(items: Sequence[Any]) -> bool:
    """Return whether these are Booleans, perhaps with blanks among them."""
    return all(is_flag(item) or is_blank(item) for item in items) and any(map(is_flag, items))


def selected(choices: Sequence[Any], mask: Sequence[Any], what: str) -> list[Any]:
    """Return the choices at which a mask is True."""
    if len(mask) != len(choices):
        raise ModelError(
            f"{what}: a mask needs True or False for each of {len(choices)}, not for {len(mask)}"
        )
    if any(map(is_blank, mask)):
        raise ModelError(f"{what}: the mask has a blank; make it True or False, as fillna(False) does")
    return [choice for choice, taken in zip(choices, mask, strict=True) if taken]
