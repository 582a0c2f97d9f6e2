"""Keeps long terms from being written out so often that a translation grows faster than its model."""

from __future__ import annotations

from collections.abc import Iterable

from tb2lp.translation.terms import Term

SHORT = 8
"""Parts up to which a term is written out wherever it stands."""

FEW_COPIES = 8

_SPARE = 100_000
"""Parts that may be written beyond that. A term in full is the better form, while it can be afforded."""

_NONLINEAR = 10
"""A part of a maximum or of a condition takes about so many times the work of a summand."""


class Fill:
    """Counts how often the parts of each term have been copied, also into the terms that it is made of."""

    def __init__(self) -> None:
        self._copies: dict[Term, int] = {}
        self._spare = _SPARE

    def allows(self, term: Term, length: int, *, linear: bool) -> bool:
        """Return whether a term of so many parts may be written out once more, and count that."""
        if length <= SHORT:
            return True
        self._copies[term] = copies = self._copies.get(term, 0) + 1
        if copies <= FEW_COPIES:
            return True
        self._spare -= length if linear else _NONLINEAR * length
        return self._spare >= 0

    def inherit(self, term: Term, parts: Iterable[Term]) -> None:
        """Note that `parts` are written out in a new `term`."""
        if self._copies and (copies := max((self._copies.get(part, 0) for part in parts), default=0)):
            self._copies.setdefault(term, copies)

    def exhaust(self, term: Term) -> None:
        """Note that `term` has been copied often enough elsewhere."""
        self._copies[term] = FEW_COPIES

    def forget(self, term: Term) -> None:
        """Note that `term` has become short."""
        self._copies.pop(term, None)
