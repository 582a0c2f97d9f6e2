"""Decides whether some rules clash, and which of them: by the clause solver, in turns with a full search.

A rule is the literal that switches it on. The clause solver gives cores but cannot count, and the search
counts but gives no core. So where the first is stuck, it at least points out the rules that it is stuck on.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

from tb2lp.search.clauses import Clauses
from tb2lp.util.stopping import check_stop

Verdict: TypeAlias = list[int] | Literal["feasible", "unknown"]
"""A list has some of the rules, which clash."""

Search: TypeAlias = Callable[[list[int], float], bool | None]
"""Returns whether some rules clash, or None if it cannot tell within so many seconds."""

_WORK, _WORK_PER_VARIABLE = 10_000_000, 500
"""Of one try of the clause solver in the first round. A unit takes about a nanosecond."""

_FEW_TRIES, _NARROWING_TRIES = 4, 30
"""The work, in such tries, of a brief look and of each halving of the suspects."""

_FEW_RULES = 8
"""So many are not narrowed down any further."""

_LEAST_SECONDS = 1.0
_GROWTH = 4


class Cores:
    """`switches` are the literals that do no harm when false. What it learns serves all later calls."""

    def __init__(self, clauses: Clauses, switches: Sequence[int]) -> None:
        self._clauses, self._solver = clauses, clauses.solver
        self._off = [-literal for literal in switches]
        self._solver.prefer(self._off)
        self._first_tries = _NARROWING_TRIES
        """All the rules get as much work as a halving would, until that has once been in vain."""

    def clash(
        self, rules: list[int], search: Search, patience: float = math.inf, wishes: Sequence[int] = ()
    ) -> Verdict:
        """Give up once a `search` has had `patience` seconds. The literals in `wishes` are tried first."""
        start, work = time.perf_counter(), _WORK + _WORK_PER_VARIABLE * self._solver.variables
        verdict = self._wished(rules, wishes, work) if wishes else "unknown"
        seconds = 0.0
        while verdict == "unknown" and seconds < patience:
            verdict = self._ask(rules, self._first_tries * work)
            if verdict != "unknown":
                break
            suspects, self._first_tries = [*rules], _FEW_TRIES
            if self._narrow(suspects, work):
                return suspects
            seconds = min(patience, max(_LEAST_SECONDS, _GROWTH * seconds, time.perf_counter() - start))
            if len(suspects) < len(rules) and isinstance(self._searched(suspects, search, seconds), list):
                return suspects
            if (verdict := self._searched(rules, search, seconds)) != "unknown":
                return verdict
            work *= _GROWTH
        if verdict == "feasible" and not self._clauses.is_solved(rules):
            return self._searched(rules, search, patience)
        return verdict

    def _wished(self, rules: list[int], wishes: Sequence[int], work: int) -> Verdict:
        try:
            self._solver.prefer([*self._off, *wishes])
            return self._ask(rules, _FEW_TRIES * work)
        finally:
            self._solver.prefer(self._off)

    def _ask(self, rules: list[int], work: int) -> Verdict:
        check_stop()
        if (holds := self._solver.solve(rules, work)) is not False:
            return "feasible" if holds else "unknown"
        core = set(self._solver.core())
        return [rule for rule in rules if rule in core]

    def _searched(self, rules: list[int], search: Search, seconds: float) -> Verdict:
        if not (clash := search(rules, seconds)):
            return "unknown" if clash is None else "feasible"
        self._solver.add_clause([-rule for rule in rules])
        return rules

    def _narrow(self, suspects: list[int], work: int) -> bool:
        """Leave out ever smaller batches while the clause solver is stuck. Return True if it refutes them.

        It may also be stuck on rules that are merely tight. While many are left, it gets a second try.
        """
        size = halved = given = len(suspects)
        end = self._solver.work + _NARROWING_TRIES * work
        while size > 1 and len(suspects) > _FEW_RULES and self._solver.work < end:
            size = (min(size, len(suspects)) + 1) // 2
            rest, first = [*suspects], 0
            while first < len(rest) and self._solver.work < end:
                verdict = self._ask(fewer := rest[:first] + rest[first + size :], work)
                if isinstance(verdict, list):
                    suspects[:] = verdict
                    return True
                rest, first = (fewer, first) if verdict == "unknown" else (rest, first + size)
            if given // 4 < len(rest) < len(suspects) and self._ask(rest, work) == "feasible":
                size, work = 2 * size, work * 3 // 2
            else:
                suspects[:] = rest
            if 2 * len(suspects) <= halved:
                end, halved = self._solver.work + _NARROWING_TRIES * work, len(suspects)
        return False
