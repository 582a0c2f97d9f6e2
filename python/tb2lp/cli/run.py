"""Carries out a request: picks who reads and searches, then reports."""

from __future__ import annotations

import errno
import json
import os
import time
from contextlib import ExitStack
from pathlib import Path

from tb2lp._version import __version__
from tb2lp.cli.arguments import OWN_FORMATS
from tb2lp.cli.conjoined import conjoined_run, prepare
from tb2lp.cli.console import Console, warn
from tb2lp.cli.flags import FLAGS
from tb2lp.cli.problem import announce, read_model
from tb2lp.cli.request import Request
from tb2lp.cli.side_files import is_decomposition, read_bound
from tb2lp.errors import OptionError
from tb2lp.rendering.chart import check_plot
from tb2lp.rendering.layout import cell
from tb2lp.result import Result

WITH_CONFLICT = (
    "--conflict",
    "-timer",
    "-ub",
    "-x",
    "-v",
    "-seed",
    "--json",
    "--stdin",
    "-precision",
    "--encoding",
)


def run(request: Request) -> Result:
    """Solve the request's problem and print all that it asks for."""
    _check_request(request)
    if request.bound_file is not None:
        request.options["upper_bound"] = read_bound(request.bound_file)
    order = request.settings.get("varOrder")
    if isinstance(order, str) and is_decomposition(order):
        request.direct["varOrder"] = request.settings.pop("varOrder")
    reason = _why_direct(request)
    for name, word in request.given.items():
        if reason and FLAGS[name].reader == "tb2lp":
            raise OptionError(f"{word} cannot work with {reason}, which Toulbar2 handles alone")

    console = Console(request.verbosity, request.json)
    console.say(f"c tb2lp  version : {__version__}")
    if request.conflict:
        return _conflict(request, console)
    try:
        result = _solve(request, reason, console)
    finally:
        console.clear()
    if request.json:
        print(_json(request, result, time.perf_counter() - console.started), flush=True)
    if request.plot is not None:
        result.plot(request.plot)
    console.say("end.")
    return result


def _conflict(request: Request, console: Console) -> Result:
    from tb2lp.cli.conflict import report_conflict

    announce(*request.problems[0], console)
    result = report_conflict(
        read_model(*request.problems[0], request.precision, request.encoding), request, console
    )
    console.say("end.")
    return result


def _solve(request: Request, reason: str | None, console: Console) -> Result:
    model = None
    if reason is None:
        announce(*request.problems[0], console)
        model = read_model(*request.problems[0], request.precision, request.encoding)
        readers = {FLAGS[name].reader: word for name, word in request.given.items()}
        reason = None if model.functions or "tb2lp" in readers else readers.get("either")
    for name, word in request.given.items():
        if FLAGS[name].idle and not (reason and FLAGS[name].works_alone):
            warn(f"tb2lp: {word} has no effect: {FLAGS[name].idle}")
    with ExitStack() as held:
        if reason is not None:
            from tb2lp.cli.direct import direct_run

            backend, report = direct_run(request, reason, model, console, held)
        else:
            assert model is not None
            if (answer := prepare(model, request, console)) is not None:
                return answer
            backend, report = conjoined_run(model, request, console, held)
        result = backend.run()
        console.clear()
        report(result)
    return result


def _why_direct(request: Request) -> str | None:
    """Return what in the request needs Toulbar2's own reader and search, if anything does."""
    kind = request.problems[0][1]
    reasons = [f"a .{kind} file"] * (kind not in OWN_FORMATS)
    reasons += [word for name, word in request.given.items() if FLAGS[name].reader == "toulbar2"]
    reasons += [request.direct[name] for name in ("varOrder", "clusterFile") if name in request.direct]
    reasons += ["several problem files"] * (len(request.problems) > 1)
    reasons += ["saving after preprocessing"] * (abs(request.dump_form) in (2, 4))
    if request.options.get("all_solutions") and request.settings.get("btdMode"):
        reasons.append("counting by tree decomposition (-a with -B)")
    return reasons[0] if reasons else None


def _check_request(request: Request) -> None:
    """Refuse, before any long work, what would have no effect and what could not be saved."""
    kind = request.problems[0][1]
    formats = {
        "-precision": ("cfn", "uai", "lg", "opb", "wbo", "lp", "qpbo"),
        "--encoding": OWN_FORMATS,
        "-logz": ("uai", "lg"),
        "-sigma": ("uai", "lg"),
        "-qpmult": ("qpbo",),
        "-card": ("opb", "wbo", "lp"),
    }
    for name, kinds in formats.items():
        if name in request.given and kind not in kinds:
            raise OptionError(f"{request.given[name]} has no effect on a .{kind} file")
    if request.evidence is not None and kind not in ("uai", "lg"):
        raise OptionError(f"{request.evidence}: evidence goes with a .uai or .LG file")
    for name in ("-logz", "-D"):
        if name in request.given and (request.json or request.plot):
            raise OptionError(f"{name} yields no solution and no bound for --json or --plot to report")
    if request.conflict and (
        other := next((name for name in request.given if name not in WITH_CONFLICT), None)
    ):
        raise OptionError(f"{request.given[other]} has no effect with --conflict")
    if request.conflict and request.start_file is not None:
        raise OptionError(f"{request.start_file} has no effect with --conflict")
    if request.dump_path is not None and not request.dump_form:
        raise OptionError("--save names the file of -z; add -z")
    if request.start_file is not None and request.restrictions is not None:
        raise OptionError(f"{request.start_file} cannot be combined with {request.given['-x']}")
    if request.plot is not None:
        check_plot(request.plot)
        _check_writable(request.plot)
    if request.write_form:
        _check_writable(request.write_path)
    if request.dump_form:
        _check_writable(request.dump_target)


def _check_writable(name: str) -> None:
    path = Path(name)
    place = path if path.exists() and not path.is_file() else path.resolve().parent
    if path.is_dir() or not os.access(place, os.W_OK):
        code = errno.EISDIR if path.is_dir() else errno.EACCES if place.exists() else errno.ENOENT
        raise OSError(code, f"cannot be written: {os.strerror(code)}", name)


def _json(request: Request, result: Result, seconds: float) -> str:
    """Return the JSON object. Costs are written digit for digit, which `json` does not do for decimals."""
    costs = {
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "root_lower_bound": result.root_lower_bound,
    }
    others = {
        "solution": result.solution,
        "backtracks": result.stats.backtracks,
        "nodes": result.stats.nodes,
        "lp_solves": result.stats.lp_solves,
        "lp_seconds": round(result.stats.lp_seconds, 6),
        "seconds": round(seconds, 6),
    }
    if request.options.get("all_solutions"):
        others["solution_count"] = result.solution_count
    members = [
        f'"status": "{result.status}"',
        *(f'"{key}": {"null" if cost is None else cell(cost)}' for key, cost in costs.items()),
        *(f'"{key}": {json.dumps(value)}' for key, value in others.items()),
    ]
    return f"{{{', '.join(members)}}}"
