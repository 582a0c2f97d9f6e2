"""Hands a problem to Toulbar2's own reader and search, in a child process that may crash without harm."""

from __future__ import annotations

import dataclasses
import json
import os
import pickle
import re
import resource
import select
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

from tb2lp.cli.actions import LONG_MAX
from tb2lp.cli.arguments import OWN_FORMATS
from tb2lp.cli.clauses import check_refutation
from tb2lp.cli.console import Console, warn
from tb2lp.cli.copies import copy_name, copy_problem
from tb2lp.cli.direct_child import DUMP, MARK, SOLUTIONS, Job
from tb2lp.cli.problem import NO_SEARCH, announce, announce_saved, publish, read_model, shown_path
from tb2lp.cli.request import Request
from tb2lp.cli.side_files import read_evidence, single_tree, split_restrictions
from tb2lp.cli.solution_reader import read_solution
from tb2lp.cli.solutions import keeps_old_solution
from tb2lp.costs import Number
from tb2lp.display.layout import printable
from tb2lp.errors import FormatError, OptionError, SolverError
from tb2lp.formats.compression import split_extension
from tb2lp.model import Model
from tb2lp.result import Progress, Result, Statistics, StopReason
from tb2lp.search.settings import check_settings

_PATIENCE = 3.0
"""Seconds that the child has to report once it is told to stop."""

_SOLUTION = re.compile(r"New solution: (-?[\d.]+) .*\((\d+) backtracks, (\d+) nodes")
_BOUNDS = re.compile(
    r"(?:Optimality gap|Initial lower and upper bounds): \[(-?[\d.]+), (-?[\d.]+)\]"
    r"(?:.*\((\d+) backtracks, (\d+) nodes)?"
)
_COUNT = re.compile(r"Number of solutions *: \S+ +(\d+)")


def solve_directly(
    request: Request, reason: str, model: Model | None, console: Console, started: float
) -> Result:
    """Run Toulbar2 on the request's problems, or on the `model` read from them, and relay its lines.

    `reason` says why it must be Toulbar2.
    """
    # With -B Toulbar2 only counts, and with -div it optimises once for each solution.
    lists = not (request.settings.get("btdMode") or "divBound" in request.direct)
    enumerating = lists and bool(request.options.get("all_solutions"))
    check_settings(request.settings, has_globals=False, enumerating=enumerating)
    with tempfile.TemporaryDirectory(prefix="tb2lp-") as name, tempfile.TemporaryFile() as errors:
        folder = Path(name)
        copies, model = _copy_problems(request, reason, model, folder, console)
        job = _job(request, copies, _start_file(request, model, folder), folder)
        (folder / "job").write_bytes(pickle.dumps(job))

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

        if listener.facts.get("status") == "infeasible" and request.problems[0][1] == "wcnf":
            check_refutation((folder / copies[0]).read_bytes())

        written = folder / SOLUTIONS
        if written.exists() and (written.stat().st_size or not keeps_old_solution(request)):
            publish(written, request.write_path)
        if request.dump_form and stop is None and (folder / DUMP).exists():
            publish(folder / DUMP, request.dump_target)
            announce_saved(request, console)
        elif request.dump_form:
            warn(f"tb2lp: {request.dump_target} is not saved, as the run ended before that")
        return listener.result(stop)


def _copy_problems(
    request: Request, reason: str, model: Model | None, folder: Path, console: Console
) -> tuple[list[str], Model | None]:
    """Return the names of the copies in `folder`, and the model if the problem is one that tb2lp reads."""
    copies, known = [], model
    for number, (path, kind) in enumerate(request.problems):
        copies.append(copy_name(number, kind))
        if known is None:
            announce(path, kind, console)
        if kind not in OWN_FORMATS:
            copy_problem(request, path, kind, folder / copies[-1])
            continue
        model = known or read_model(path, kind, None, request.encoding)
        if model.functions:
            raise OptionError(f"{reason} cannot work with global functions: Toulbar2 handles it alone")
        model.write(folder / copies[-1])
    return copies, model if len(copies) == 1 else None


def _start_file(request: Request, model: Model | None, folder: Path) -> str | None:
    """Return the file of the first solution; in value indices, if it is whole and the model is known."""
    if request.start_file is not None and model is not None:
        with suppress(FormatError):
            (folder / "start").write_text(" ".join(map(str, read_solution(request.start_file, model))) + "\n")
            return "start"
    return request.start_file and _existing(request.start_file)


def _job(request: Request, copies: list[str], start_file: str | None, folder: Path) -> Job:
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
        start_file=start_file,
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
        self._saved = False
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
        # Toulbar2 stops after saving as it does at a time limit, and would report on a search.
        self._saved = self._saved or line.startswith("Problem saved")
        if self._saved:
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


def _start(command: list[str], errors: IO[bytes]) -> subprocess.Popen[bytes]:
    """Start the child with all the stack that it may have: Toulbar2 recurses once per decision."""
    soft, hard = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))
    try:
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors)
    finally:
        resource.setrlimit(resource.RLIMIT_STACK, (soft, hard))


def _supervise(
    folder: Path, errors: IO[bytes], listener: _Listener, deadline: float | None
) -> tuple[StopReason | None, int]:
    """Run the child to its end; return why it was told to stop, if it was, and its exit status."""
    command = [sys.executable, "-P", "-m", "tb2lp.cli.direct_child", str(folder)]
    stop: StopReason | None = None
    pending = b""
    with _start(command, errors) as child:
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
