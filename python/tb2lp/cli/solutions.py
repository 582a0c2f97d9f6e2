"""Solutions as Toulbar2 shows and writes them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

from tb2lp.cli.console import Console, warn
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
        self.failure: OSError | None = None
        """Why a write has failed during the search."""

    def add(self, positions: Sequence[int]) -> None:
        """Take a new solution. The best is only noted, as solutions can come faster than a disk syncs."""
        self.empty = False
        if self._listing is not None:
            try:
                self._listing.write(self._line(positions))
            except OSError as error:
                self.failure = self.failure or error
        elif self._request.write_form:
            self._unsaved = positions

    def save(self) -> None:
        """Replace the file by the best solution, if that has changed."""
        if self._unsaved is not None:
            with replace_atomically(self._request.write_path) as stream:
                stream.write(self._line(self._unsaved))
            self._unsaved = None

    def try_to_save(self) -> None:
        """Do the same during the search. After a failure, the next call tries again."""
        try:
            self.save()
        except OSError as error:
            if self.failure is None:
                warn(f"{self._request.write_path}: cannot be written for now: {error.strerror or error}")
            self.failure = error

    def _line(self, positions: Sequence[int]) -> str:
        return (
            solution_line(self._model, positions, self._request.write_form, self._request.show_hidden) + "\n"
        )


@contextmanager
def solution_file(model: Network, request: Request, console: Console) -> Iterator[SolutionFile]:
    """Yield the file of -w for the time of a search. A list with a gap does not replace the old file."""
    if request.write_form and request.options.get("all_solutions"):
        with ExitStack() as draft:
            file = SolutionFile(model, request, draft.enter_context(replace_atomically(request.write_path)))
            yield file
            with console.writing(request.write_path), draft.pop_all():
                if file.failure is not None:
                    raise file.failure
        return
    file = SolutionFile(model, request, None)
    try:
        yield file
    finally:
        with console.writing(request.write_path):
            file.save()
    if file.empty:
        write_no_solution(request, console)


def write_no_solution(request: Request, console: Console) -> None:
    """Leave the file of -w empty, unless the search starts from it."""
    if request.write_form and not keeps_old_solution(request):
        with console.writing(request.write_path), replace_atomically(request.write_path):
            pass
