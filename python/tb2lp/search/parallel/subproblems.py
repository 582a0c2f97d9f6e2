"""Subproblems of the search space: their compact form, and the queue of those that wait for a worker."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tb2lp import limits
from tb2lp.variables import Variable

_MOST_SORTED = 200_000
"""Subproblems in best-first order. Further ones are searched depth first, which keeps their number down."""


class Subproblem(NamedTuple):
    """The assignments within some domains, none of which has an internal cost below `bound`."""

    bound: int
    mask: bytes


class Masks:
    """Writes domains as one bit per value: variable after variable, from each byte's highest bit."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        sizes = [len(variable.domain) for variable in variables]
        self._values = sum(sizes)
        self._starts = np.cumsum([0, *sizes])
        self._positions = np.arange(self._values) - np.repeat(self._starts[:-1], sizes)
        self.whole = np.packbits(np.ones(self._values, dtype=bool)).tobytes()

    def pack(self, domains: Sequence[Sequence[int]]) -> bytes:
        """Return the mask of these value indices."""
        starts = np.repeat(self._starts[:-1], list(map(len, domains)))
        bits = np.zeros(self._values, dtype=bool)
        bits[starts + np.fromiter(itertools.chain.from_iterable(domains), np.int64, len(starts))] = True
        return np.packbits(bits).tobytes()

    def unpack(self, mask: bytes) -> list[list[int]]:
        """Return each variable's value indices, in order."""
        kept = self._kept(mask)
        positions, ends = self._positions[kept].tolist(), np.searchsorted(kept, self._starts).tolist()
        return [positions[start:end] for start, end in itertools.pairwise(ends)]

    def fits(self, mask: bytes) -> bool:
        """Return whether `mask` gives each variable a value, and has no other bits."""
        if len(mask) != len(self.whole):
            return False
        kept = self._kept(mask)
        ends = np.searchsorted(kept, self._starts)
        return bool(ends[-1] == len(kept) and np.diff(ends).all())

    def _kept(self, mask: bytes) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
        return np.flatnonzero(np.unpackbits(np.frombuffer(mask, np.uint8)))


class NodeQueue:
    """Gives out the subproblem with the least bound, and of several the latest."""

    def __init__(self) -> None:
        self._sorted: list[tuple[int, int, Subproblem]] = []
        self._stacked: list[tuple[int, Subproblem]] = []  # Each with the least bound up to its place.
        self._clock = itertools.count(0, -1)

    def __len__(self) -> int:
        return len(self._sorted) + len(self._stacked)

    def __iter__(self) -> Iterator[Subproblem]:
        return (entry[-1] for entry in itertools.chain(self._sorted, self._stacked))  # type: ignore[misc]

    @property
    def bound(self) -> int:
        """The least bound of a subproblem."""
        return min(self._sorted[0][0] if self._sorted else limits.MAX_COST, self._stacked_bound())

    def add(self, subproblems: Iterable[Subproblem], cutoff: int) -> None:
        """Add those of `subproblems` whose bound is below `cutoff`."""
        for subproblem in subproblems:
            if subproblem.bound >= cutoff:
                continue
            if len(self._sorted) < _MOST_SORTED:
                heapq.heappush(self._sorted, (subproblem.bound, next(self._clock), subproblem))
            else:
                self._stacked.append((min(subproblem.bound, self._stacked_bound()), subproblem))

    def take(self, count: int, cutoff: int) -> list[Subproblem]:
        """Remove and return up to `count` subproblems whose bound is below `cutoff`."""
        taken: list[Subproblem] = []
        while len(taken) < count and self._stacked:
            if (subproblem := self._stacked.pop()[1]).bound < cutoff:
                taken.append(subproblem)
        while len(taken) < count and self._sorted and self._sorted[0][0] < cutoff:
            taken.append(heapq.heappop(self._sorted)[2])
        return taken

    def prune(self, cutoff: int) -> None:
        """Drop the sorted subproblems whose bound has reached `cutoff`; `take` drops the others."""
        self._sorted = [entry for entry in self._sorted if entry[0] < cutoff]
        heapq.heapify(self._sorted)

    def _stacked_bound(self) -> int:
        return self._stacked[-1][0] if self._stacked else limits.MAX_COST
