"""Hands a problem to Toulbar2's own reader and search, in a child process that may crash without harm."""

from __future__ import annotations

import dataclasses
import json
import os
import pickle
import re
import select
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

from tb2lp.cli.actions import LONG_MAX
from tb2lp.cli.arguments import OWN_FORMATS
from tb2lp.cli.console import Console, warn
from tb2lp.cli.direct_child import DUMP, MARK, SOLUTIONS, Job
from tb2lp.cli.problem import NO_SEARCH, announce, publish, read_model, shown_path
from tb2lp.cli.request import Request
from tb2lp.cli.side_files import read_evidence, single_tree, split_restrictions
from tb2lp.cli.solutions import keeps_old_solution
from tb2lp.costs import Number
from tb2lp.display.layout import printable
from tb2lp.errors import FormatError, OptionError, SolverError
from tb2lp.formats.compression import split_extension
from tb2lp.formats.text import read_lines
from tb2lp.result import Progress, Result, Statistics, StopReason
from tb2lp.search.settings import check_settings

_PATIENCE = 3.0
"""Seconds that the child has to report once it is told to stop."""

_STARTS = {
    **dict.fromkeys(("uai", "lg"), (rb"MARKOV|BAYES", "MARKOV or BAYES")),
    **dict.fromkeys(("opb", "wbo"), (rb"[-+*[\d~x]|min|max|soft", "a comment, an objective or a term")),
    "qpbo": (rb"-?\d", "its number of variables"),
}
"""How the files begin whose readers in Toulbar2 would take any text for a problem."""

_SOLUTION = re.compile(r"New solution: (-?[\d.]+) .*\((\d+) backtracks, (\d+) nodes")
_BOUNDS = re.compile(
    r"(?:Optimality gap|Initial lower and upper bounds): \[(-?[\d.]+), (-?[\d.]+)\]"
    r"(?:.*\((\d+) backtracks, (\d+) nodes)?"
)
_COUNT = re.compile(r"Number of solutions *: \S+ +(\d+)")


def solve_directly(request: Request, reason: str, console: Console, started: float) -> Result:
    """Run Toulbar2 on the request's problems, relaying its lines. `reason` says why it must be Toulbar2."""
    # With -B Toulbar2 only counts, and with -div it optimises once for each solution.
    lists = not (request.settings.get("btdMode") or "divBound" in request.direct)
    enumerating = lists and bool(request.options.get("all_solutions"))
    check_settings(request.settings, has_globals=False, enumerating=enumerating)
    with tempfile.TemporaryDirectory(prefix="tb2lp-") as name, tempfile.TemporaryFile() as errors:
        folder = Path(name)
        copies = []
        for number, (path, kind) in enumerate(request.problems):
            announce(path, kind, console)
            copies.append(f"problem{number}.{'LG' if kind == 'lg' else kind}")
            _copy_problem(path, kind, folder / copies[-1], reason, request.encoding)
        (folder / "job").write_bytes(pickle.dumps(_job(request, copies, folder)))

        listener = _Listener(request, console, started)
        limit = request.options.get("time_limit")
        stop, status = _supervise(folder, errors, listener, None if limit is None else started + limit)
        console.clear()
        errors.seek(0)
        warnings = errors.read().decode(errors="replace").splitlines()
        if "status" in listener.facts:
            for warning in warnings:
                warn(warning)
        elif stop is None:
            raise _failure(request, warnings, listener, status)

        written = folder / SOLUTIONS
        if written.exists() and (written.stat().st_size or not keeps_old_solution(request)):
            publish(written, request.write_path)
        if request.dump_form and stop is None and (folder / DUMP).exists():
            publish(folder / DUMP, request.dump_target)
        return listener.result(stop)


