"""Tells a tuple that is one value from a tuple that lists several."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from tb2lp.inputs.cells import is_pandas, spelling


def tuples_spelt(given: Any, variables: Sequence[Any]) -> Any:
    """Return `given` with text for each tuple in it that is a value of one of `variables`."""
    if type(given) in (int, str) or not (kinds := {id(one.objects): one for one in variables if one.objects}):
        return given

    def is_value(item: tuple[Any, ...]) -> bool:
        text = spelling(item)
        return any(one.knows(text) and (len(item) > 1 or item in one.objects) for one in kinds.values())

    def spelt(item: Any) -> Any:
        if isinstance(item, tuple) and is_value(item):
            return spelling(item)
        if isinstance(item, list | tuple | Iterator):
            return [*map(spelt, item)]
        if isinstance(item, set | frozenset):
            return {spelling(one) if isinstance(one, tuple) else one for one in item}
        if isinstance(item, dict):
            return {key: spelt(own) for key, own in item.items()}
        return item.map(spelt) if is_pandas(item, "Series", "DataFrame") else item

    return spelt(given)
