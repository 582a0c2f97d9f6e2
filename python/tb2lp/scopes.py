"""Data that goes with variables: an item for each variable of a scope, or for each of their values."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import Any

from tb2lp.errors import ModelError
from tb2lp.inputs.cells import is_pandas
from tb2lp.inputs.containers import Labelled, is_set, labelled, ranks, rises, warn_of_order
from tb2lp.inputs.labels import Places
from tb2lp.origins import warn
from tb2lp.variables import Variable


class ScopePlaces(Places):
    """Variables as places, which go by the variables themselves, by their names, or by labels of their own.

    Those are the index, if the scope was `given` as a Series; or else what differs in their names within
    one array, such as the nurses of `shift[:, 3]`.
    """

    def __init__(self, scope: Sequence[Variable], given: object = None) -> None:
        self._by_name = {one.name: place for place, one in enumerate(scope)}
        table = labelled(given) if is_pandas(given, "Series") else None
        own = _own_labels([*self._by_name]) if table is None else table.keys
        self._indexed, self._labelled = table is not None, own is not None
        super().__init__(range(len(scope)) if own is None else own)

    def find(self, label: Any) -> int | None:
        name = label.name if isinstance(label, Variable) else label
        if isinstance(name, str) and name in self._by_name:
            return self._by_name[name]
        return super().find(label) if self._labelled else None

    def arranged(self, table: Labelled, what: str, *, partial: bool = False) -> Sequence[Any]:
        if len(table.keys) != len(self.labels):
            return super().arranged(table, what, partial=partial)
        if (table.numbered and not self._indexed) or (self._indexed and list(self.labels) == table.keys):
            return table.items
        if not self._labelled and table.kind != "dict" and all(self.find(key) is None for key in table.keys):
            if ranks(table.keys) and not rises(table.keys):
                warn_of_order(table, what)
            return table.items
        items = super().arranged(table, what, partial=partial)
        shuffled = table.kind != "dict" and table.name is None and ranks(table.keys) and not rises(table.keys)
        if shuffled and not self._indexed and not partial and self.labels == tuple(range(len(items))):
            warn(f"{what}: the {table.kind} is read by its labels; for its order, write .to_numpy()")
        return items


def _own_labels(names: list[str]) -> list[Any] | None:
    if len({name.partition("[")[0] for name in names}) != 1 or not all(name.endswith("]") for name in names):
        return None
    # Of a single variable, all that is in the brackets.
    start = os.path.commonprefix(names) if len(names) > 1 else names[0][: names[0].find("[") + 1]  # noqa: RUF071
    end = os.path.commonprefix([name[::-1] for name in names]) if len(names) > 1 else ""  # noqa: RUF071
    first, last = max(start.find("["), start.rfind(",")) + 1, max(0, end.rfind(",")) + 1
    texts = [name[first:-last] for name in names]
    return [int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else text for text in texts]


def as_values(table: Labelled, variables: Sequence[Variable]) -> Sequence[Any]:
    """Return the keys as values of the variables, where pandas has read those as dates, numbers or text."""
    if table.kind == "dict":
        return table.keys
    kinds = {(id(one.domain), one.labels): one for one in variables if not one.interval}
    values = Places(dict.fromkeys(value for one in kinds.values() for value in one.labels or one.domain))
    numbered = any(one.labels for one in kinds.values())
    found = [None if numbered else values.find(key) for key in table.keys]
    return [key if at is None else values.labels[at] for key, at in zip(table.keys, found, strict=True)]


def check_ordered(scope: object, what: str) -> None:
    """Refuse a set as a scope whose order matters."""
    if is_set(scope):
        raise ModelError(f"{what}: the order of the scope matters, and a set has none; give a list")
