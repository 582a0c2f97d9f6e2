"""The advice on a solve item: an order to search in, and values to start from. Any other is passed over."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tb2lp.minizinc.tokens import Call
from tb2lp.translation.program import Phase
from tb2lp.translation.terms import Term, Unknown

_VARIABLE_CHOICES = {
    **{name: name for name in ("input_order", "first_fail", "anti_first_fail", "smallest", "largest")},
    "most_constrained": "first_fail",
}
_VALUE_CHOICES = {
    **{
        f"indomain_{name}": f"indomain_{name}"
        for name in ("max", "median", "random", "split", "reverse_split")
    },
    "indomain_middle": "indomain_median",
    "indomain_interval": "indomain_split",
    "indomain_split_random": "indomain_random",
    "outdomain_min": "indomain_max",
}


def advice(notes: list[Call]) -> tuple[list[Phase], dict[Term, int]]:
    """Return the phases of the search, and the values of a warm start."""
    phases: list[Phase] = []
    hint: dict[Term, int] = {}
    for name, args in _flattened(notes):
        kinds = [*map(type, args)]
        if name in ("int_search", "bool_search") and kinds[:3] == [list, Call, Call]:
            terms = [term for term in args[0] if isinstance(term, Term)]
            variable = _VARIABLE_CHOICES.get(args[1].name, "dom_w_deg")
            phases.append(Phase(terms, variable, _VALUE_CHOICES.get(args[2].name, "indomain_min")))
        elif name == "warm_start" and kinds == [list, list]:
            for term, value in zip(*args, strict=False):
                if isinstance(term, Unknown) and isinstance(value, int):
                    hint[term] = int(value)
    return phases, hint


def _flattened(notes: list[Any]) -> Iterator[Call]:
    for note in notes:
        if type(note) is list:
            yield from _flattened(note)
        elif isinstance(note, Call) and note.name in ("seq_search", "warm_start_array"):
            yield from _flattened(note.args)
        elif isinstance(note, Call):
            yield note
