"""Checks that turn a cost function's parameters into immutable data, or say what is wrong with them."""

from __future__ import annotations

import math
import numbers
from collections.abc import ItemsView, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar

from tb2lp.costs import Cost, digits_of, to_cost, to_weight
from tb2lp.errors import ModelError
from tb2lp.suggestions import closest
from tb2lp.variables import Value, Variable, to_scope

Key = TypeVar("Key")
Item = TypeVar("Item")

ByValue: TypeAlias = Mapping[Any, Item]
"""A dict whose keys are values. Key types are invariant, so `Value` would refuse a `dict[int, ...]`."""


class FrozenMap(Mapping[Key, Item]):
    """A read-only dict that, unlike `types.MappingProxyType`, can be pickled."""

    def __init__(self, items: Mapping[Key, Item] | Iterable[tuple[Key, Item]] = ()) -> None:
        self._items: dict[Key, Item] = dict(items)

    def __getitem__(self, key: Key) -> Item:
        return self._items[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def items(self) -> ItemsView[Key, Item]:
        return self._items.items()

    def get(self, key: Key, default: Any = None) -> Any:
        return self._items.get(key, default)

    def __repr__(self) -> str:
        return repr(self._items)


@lru_cache(maxsize=256)
def _shared_amounts(items: tuple[tuple[Value, int], ...]) -> FrozenMap[Value, int]:
    """Large models repeat a few dicts many times, and a form works each object out once."""
    return FrozenMap(items)


def values_of(variables: Iterable[Variable]) -> dict[Value, None]:
    """Return the union of the domains, as an ordered set."""
    domains = {id(variable.domain): variable.domain for variable in variables}
    return dict.fromkeys(value for domain in domains.values() for value in domain)


def _why_unknown(word: str, variables: Sequence[Variable]) -> str:
    for variable in variables:
        if word in (variable.labels or ()):
            value = variable.domain[variable.position(word)]
            return f"{word!r} is only a label; functions take the value, {value!r} for {variable.name!r}"
    words = [value for value in values_of(variables) if isinstance(value, str)]
    close = closest(word, words)
    hint = f"did you mean {close!r}?" if close else f"the first is {variables[0]!r}"
    return f"no variable has the value {word!r}; {hint}"


class Parameters:
    """The checks for one frozen dataclass under construction. Errors start with its class name."""

    def __init__(self, owner: object) -> None:
        self._owner = owner
        self._name = type(owner).__name__

    def store(self, **fields: object) -> None:
        """Replace fields by their checked form."""
        for name, checked in fields.items():
            object.__setattr__(self._owner, name, checked)

    def error(self, cause: str) -> ModelError:
        """Return the error to raise for `cause`."""
        return ModelError(f"{self._name}: {cause}")

    def choice(self, word: object, what: str, choices: Sequence[str]) -> None:
        """Refuse a `word` that is not among `choices`."""
        if not isinstance(word, str) or word not in choices:
            raise self.error(f"{what} must be one of {', '.join(map(repr, choices))}, not {word!r}")

    def weight(self, number: object, what: str = "weight") -> Cost:
        """Return a cost that is not negative."""
        return to_weight(number, f"{self._name}: {what}")

    def cost(self, number: object, what: str) -> Cost:
        """Return a cost of either sign."""
        cost = to_cost(number, f"{self._name}: {what}")
        if cost == -math.inf:
            raise self.error(f"{what} must not be minus infinity")
        digits_of(cost)
        return cost

    def integer(self, number: object, what: str, least: int | None = None) -> int:
        """Return an integer that is at least `least`."""
        if not isinstance(number, int | numbers.Integral):
            raise self.error(f"{what} must be an integer, not {number!r}")
        if least is not None and int(number) < least:
            raise self.error(f"{what} must be at least {least}, but is {number}")
        return int(number)

    def index(self, number: object, what: str, count: int) -> int:
        """Return an integer in `range(count)`."""
        index = self.integer(number, what)
        if not 0 <= index < count:
            raise self.error(f"{what} is {index}, outside 0..{count - 1}")
        return index

    def items(self, given: object, what: str, *lengths: int) -> tuple[Any, ...]:
        """Return the items of a list, whose length is one of `lengths` if any are given."""
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            raise self.error(f"{what} must be a list, not {given!r}")
        items = tuple(given)
        if lengths and len(items) not in lengths:
            raise self.error(f"{what} must have {' or '.join(map(str, lengths))} items, not {len(items)}")
        return items

    def entries(self, given: object, what: str) -> ItemsView[Any, Any]:
        """Return the entries of a dict."""
        if not isinstance(given, Mapping):
            raise self.error(f"{what} must be a dict, not {given!r}")
        return given.items()

    def range(self, pair: object, what: str, least: int | None = None) -> tuple[int, int]:
        """Return the bounds (lower, upper) of `what`, which do not cross."""
        given = self.items(pair, f"the bounds (lower, upper) of {what}", 2)
        lower = self.integer(given[0], f"the lower bound of {what}", least)
        upper = self.integer(given[1], f"the upper bound of {what}")
        if lower > upper:
            raise self.error(f"{what} has lower bound {lower} above its upper bound {upper}")
        return lower, upper

    def count_range(self, pair: object, what: str, most: int) -> tuple[int, int]:
        """Return the bounds of a count that cannot exceed `most`. None stands for no bound."""
        lower, upper = self.items(pair, f"the bounds (lower, upper) of {what}", 2)
        lower = 0 if lower is None else self.integer(lower, f"the lower bound of {what}", 0)
        return self.range((lower, max(lower, most) if upper is None else upper), what, least=0)

    def symbol(self, value: object) -> Value:
        """Return an integer or a string."""
        if isinstance(value, str):
            return str(value)
        return self.integer(value, "a value that is no string")

    def value(self, value: object, variables: Sequence[Variable]) -> Value:
        """Return a value for `variables`. An integer may lie outside their domains; a string may not."""
        symbol = self.symbol(value)
        if isinstance(symbol, str):
            if variables[0].find(symbol) is None and all(one.find(symbol) is None for one in variables):
                raise self.error(_why_unknown(symbol, variables))
        elif all(isinstance(variable.domain[0], str) for variable in variables):
            raise self.error(f"the value {symbol} is an integer, but the variables take strings")
        return symbol

    def values(self, given: object, what: str, variables: Sequence[Variable]) -> tuple[Value, ...]:
        """Return distinct values for `variables`; those of a set are sorted."""
        values = dict.fromkeys(self.value(value, variables) for value in self.items(given, what))
        if isinstance(given, set | frozenset):
            return tuple(sorted(values, key=lambda value: (isinstance(value, str), value)))
        return tuple(values)

    def amounts(self, given: object, what: str, variables: Sequence[Variable]) -> FrozenMap[Value, int]:
        """Return a dict from values to integers."""
        return _shared_amounts(
            tuple(
                (self.value(value, variables), self.integer(amount, f"{what}[{value!r}]"))
                for value, amount in self.entries(given, what)
            )
        )

    def counts(self, given: object, variables: Sequence[Variable]) -> FrozenMap[Value, tuple[int, int]]:
        """Return a dict from values to the bounds on their counts."""
        return FrozenMap(
            (self.value(value, variables), self.count_range(pair, f"value {value!r}", len(variables)))
            for value, pair in self.entries(given, "bounds")
        )

    def numeric(self, variables: Iterable[Variable], remedy: str = "give it a domain of integers") -> None:
        """Refuse variables whose values cannot be added up."""
        for variable in variables:
            if isinstance(variable.domain[0], str):
                raise self.error(
                    f"{variable!r} takes strings, but its values must be integers here; {remedy}"
                )

    def halves(self, first: Iterable[Variable], second: Iterable[Variable]) -> None:
        """Store two lists of equal length as `first` and `second`, and both together as `scope`."""
        left, right = to_scope(first, self._name), to_scope(second, self._name)
        if len(left) != len(right):
            raise self.error(f"the two lists must be equally long, not {len(left)} and {len(right)}")
        self.store(first=left, second=right, scope=left + right)
