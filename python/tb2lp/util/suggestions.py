"""Suggestions for misspelt names."""

from __future__ import annotations

from collections.abc import Iterable


def closest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    """Return the choice that is most like `word`, if any is like enough."""
    import difflib

    return next(iter(difflib.get_close_matches(word, list(choices), 1, likeness)), None)
