"""What `Model.find_conflict` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from tb2lp.rendering.layout import Grid, Page, counted, printable, some_names


@dataclass(frozen=True)
class Rule:
    """A hard rule, with the file and the line that made it, if these are known, and its variables' names."""

    name: str
    file: str | None
    line: int | None
    variables: tuple[str, ...]


@dataclass(frozen=True)
class Conflict:
    """Hard rules that cannot all hold. It is false, and has none, unless the model is proved "infeasible".

    It is `minimal` if the rules can hold without any one of them, which a time limit may leave unproved.
    """

    status: Literal["infeasible", "feasible", "unknown"]
    rules: tuple[Rule, ...] = ()
    minimal: bool = False
    seconds: float = 0.0
    stopped_by: Literal["time", "interrupt"] | None = None

    @property
    def names(self) -> list[str]:
        """The names of the rules, each once."""
        return list(dict.fromkeys(rule.name for rule in self.rules))

    def __bool__(self) -> bool:
        return self.status == "infeasible"

    def __str__(self) -> str:
        lines = [
            f"  {printable(_place(rule))}: {printable(rule.name)} ({printable(some_names(rule.variables))})"
            for rule in self.rules
        ]
        return "\n".join([self._headline(), *lines])

    def _repr_html_(self) -> str:
        rows = [(rule.name, _place(rule), some_names(rule.variables)) for rule in self.rules]
        return Page(self._headline(), [Grid(("rule", "made at", "variables"), rows)]).html()

    def _headline(self) -> str:
        if self.status == "feasible":
            return "No conflict: the model has a solution."
        if self.status == "unknown":
            return "No conflict was found, and no solution: the search was stopped too early."
        if not self.rules:
            return (
                "Conflict: the hard rules cannot all hold. The search was stopped before it could name them."
            )
        rules = (
            f"Conflict: {counted(len(self.rules), 'hard rule')} cannot {'all ' * (len(self.rules) > 1)}hold"
        )
        if self.minimal:
            return f"{rules}, and none is spare."
        return (
            f"{rules}. This is the smallest set found before the search was stopped; it may not be minimal."
        )


def _place(rule: Rule) -> str:
    return f"{rule.file}:{rule.line}" if rule.file and rule.line else rule.file or "-"
