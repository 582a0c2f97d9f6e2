"""The `real` tier: public instances of the size that users bring, modelled with plain counts and sums.

Each family's module offers `read`, which takes a file's text; `build`, which states the model; and
`evaluate`, which is written from the problem's statement and shares only the variables' names with the model.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any, Protocol

from tb2lp import Model, Variable
from tb2lp.variables import Value

Key = tuple[Value, ...]
"""A variable's kind and subscripts, such as ("shift", "ann", 3)."""

Lookup = Callable[..., Any]
"""Takes the parts of a key, and returns that variable's value."""


class Family(Protocol):
    """What each family's module offers."""

    def read(self, text: str) -> Any: ...

    def build(self, data: Any, shuffle: int) -> Model: ...

    def evaluate(self, data: Any, value: Lookup) -> float: ...


def name(key: Key) -> str:
    return f"{key[0]}[{','.join(map(str, key[1:]))}]"


def declare(model: Model, domains: Mapping[Key, Sequence[Value]], shuffle: int) -> dict[Key, Variable]:
    """Add the variables in the order given or, unless `shuffle` is 0, in the random one of that seed."""
    keys = list(domains)
    if shuffle:
        Random(shuffle).shuffle(keys)
    return {key: model.add_variable(name(key), domains[key]) for key in keys}
