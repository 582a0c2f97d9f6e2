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

_FIRST_TRIES, _NARROWING_TRIES = 4, 30
"""The work, in such tries, for all the rules and for each halving of the suspects."""

_TRIES_UNTIL_DOUBT = 4
"""Solutions in a row after which the suspects themselves are tried again."""

_FEW_RULES = 16
_LEAST_SECONDS = 1.0
_GROWTH = 4


class Cores:
    """`switches` are the literals that do no harm when false. What it learns serves all later calls."""

    def __init__(self, clauses: Clauses, switches: Sequence[int]) -> None:
        self._clauses, self._solver = clauses, clauses.solver
        self._off = [-literal for literal in switches]
        self._solver.prefer(self._off)

    def clash(
        self, rules: list[int], search: Search, patience: float = math.inf, wishes: Sequence[int] = ()
    ) -> Verdict:
        """Give up once a `search` has had `patience` seconds. The literals in `wishes` are tried first."""
        start, work = time.perf_counter(), _WORK + _WORK_PER_VARIABLE * self._solver.variables
        verdict = self._wished(rules, wishes, work) if wishes else "unknown"
        seconds = 0.0
        while verdict == "unknown" and seconds < patience:
            verdict = self._ask(rules, _FIRST_TRIES * work)
            if verdict != "unknown":
                break
            suspects = [*rules]
            if len(rules) > _FEW_RULES and self._narrow(suspects, work):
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
            return self._ask(rules, _FIRST_TRIES * work)
        finally:
            self._solver.prefer(self._off)

    def _ask(self, rules: list[int], work: int) -> Verdict:
        check_stop()
        if (holds := self._solver.solve(rules, work)) is not False:
            return "feasible" if holds else "unknown"
        core = set(self._solver.core())
        return self._trimmed([rule for rule in rules if rule in core], work)

    def _trimmed(self, core: list[int], work: int) -> list[int]:
        """If a rule is false before it is assumed, clingo blames all before it. So assume the last by a proxy
        that implies it in two steps, which propagation cannot take backwards."""
        if len(core) < 3:
            return core
        solver, (*others, last) = self._solver, core
        proxy, one, other = solver.fresh(), solver.fresh(), solver.fresh()
        for clause in ([-proxy, one], [-proxy, other], [-one, -other, last]):
            solver.add_clause(clause)
        blamed = set(solver.core() if solver.solve([*others, proxy], work) is False else [*others, proxy])
        for spent in (proxy, one, other):
            solver.add_clause([-spent])
        return [rule for rule in others if rule in blamed] + [last] * (proxy in blamed)

    def _searched(self, rules: list[int], search: Search, seconds: float) -> Verdict:
        if not (clash := search(rules, seconds)):
            return "unknown" if clash is None else "feasible"
        self._solver.add_clause([-rule for rule in rules])
        return rules

    def _narrow(self, suspects: list[int], work: int) -> bool:
        """Leave out rules while the clause solver stays stuck. Return True if it refutes the rest."""
        solver, refuted, misled, tries = self._solver, False, False, 0
        end, halved, stuck = solver.work + _NARROWING_TRIES * work, len(suspects), [*suspects]

        def guess(rest: list[int]) -> Verdict:
            nonlocal end, halved, refuted, misled, tries
            if 2 * len(suspects) <= halved:
                end, halved = solver.work + _NARROWING_TRIES * work, len(suspects)
            verdict = self._ask(rest, work)
            tries = tries + 1 if verdict == "feasible" else 0
            if tries == _TRIES_UNTIL_DOUBT and len(suspects) < len(stuck):
                if (again := self._ask(suspects, work)) == "unknown":
                    stuck[:] = suspects
                misled, verdict = again == "feasible", verdict if isinstance(again, str) else again
            refuted = isinstance(verdict, list)
            return rest if verdict == "unknown" else verdict

        while True:
            leave_out(
                suspects, [[one] for one in suspects], guess, lambda: refuted or misled or solver.work > end
            )
            if not misled:
                return refuted
            suspects[:], misled, work = stuck, False, work * 3 // 2


def leave_out(
    rules: list[int],
    groups: list[list[int]],
    clash: Callable[[list[int]], Verdict],
    is_over: Callable[[], bool] = bool,
) -> list[list[int]]:
    """Take the spare `groups` out of `rules`, and return those in doubt. Batches grow while they can go."""
    doubtful, size = [], max(1, len(groups) // 2)
    while groups and not is_over():
        batch = {rule for group in groups[:size] for rule in group}
        verdict = clash([rule for rule in rules if rule not in batch])
        if isinstance(verdict, list):
            rules[:], kept = verdict, set(verdict)
            groups = [group for group in groups[size:] if not kept.isdisjoint(group)]
            size = max(1, min(2 * size, len(groups) // 2))
        elif size > 1:
            size //= 2
        else:
            doubtful += [groups[0]] * (verdict == "unknown")
            groups = groups[1:]
    kept = set(rules)
    return [group for group in doubtful if not kept.isdisjoint(group)]
