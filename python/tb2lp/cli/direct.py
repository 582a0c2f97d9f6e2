"""Prepares a run of Toulbar2's own reader and search, and prints and saves what comes of it."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from tb2lp import formats
from tb2lp.cli.actions import LONG_MAX
from tb2lp.cli.arguments import OWN_FORMATS
from tb2lp.cli.console import Console, warn
from tb2lp.cli.copies import copy_name, copy_problem
from tb2lp.cli.problem import Run, announce, announce_saved, announce_unsaved, publish, read_model, shown_path
from tb2lp.cli.request import Request
from tb2lp.cli.side_files import read_evidence, single_tree, split_restrictions
from tb2lp.cli.solution_reader import read_solution
from tb2lp.cli.solutions import write_no_solution
from tb2lp.errors import FormatError, OptionError
from tb2lp.formats.compression import split_extension
from tb2lp.formats.foreign.clauses import check_refutation
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.rendering.layout import printable
from tb2lp.result import Result
from tb2lp.toulbar2.direct import DUMP, SOLUTIONS, DirectSearch, Job, Line
from tb2lp.toulbar2.settings import check_settings


def direct_run(
    request: Request, reason: str, model: Network | None, console: Console, held: ExitStack
) -> Run:
    """Return the run on the request's problems, or on the `model` read from them, that `reason` calls for."""
    # With -B Toulbar2 only counts, and with -div it optimises once for each solution.
    lists = not (request.settings.get("btdMode") or "divBound" in request.direct)
    enumerating = lists and bool(request.options.get("all_solutions"))
    check_settings(request.settings, has_globals=False, enumerating=enumerating)
    folder = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="tb2lp-")))
    copies, model = _copy_problems(request, reason, model, folder, console)
    job = _job(request, copies, _start_file(request, model, folder), folder)

    def on_lines(lines: Sequence[Line]) -> None:
        for kind, line in lines:
            if (request.show and kind == "solution") or "(Z)" in line:
                console.show(printable(line))
            elif not (kind == "gap" and console.live):
                console.say("\t".join(map(printable, line.split("\t"))))

    def report(result: Result) -> None:
        for warning in backend.warnings if backend.reported else ():
            warn(warning)
        if result.status == "infeasible" and request.problems[0][1] == "wcnf":
            check_refutation((folder / copies[0]).read_bytes())
        if request.write_form and (result.cost is not None or result.solution_count):
            with console.writing(request.write_path):
                backend.check_saved()
                publish(folder / SOLUTIONS, request.write_path)
        else:
            write_no_solution(request, console)
        if request.dump_form and result.stopped_by is None and (folder / DUMP).exists():
            with console.writing(request.dump_target):
                publish(folder / DUMP, request.dump_target)
                announce_saved(request, console)
        elif request.dump_form:
            announce_unsaved(request)
        if not backend.reported:
            console.say("No solution found before Toulbar2 was stopped.")

    source = ", ".join(shown_path(path) for path, _ in request.problems)
    options = Options(time_limit=request.options.get("time_limit"), on_progress=console.update)
    backend = DirectSearch(job, folder, source, on_lines, options, console.started)
    return Run(backend, report)


def _copy_problems(
    request: Request, reason: str, model: Network | None, folder: Path, console: Console
) -> tuple[list[str], Network | None]:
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
        if model.functions or model._priorities:
            what = "global functions" if model.functions else "priorities"
            raise OptionError(f"{reason} cannot work with {what}: Toulbar2 handles it alone")
        formats.write(model, folder / copies[-1])
    return copies, model if len(copies) == 1 else None


def _start_file(request: Request, model: Network | None, folder: Path) -> str | None:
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
        # Only under a limit does Toulbar2 keep them, the best included.
        values["allSolutions"] = LONG_MAX - 1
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
