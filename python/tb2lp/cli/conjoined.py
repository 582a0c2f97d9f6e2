"""Solves a .wcsp or .cfn problem with `Model.solve`."""

from __future__ import annotations

import dataclasses
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tb2lp.cli.console import Console
from tb2lp.cli.flags import MOST_DIVERSE
from tb2lp.cli.problem import NO_SEARCH, announce_saved, save_model
from tb2lp.cli.request import Request
from tb2lp.cli.side_files import restrict
from tb2lp.cli.solution_reader import read_solution
from tb2lp.cli.solutions import solution_file
from tb2lp.cli.transcript import Transcript
from tb2lp.costs import Cost, digits_of, to_cost, to_number
from tb2lp.display import explain
from tb2lp.display.layout import cell, printable
from tb2lp.errors import OptionError
from tb2lp.model import Model
from tb2lp.options import OptionKeywords
from tb2lp.result import Progress, Result, Solution


def solve_conjoined(model: Model, request: Request, console: Console, started: float) -> Result:
    """Search or save the problem, and print Toulbar2's lines."""
    if request.direct.keys() & {"incop_cmd", "pils_cmd"}:
        request.options["local_search_first"] = True
    if "divBound" in request.direct:
        request.options["diversity"] = request.direct["divBound"]
        request.options["all_solutions"] = min(
            MOST_DIVERSE, request.options.get("all_solutions") or MOST_DIVERSE
        )
    transcript = Transcript(model, request, console, started)
    transcript.read()
    if request.restrictions is not None:
        restrict(model, request.restrictions)
    options = request.options.copy()
    if request.start_file is not None:
        evaluation = _start_from(request.start_file, model, request, options, console)
        if request.evaluate_only:
            return _explained(model, evaluation, request, console)
    if request.dump_form:
        model.bound = _best(model, model.bound, options.get("upper_bound"))
        save_model(model, request)
        announce_saved(request, console)
        return NO_SEARCH

    unit = 10 ** (model.precision or 0)
    thresholds = {name: max(int(cost * unit), 1) for name, cost in request.thresholds.items()}
    options["toulbar2"] = request.settings | thresholds
    with _client(request.scheduler) as options["client"], solution_file(model, request) as file:

        def on_solution(solution: Solution) -> bool:
            file.add(solution.solution)
            transcript.solution(solution)
            goal = request.good_enough
            return goal is not None and (solution.cost >= goal if model.maximize else solution.cost <= goal)

        def on_progress(progress: Progress) -> None:
            file.save()
            transcript.progress(progress)

        options["on_solution"], options["on_progress"] = on_solution, on_progress
        if limit := options.get("time_limit"):
            options["time_limit"] = max(limit - (time.monotonic() - started), 0)
        result = model.solve(**options)
        if result.solution is not None and not options.get("all_solutions"):
            file.add(result.solution)  # It may come from a checkpoint or a .sol file, unannounced.
    transcript.end(result)
    return _explained(model, result, request, console)


def _explained(model: Model, result: Result, request: Request, console: Console) -> Result:
    if request.explain:
        console.show(explain(model, result))
    return result


def _start_from(
    path: str, model: Model, request: Request, options: OptionKeywords, console: Console
) -> Result:
    """Put the solution in the file `path` into `options`, and return it as a result of its own."""
    positions = read_solution(path, model)
    values = [variable.domain[at] for variable, at in zip(model.variables, positions, strict=True)]
    if model.native_functions and not (request.start_as_bound or request.evaluate_only):
        options["initial_solution"] = values
        return NO_SEARCH
    cost = model.cost(values)
    bound = _best(model, model.bound, options.get("upper_bound"))
    if math.isinf(cost) or _best(model, cost, bound) == bound:
        console.say(f" Input complete assignment {printable(path)} is not a valid solution!")
        if not (request.start_as_bound or request.options.get("all_solutions")):
            options["initial_solution"] = values  # It is repaired.
        return NO_SEARCH
    number = to_number(cost, max(model.precision or 0, digits_of(cost)))
    console.say(f" Input solution cost: {cell(number)} (nb. of unassigned variables: 0)")
    if request.start_as_bound:
        options["upper_bound"] = cost
    else:
        options["initial_solution"] = values
    return dataclasses.replace(NO_SEARCH, status="feasible", cost=number, solution=tuple(positions))


def _best(model: Model, *costs: object) -> Cost | None:
    """Return the best of the `costs` that are not None."""
    given = [to_cost(cost) for cost in costs if cost is not None]
    return max(given, default=None) if model.maximize else min(given, default=None)


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    """Yield a client of the Dask scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise OptionError(
            "--scheduler needs distributed; install it, or tb2lp with its extra [cluster]"
        ) from None
    connect: Any = distributed.Client
    try:
        client = connect(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OptionError(f"--scheduler: cannot reach {address}: {error}") from None
    with client:
        yield client
