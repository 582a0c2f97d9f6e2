"""The command on a .fzn file, with the flags that MiniZinc gives to every solver."""

from __future__ import annotations

import argparse
import math
import sys
import threading
import time
from collections.abc import Sequence
from typing import NoReturn

from tb2lp.errors import OptionError
from tb2lp.options import OptionKeywords
from tb2lp.plan.garbage import collector_paused
from tb2lp.rendering.live import write

_GRACE = 0.4
"""Seconds after the time limit at which the best solution is printed, even if the search has not ended."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise OptionError(f"{message}; tb2lp model.fzn --help lists the flags for FlatZinc")


def _parser() -> _Parser:
    parser = _Parser(prog="tb2lp", description="Solves a FlatZinc model.", add_help=False, allow_abbrev=False)
    add = parser.add_argument
    add("file", metavar="MODEL.fzn")
    add("-a", "--all-solutions", action="store_true", help="print all solutions, or each better one")
    add("-i", "--intermediate", action="store_true", help="print each better solution, not only the best")
    add("-n", "--num-solutions", type=natural, metavar="N", help="as -a, but stop after N; 0 means all")
    add("-f", "--free-search", action="store_true", help="ignore search annotations")
    add("-p", "--parallel", type=natural, default=1, metavar="N", help="search with N processes")
    add("-r", "--random-seed", type=int, default=1, metavar="N", help="seed the heuristics")
    add("-s", "--statistics", action="store_true", help="print statistics at the end")
    add(
        "-t",
        "--time-limit",
        type=natural,
        default=0,
        metavar="MS",
        help="stop after MS milliseconds; 0 means never",
    )
    add("-h", "--help", action="store_true", help="print this text")
    return parser


def natural(word: str) -> int:
    """Return a flag's number. The parser's error shows this function's name."""
    if not 0 <= (number := int(word)) < 2**63:
        raise ValueError
    return number


def run_flatzinc(argv: Sequence[str]) -> None:
    """Solve the file in `argv`. After Ctrl-C or the time limit, the best solution so far is printed."""
    start, parser = time.perf_counter(), _parser()
    flags = parser.parse_args(argv)
    if flags.help:
        _write(parser.format_help())
        return
    try:
        _solve(flags, start)
    except KeyboardInterrupt:  # The search takes its own, so this one came before it.
        _write("=====UNKNOWN=====\n")


@collector_paused()
def _solve(flags: argparse.Namespace, start: float) -> None:
    from tb2lp.minizinc import output  # These load the solvers.
    from tb2lp.minizinc.reader import read_flatzinc
    from tb2lp.translation.judging import Outcome
    from tb2lp.translation.solving import Solving

    deadline = start + flags.time_limit / 1000 if flags.time_limit else math.inf

    def checkpoint() -> None:
        if time.perf_counter() > deadline:
            raise KeyboardInterrupt

    model = read_flatzinc(flags.file, checkpoint)
    if flags.free_search:
        model.program.search.clear()
    optimising = model.program.objective is not None
    several = flags.all_solutions or flags.num_solutions not in (None, 1)
    at_once = several or flags.intermediate or flags.num_solutions == 1

    printer = output.Printer(model, _write)

    def found(outcome: Outcome) -> bool:
        printer.hold(outcome.values)
        if at_once:
            printer.flush()
        return bool(outcome.solutions == flags.num_solutions)

    options = OptionKeywords(workers=max(1, flags.parallel), seed=flags.random_seed % 2**31)
    if flags.time_limit:
        options["time_limit"] = max(0.0, deadline - time.perf_counter())
    shown = [term for one in model.outputs for term in one.terms] if several and not optimising else None
    # MiniZinc kills a solver that overruns its limit by a second, as the set-up of a large LP can.
    overdue = threading.Timer(min(deadline + _GRACE - time.perf_counter(), 1e9), printer.flush)
    try:
        overdue.start()
        outcome = Solving(model.program, options, on_solution=found, distinct=shown, hint=model.hint).run()
    finally:
        overdue.cancel()
        printer.flush()
    last = output.ending(outcome, exhaustive=optimising or several)
    if flags.statistics:
        last += output.statistics_text(model, outcome, time.perf_counter() - start)
    _write(last)
    if outcome.warning:
        write(sys.stderr, f"tb2lp: {outcome.warning}\n")


def _write(text: str) -> None:
    write(sys.stdout, text)