def _copy_problem(path: str, kind: str, copy: Path, reason: str, encoding: str | None) -> None:
    """Write the problem as plain text under a plain name: Toulbar2 finds formats anywhere in a path."""
    if kind in OWN_FORMATS:
        model = read_model(path, kind, None, encoding)
        if model.functions:
            raise OptionError(f"{reason} cannot work with global functions: Toulbar2 handles it alone")
        model.write(copy)
        return
    opened = nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb")  # noqa: SIM115
    try:
        with opened as source, copy.open("wb") as target:
            target.writelines(read_lines(source))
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


def _job(request: Request, copies: list[str], folder: Path) -> Job:
    options: dict[str, Any] = dict(request.options)
    settings = dict(request.settings)
    values = {
        "verbose": max(request.verbosity, 0),
        "showSolutions": request.show,
        "showHidden": request.show_hidden,
        "allSolutions": options.get("all_solutions"),
        "backtrackLimit": options.get("backtrack_limit"),
        "seed": options.get("seed"),
        "relgap": options.get("relative_gap"),
        "absgapstr": options.get("absolute_gap"),
        "vnsOptimumS": request.good_enough,
        "resolution": request.precision,
        "resolution_Update": request.precision is not None,
        **{f"{name}S": cost for name, cost in request.thresholds.items()},
        **request.direct,
    }
    if request.json and values["allSolutions"] == LONG_MAX and not settings.get("btdMode"):
        values["allSolutions"] = (
            LONG_MAX - 1
        )  # Only under a limit does Toulbar2 keep them, the best included.
    if "varOrder" in values:
        settings["varOrder"] = folder / "tree.cov"
        settings["varOrder"].write_text(single_tree(values.pop("varOrder")))
    for holder, name in ((settings, "varOrder"), (values, "clusterFile")):
        if isinstance(holder.get(name), str):
            holder[name] = _existing(holder[name])
    return Job(
        problems=copies,
        settings=settings,
        options={
            name: f"{value:f}" if isinstance(value, Decimal) else value
            for name, value in values.items()
            if value is not None
        },
        upper_bound=options.get("upper_bound"),
        restrictions=_evidence(request) + split_restrictions(request.restrictions or ""),
        start_file=request.start_file and _existing(request.start_file),
        start_as_bound=request.start_as_bound,
        evaluate_only=request.evaluate_only,
        write_form=request.write_form,
        dump_form=request.dump_form,
    )


def _existing(path: str) -> str:
    """Return the absolute name of a readable file. Toulbar2 would go on without a missing one."""
    Path(path).open("rb").close()
    return str(Path(path).absolute())


def _evidence(request: Request) -> list[tuple[str, str, str]]:
    """Return the observations of the given .evid file, or else of the one beside a network."""
    path, kind = request.problems[0]
    beside = f"{path[: len(path) - len(split_extension(path)[1])]}.evid"
    if request.evidence is None and not (kind in ("uai", "lg") and Path(beside).exists()):
        return []
    return read_evidence(request.evidence or beside)


