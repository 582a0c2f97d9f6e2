"""The back end that is Toulbar2's own reader and search, in a child process that may crash without harm.

Its result comes from what the child reports exactly. Only the progress is read off Toulbar2's own lines.
"""

from __future__ import annotations

import json
import math
import os
import pickle
import re
import resource
import select
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import IO, Any, Literal, TypeAlias

from tb2lp.algebra.costs import Number
from tb2lp.errors import Error, FormatError, OptionError, SolverError
from tb2lp.execution.backend import Backend
from tb2lp.execution.errand import GRACE
from tb2lp.options import Options
from tb2lp.result import Progress, Result, Statistics

MARK = "\0"
SOLUTIONS = "solutions"
DUMP = "dump"

_GRACE_WITH_SOLUTIONS = 3.0
"""Seconds that the child has to report once it is told to stop, if killing it would lose solutions."""

_SOLUTION = re.compile(r"New solution: (-?[\d.]+) .*\((\d+) backtracks, (\d+) nodes")
_BOUNDS = re.compile(
    r"(?:Optimality gap|Initial lower and upper bounds): \[(-?[\d.]+), (-?[\d.]+)\]"
    r"(?:.*\((\d+) backtracks, (\d+) nodes)?"
)
_COUNT = re.compile(r"Number of solutions *: \S+ +(\d+)")

Line: TypeAlias = tuple[Literal["solution", "gap", "other"], str]


@dataclass(frozen=True)
class Job:
    """What to run. `options` are attributes of `pytb2.option`; the rest stands for its flags."""

    problems: list[str]
    settings: dict[str, Any]
    options: dict[str, Any]
    upper_bound: Decimal | None
    restrictions: list[tuple[str, str, str]]
    start_file: str | None
    start_as_bound: bool
    evaluate_only: bool
    write_form: int
    dump_form: int


