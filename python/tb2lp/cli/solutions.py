"""Solutions as Toulbar2 shows and writes them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from tb2lp.cli.request import Request
from tb2lp.formats.atomic import replace_atomically
from tb2lp.network import Network
from tb2lp.rendering.layout import printable
from tb2lp.variables import HIDDEN, Variable


def solution_line(model: Network, positions: Sequence[int], form: int, hidden: bool) -> str:
    """Return the values in `form`: 1 indices, 2 names, 3 name=value. Values without a name stay indices."""
    return " ".join(
        _word(variable, position, form)
        for variable, position in zip(model.variables, positions, strict=True)
        if hidden or not variable.name.startswith(HIDDEN)
    )


def _word(variable: Variable, position: int, form: int) -> str:
    if form == 1:
        return str(position)
    value = variable.shown(position)
    return printable(f"{variable.name}={value}" if form == 3 else str(value))


def keeps_old_solution(request: Request) -> bool:
    """Return whether -w names the file that the search starts from, which no failure may empty."""
    target = Path(request.write_path)
    return request.start_file is not None and target.exists() and target.samefile(request.start_file)


class SolutionFile:
    """The file of -w. It holds the best solution so far, or with `listing` receives every solution."""

    def __init__(self, model: Network, request: Request, listing: TextIO | None) -> None:
        self._model = model
        self._request = request
        self._listing = listing
        self._unsaved: Sequence[int] | None = None
        self.empty = True

    def add(self, positions: Sequence[int]) -> None:
        """Take a new solution. The best is only noted, as solutions can come faster than a disk syncs."""
        self.empty = False
        if self._listing is not None:
            self._listing.write(self._line(positions))
        elif self._request.write_form:
            self._unsaved = positions

    def save(self) -> None:
        """Replace the file by the best solution, if that has changed."""
        if self._unsaved is not None:
            with replace_atomically(self._request.write_path) as stream:
                stream.write(self._line(self._unsaved))
            self._unsaved = None

    def _line(self, positions: Sequence[int]) -> str:
        return (
            solution_line(self._model, positions, self._request.write_form, self._request.show_hidden) + "\n"
        )


@contextmanager
def solution_file(model: Network, request: Request) -> Iterator[SolutionFile]:
    """Yield the file of -w for the time of a search. A search without a solution leaves it empty."""
    if request.write_form and request.options.get("all_solutions"):
        with replace_atomically(request.write_path) as listing:
            yield SolutionFile(model, request, listing)
        return
    file = SolutionFile(model, request, None)
    try:
        yield file
    finally:
        file.save()
    if request.write_form and file.empty and not keeps_old_solution(request):
        with replace_atomically(request.write_path):
            pass