class _Listener:
    """Relays the child's lines, and follows the search from them."""

    def __init__(self, request: Request, console: Console, started: float) -> None:
        self._console = console
        self._started = started
        self._show = bool(request.show)
        self._values_follow = False
        self._state = Progress(0.0, None, None, 0, 0)
        self._history: list[Progress] = []
        self._count = 0
        self.facts: dict[str, Any] = {}
        """What the child has reported on its marked lines."""
        self.complaints: list[str] = []

    def take(self, line: str) -> None:
        """Handle one line of the child's standard output."""
        line, marked, facts = line.partition(MARK)
        if marked:
            self.facts |= json.loads(facts)
            if not line:
                return
        solution, bounds = _SOLUTION.match(line), _BOUNDS.match(line)
        if solution:
            self._move(solution[2], solution[3], cost=_number(solution[1]))
        elif bounds:
            self._move(
                bounds[3], bounds[4], lower_bound=_number(bounds[2 if self.facts.get("maximize") else 1])
            )
        elif count := _COUNT.match(line):
            self._count = int(count[1])
        elif line.startswith("Error"):
            self.complaints.append(line)

        listed = solution or self._values_follow or re.match(r"\d+ solution\(", line)
        self._values_follow = bool(solution)
        if (self._show and listed) or "(Z)" in line:
            self._console.show(printable(line))
        elif not (bounds and bounds[3] and self._console.live) and "No evidence file" not in line:
            self._console.say("\t".join(map(printable, line.split("\t"))))

    def tick(self) -> None:
        """Redraw the live line."""
        self._console.update(dataclasses.replace(self._state, seconds=time.monotonic() - self._started))

    def result(self, stop: StopReason | None) -> Result:
        """Return the outcome. A child that ended before it could report has found nothing."""
        facts = self.facts
        if "status" not in facts:
            self._console.say("No solution found before Toulbar2 was stopped.")
            return dataclasses.replace(NO_SEARCH, stopped_by=stop)
        cost, bound, root = (facts[key] and _number(facts[key]) for key in ("cost", "bound", "root"))
        solution = None if cost is None else tuple(facts["solution"])
        stats = Statistics(time.monotonic() - self._started, facts["nodes"], facts["backtracks"])
        return Result(
            facts["status"], cost, bound, root, solution, {}, {}, stats,
            stopped_by=stop, history=tuple(self._history), solution_count=self._count,
        )  # fmt: skip

    def _move(self, backtracks: str | None, nodes: str | None, **changes: Any) -> None:
        changes |= {"backtracks": int(backtracks or 0), "nodes": int(nodes or 0)}
        self._state = dataclasses.replace(self._state, seconds=time.monotonic() - self._started, **changes)
        self._history.append(self._state)


def _number(text: str) -> Number:
    return Decimal(text) if "." in text else int(text)


def _supervise(
    folder: Path, errors: IO[bytes], listener: _Listener, deadline: float | None
) -> tuple[StopReason | None, int]:
    """Run the child to its end; return why it was told to stop, if it was, and its exit status."""
    command = [sys.executable, "-P", "-m", "tb2lp.cli.direct_child", str(folder)]
    stop: StopReason | None = None
    pending = b""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors) as child:
        assert child.stdout is not None
        try:
            while True:
                try:
                    if deadline is not None and time.monotonic() >= deadline:
                        child.send_signal(signal.SIGKILL if stop else signal.SIGINT)
                        stop, deadline = stop or "time", time.monotonic() + _PATIENCE
                    listener.tick()
                    wait = 0.1 if deadline is None else min(max(deadline - time.monotonic(), 0), 0.1)
                    if select.select([child.stdout], [], [], wait)[0]:
                        if not (data := os.read(child.stdout.fileno(), 1 << 16)):
                            return stop, child.wait()
                        *lines, pending = (pending + data).split(b"\n")
                        for line in lines:
                            listener.take(line.decode(errors="replace"))
                except KeyboardInterrupt:
                    child.send_signal(signal.SIGINT)
                    stop, deadline = "interrupt", time.monotonic() + _PATIENCE
        finally:
            child.kill()


def _failure(request: Request, warnings: list[str], listener: _Listener, status: int) -> Exception:
    """Return the error that explains a child's end without a result."""
    if status == -signal.SIGKILL:
        return SolverError("Toulbar2 was killed, perhaps for lack of memory")
    lines = [*listener.complaints, *warnings[-3:]]
    said = " ".join(line for line in lines if not line.startswith("...")).removeprefix("Error:").strip()[:400]
    said = re.sub(r"problem\d+\.\w+", "the file", said)
    if status < 0:
        said = f"{said} (it crashed: {signal.strsignal(-status)})".strip()
    match listener.facts.get("stage"):
        case "reading":
            path = ", ".join(shown_path(path) for path, _ in request.problems)
            return FormatError(f"Toulbar2 cannot read this file: {said}", path)
        case None:
            return SolverError(f"Toulbar2 did not start: {said}")
    return (SolverError if status < 0 else OptionError)(f"Toulbar2 cannot run this: {said}")
