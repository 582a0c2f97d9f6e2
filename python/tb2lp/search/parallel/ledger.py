"""What a split search knows. Every solution below the cutoff lies in a part that waits or is lent out."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

from tb2lp.options import Options
from tb2lp.search.parallel.messages import Found
from tb2lp.search.parallel.parts import Part, Pool
from tb2lp.search.problem import CostScale


class Ledger:
    """The open parts and the best solution, in internal costs."""

    def __init__(self, scale: CostScale, options: Options, parts: Iterable[Part], best: Found | None) -> None:
        self.best: Found | None = None
        self.cutoff = scale.top
        """Only what costs less is still sought."""
        self._scale = scale
        self._options = options
        self._floor = 0
        self._pool = Pool()
        self._lent: dict[Hashable, tuple[int, Sequence[Part]]] = {}
        if best is not None:
            self.record(best)
        self._pool.add(parts, self.cutoff)

    @property
    def waiting(self) -> int:
        """The number of parts that no worker has."""
        return len(self._pool)

    @property
    def bound(self) -> int:
        """A cost that no solution undercuts, other than those recorded."""
        least = min([self._pool.bound, *(bound for bound, _ in self._lent.values())])
        return min(self.cutoff, max(self._floor, least))

    @property
    def closed(self) -> bool:
        """Whether nothing is left to search."""
        return self.bound >= self.cutoff

    def open_parts(self) -> list[Part]:
        """Return the parts that are left, lent or not."""
        parts = [*self._pool, *(part for _, lent in self._lent.values() for part in lent)]
        raised = (Part(max(self._floor, part.bound), part.mask) for part in parts)
        return [part for part in raised if part.bound < self.cutoff]

    def lend(self, borrower: Hashable, count: int) -> list[Part]:
        """Return the piece kept for `borrower`, if any, and up to `count` more. They stay open."""
        _, kept = self._lent.pop(borrower, (0, ()))
        parts = [part for part in kept if part.bound < self.cutoff] + self._pool.take(count, self.cutoff)
        if parts:
            self._lent[borrower] = min(part.bound for part in parts), parts
        return parts

    def settle(self, borrower: Hashable, explored: int = 0, pieces: Sequence[Part] = ()) -> None:
        """Take back the parts of `borrower`, with `pieces` in place of the first `explored`.

        The first piece is where its dive stopped, and is kept for it. Otherwise a search whose dives outlast
        a slice would never reach a solution.
        """
        _, parts = self._lent.pop(borrower, (0, ()))
        self._pool.add([*reversed(parts[explored:]), *reversed(pieces[1:])], self.cutoff)
        if pieces:
            self._lent[borrower] = pieces[0].bound, pieces[:1]

    def raise_floor(self, bound: int) -> None:
        """Note a bound on the whole problem."""
        self._floor = max(self._floor, bound)

    def record(self, found: Found) -> bool:
        """Note a solution. Return whether it is news: better than the best, or any in an enumeration."""
        enumerating = bool(self._options.all_solutions)
        if self.best is not None and found.cost >= self.best.cost:
            return enumerating
        self.best = found
        if not enumerating:
            self.cutoff = max(0, found.cost - self._gap(found.cost))
            self._pool.prune(self.cutoff)
        return True

    def _gap(self, cost: int) -> int:
        """Return the gap allowed at `cost`. The workers round theirs down, and so prune no more."""
        share = Fraction(min(1.0, float(self._options.relative_gap))) * abs(cost + self._scale.offset)
        return math.floor(max(self._options.absolute_gap * 10**self._scale.digits, share))