class DirectSearch(Backend):
    """Runs `job` on the files in `folder`, which errors call `source`. `on_lines` gets what Toulbar2 prints.

    Of `options` it takes the time limit and `on_progress`; the others are in the job.
    """

    def __init__(
        self,
        job: Job,
        folder: Path,
        source: str,
        on_lines: Callable[[Sequence[Line]], object],
        options: Options,
        start: float,
    ) -> None:
        super().__init__(options, start)
        (folder / "job").write_bytes(pickle.dumps(job))
        self.warnings: list[str] = []
        self._folder, self._source, self._on_lines = folder, source, on_lines
        self._facts: dict[str, Any] = {}
        self._complaints: list[str] = []
        self._history = [Progress(0.0, None, None, 0, 0)]
        self._count = self._status = 0
        self._solves_in_silence = job.start_file is not None or bool(job.options.get("allSolutions"))
        self._values_follow = self._saved = False

    @property
    def reported(self) -> bool:
        """Whether the child lived to report. If not, it has found nothing."""
        return "status" in self._facts

    def check_saved(self) -> None:
        """Raise `OSError` if the child could not write all of its file of solutions."""
        if code := self._facts.get("unsaved"):
            raise OSError(code, f"{os.strerror(code)}, in {self._folder}")

    def work(self) -> None:
        with (self._folder / "errors").open("w+b") as errors:
            with _start(self._folder, errors) as child:
                try:
                    self._status = self._follow(child)
                finally:
                    child.kill()
            errors.seek(0)
            self.warnings = errors.read().decode(errors="replace").splitlines()

    def can_be_left(self) -> bool:
        """The work ends the child in time."""
        return False

    def progress(self) -> Progress:
        return replace(self._history[-1], seconds=self.elapsed())

    def result(self) -> Result:
        facts = self._facts
        stop = self.stopped_by or ("interrupt" if self._status == -signal.SIGINT else None)
        if not self.reported and stop is None:
            raise self._cause_of_death()
        cost, bound, root = (facts.get(key) and _number(facts[key]) for key in ("cost", "bound", "root"))
        solution = None if cost is None else tuple(facts["solution"])
        stats = Statistics(self.elapsed(), facts.get("nodes", 0), facts.get("backtracks", 0))
        result = Result(facts.get("status", "unknown"), cost, bound, root, solution, {}, {}, stats, stop)
        return replace(result, history=tuple(self._history[1:]), solution_count=self._count)

    def _follow(self, child: subprocess.Popen[bytes]) -> int:
        assert child.stdout is not None
        deadline, pending = math.inf, b""
        while True:
            if self.stopping and deadline == math.inf:
                child.send_signal(signal.SIGINT)
                deadline = self.elapsed() + (self._grace() if self.stopped_by else 0)
            if self.elapsed() >= deadline:
                child.kill()
            if select.select([child.stdout], [], [], 0.02)[0]:
                if not (data := os.read(child.stdout.fileno(), 1 << 16)):
                    return child.wait()
                *lines, pending = (pending + data).split(b"\n")
                taken = [one for line in lines if (one := self._take(line.decode(errors="replace")))]
                self.hand_over(partial(self._on_lines, taken))

    def _grace(self) -> float:
        return (
            _GRACE_WITH_SOLUTIONS if self._solves_in_silence or self._history[-1].cost is not None else GRACE
        )

    def _take(self, line: str) -> Line | None:
        line, marked, facts = line.partition(MARK)
        self._facts |= json.loads(facts) if marked else {}
        # Toulbar2 stops after saving as it does at a time limit, and would report on a search.
        self._saved = self._saved or line.startswith("Problem saved")
        if self._saved or (marked and not line) or "No evidence file" in line:
            return None
        solution, bounds = _SOLUTION.match(line), _BOUNDS.match(line)
        if solution:
            self._move(solution[2], solution[3], cost=_number(solution[1]))
        elif bounds:
            self._move(
                bounds[3], bounds[4], lower_bound=_number(bounds[2 if self._facts.get("maximize") else 1])
            )
        elif count := _COUNT.match(line):
            self._count = int(count[1])
        elif line.startswith("Error"):
            self._complaints.append(line)
        listed = solution or self._values_follow or re.match(r"\d+ solution\(", line)
        self._values_follow = bool(solution)
        return "solution" if listed else "gap" if bounds and bounds[3] else "other", line

    def _move(self, backtracks: str | None, nodes: str | None, **changes: Any) -> None:
        changes |= {"backtracks": int(backtracks or 0), "nodes": int(nodes or 0)}
        self._history.append(replace(self.progress(), **changes))

    def _cause_of_death(self) -> Error:
        """Return the error that explains a child's end without a result."""
        if self._status == -signal.SIGKILL:
            return SolverError("Toulbar2 was killed, perhaps for lack of memory")
        lines = [line for line in (*self._complaints, *self.warnings[-3:]) if not line.startswith("...")]
        said = " ".join(lines).removeprefix("Error:").strip()[:400]
        said = re.sub(r"problem\d+\.\w+", "the file", said)
        if self._status < 0:
            said = f"{said} (it crashed: {signal.strsignal(-self._status)})".strip()
        match self._facts.get("stage"):
            case "reading":
                return FormatError(f"Toulbar2 cannot read this file: {said}", self._source)
            case None:
                return SolverError(f"Toulbar2 did not start: {said}")
        return (SolverError if self._status < 0 else OptionError)(f"Toulbar2 cannot run this: {said}")


def _number(text: str) -> Number:
    return Decimal(text) if "." in text else int(text)


def _start(folder: Path, errors: IO[bytes]) -> subprocess.Popen[bytes]:
    """Start the child with all the stack that it may have: Toulbar2 recurses once per decision."""
    command = [sys.executable, "-P", "-m", f"{__name__}_child", str(folder)]
    soft, hard = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))
    try:
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors)
    finally:
        resource.setrlimit(resource.RLIMIT_STACK, (soft, hard))
