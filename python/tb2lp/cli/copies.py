"""The copies of the problems that Toulbar2's own reader gets: plain text, under plain names."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from decimal import Decimal
from pathlib import Path

from tb2lp.cli.console import warn
from tb2lp.cli.problem import shown_path
from tb2lp.cli.request import Request
from tb2lp.errors import FormatError
from tb2lp.formats.foreign.clauses import plain_clauses, whole_coefficients
from tb2lp.formats.foreign.qpbo import as_cfn
from tb2lp.formats.text import read_lines

_STARTS = {
    **dict.fromkeys(("uai", "lg"), (rb"MARKOV|BAYES", "MARKOV or BAYES")),
    **dict.fromkeys(("opb", "wbo"), (rb"[-+*[\d~x]|min|max|soft", "a comment, an objective or a term")),
}
"""How the files begin whose readers in Toulbar2 would take any text for a problem."""


def copy_name(number: int, kind: str) -> str:
    """Return the name of a copy. Toulbar2 finds formats anywhere in a path."""
    return f"problem{number}.{ {'lg': 'LG', 'qpbo': 'cfn'}.get(kind, kind) }"


def copy_problem(request: Request, path: str, kind: str, copy: Path) -> None:
    """Copy a problem in a format that only Toulbar2 reads."""
    opened = nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb")  # noqa: SIM115
    try:
        with opened as source, copy.open("wb") as target:
            target.writelines(_checked(request, path, kind, read_lines(source)))
    except FormatError as error:
        raise FormatError(error.cause, shown_path(path), error.line) from None
    with copy.open("rb") as lines:
        number, first = next(
            ((number, line) for number, line in enumerate(lines, 1) if line.strip()), (1, b"")
        )
    if not first:
        raise FormatError("the file is empty", shown_path(path), 1)
    pattern, expected = _STARTS.get(kind, (b"", ""))
    if not re.match(pattern, first.lstrip(), re.IGNORECASE):
        raise FormatError(f"a .{kind} file starts with {expected}", shown_path(path), number)


def _checked(request: Request, path: str, kind: str, runs: Iterator[bytes]) -> Iterator[bytes]:
    match kind:
        case "cnf" | "wcnf":
            return plain_clauses(runs)
        case "opb" | "wbo":
            return whole_coefficients(runs)
        case "qpbo":
            factor = Decimal(2) if request.quadratic_factor is None else request.quadratic_factor
            return as_cfn(runs, factor, request.precision, lambda said: warn(f"{shown_path(path)}: {said}"))
    return runs
