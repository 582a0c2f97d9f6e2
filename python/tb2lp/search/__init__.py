"""The searches of a network. What comes before their first look at Ctrl-C is loaded here."""

from tb2lp.search.conflicts import find_conflict
from tb2lp.search.solving import backend_for, solve

__all__ = ["backend_for", "find_conflict", "solve"]
