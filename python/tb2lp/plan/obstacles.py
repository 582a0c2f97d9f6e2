"""The names of a model's rules, and why an engine did not take some of them at full strength, in words."""

from __future__ import annotations

from collections.abc import Iterable

from tb2lp.functions.base import LinearCostFunction
from tb2lp.rendering.layout import some_names
from tb2lp.tables import Table
from tb2lp.util.origins import Origins

_WORDS = {
    "no blocks": "Most rules do not lie along one axis, such as a person's days, so there are no blocks.",
    "little held": "The rules that the blocks hold are too small a part of the model to be worth a bound.",
    "wide prices": "The largest weight is over 10^9 times the smallest; use math.inf for what is forbidden.",
    "no clusters": "Hard rules tie over half of the variables together wherever there is a cost.",
    "many values": "The domains have too many values in all to be stated as clauses.",
    "priced": "{}: too wide for a block's diagram, and so only priced. A shorter window, or fewer distinct "
    "amounts, would fit.",
    "many states": "{}: left to the other engines, for too many states or another order than its block's.",
    "across blocks": "{}: left to the other engines, as an automaton or a flat penalty across blocks. "
    "Counts and patterns with a price per unit can link blocks.",
    "no sum": "{}: left to the other engines, as neither a sum nor an automaton. A SoftRegular with "
    'measure="var" would fit.',
    "wide table": "{}: left to the other engines, as a table of too many different cells. Counts and "
    "patterns would fit.",
    "many clauses": "{}: left to the other engines, as the clauses would be too many.",
    "rounded amounts": "{}: loosened, for amounts of over 10^8. Count in a larger unit.",
    "large numbers": "{}: left to the other engines, for amounts of over 10^9. Count in a larger unit.",
}


def kind_of(member: LinearCostFunction | Table) -> str:
    """Return the name of its class or, if a search has rewritten it, of the one that was stated."""
    return getattr(member, "_kind", type(member).__name__)


class RuleNames:
    """Numbers the rules of a model. Those of one name, or else of one line of a program, share a number."""

    def __init__(self, origins: Origins) -> None:
        self._origins = origins
        self._numbers: dict[object, int] = {}
        self._names: list[str] = []

    def __getitem__(self, number: int) -> str:
        return self._names[number]

    def number(self, member: LinearCostFunction | Table) -> int:
        """Return the number of the rule that `member` belongs to."""
        origin, kind = self._origins.of(member), kind_of(member)
        key = member.name or (kind if origin is None else (origin.file, origin.line))
        if key not in self._numbers:
            self._numbers[key] = len(self._names)
            self._names.append(member.name or (kind if origin is None else origin.label(kind)))
        return self._numbers[key]

    def describe(self, obstacles: Iterable[tuple[str, int]]) -> tuple[str, ...]:
        """Return a sentence for each reason that the core gives, with the rules that it gives it for."""
        rules: dict[str, list[str]] = {}
        for reason, number in obstacles:
            rules.setdefault(reason, []).extend([self[number]] if number >= 0 else [])
        return tuple(_WORDS[reason].format(some_names(names)) for reason, names in rules.items())
