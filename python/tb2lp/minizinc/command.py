"""The command on a .fzn file, with the flags that MiniZinc gives to every solver."""

from __future__ import annotations

import argparse
import atexit
import gc
import math
import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from tb2lp.minizinc import flags as flag_table
from tb2lp.options import OptionKeywords
from tb2lp.rendering.live import write
from tb2lp.util.garbage import collector_paused
from tb2lp.util.stopping import Stopped, heeding

if TYPE_CHECKING:
    from tb2lp.minizinc.assembly import FlatModel

_GRACE = 0.4
"""Seconds after the time limit at which the best solution is printed, even if the search has not ended."""


def run_flatzinc(argv: Sequence[str]) -> None:
    """Solve the file in `argv`. After Ctrl-C or the time limit, the best solution so far is printed."""
    start, parser = time.perf_counter(), flag_table.parser()
    flags = parser.parse_args(argv)
    if flags.help:
        write(sys.stdout, parser.format_help())
        return
    written = False

    def answer(text: str) -> None:
        nonlocal written
        written = True
        write(sys.stdout, text)

    with collector_paused():
        try:
            _solve(flags, start, answer)
        except (KeyboardInterrupt, Stopped):  # The search takes its own, so this came before it or after.
            if not written:
                answer("=====UNKNOWN=====\n")
        _put_off_collecting()


def _put_off_collecting() -> None:
    """Freeing the terms of a large model takes seconds, which a process that is about to end can spare."""
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    if not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()  # Now they are old, and wait for a full collection.


def _solve(flags: argparse.Namespace, start: float, answer: Callable[[str], None]) -> None:
    from tb2lp.minizinc import output  # These load the solvers.
    from tb2lp.minizinc.reader import read_flatzinc
    from tb2lp.translation.judging import Outcome
    from tb2lp.translation.solving import Solving

    deadline = start + flags.time_limit / 1000 if flags.time_limit else math.inf
    with heeding(lambda: time.perf_counter() > deadline):
        model = read_flatzinc(flags.file)
    if model.warning:
        _warn(model.warning)
    log = output.Log(model, _warn if flags.verbose else None, lambda: time.perf_counter() - start)
    if flags.free_search:
        model.program.search.clear()
    optimising = model.program.objective is not None
    several = flags.all_solutions or flags.num_solutions not in (None, 1)
    at_once = several or flags.intermediate or flags.num_solutions == 1

    printer = output.Printer(model, answer)

    def found(outcome: Outcome) -> bool:
        printer.hold(outcome.values)
        if at_once:
            printer.flush()
        return bool(outcome.solutions == flags.num_solutions)

    options = _options(flags, model)
    if flags.verbose:
        options["on_progress"] = log.progress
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
    answer(last)
    log.end(outcome)
    if outcome.warning:
        _warn(outcome.warning)


def _options(flags: argparse.Namespace, model: FlatModel) -> OptionKeywords:
    options = OptionKeywords(
        workers=max(1, flags.parallel),
        seed=flags.random_seed % 2**31,
        consistency=flags.consistency,
        conjoin=flags.conjoin,
        tables=flags.tables,
        disable=flags.disable,
    )
    if model.program.objective is not None:
        options["absolute_gap"] = flags.absolute_gap // abs(model.unit)
        options["relative_gap"] = float(flags.relative_gap)
    return options


def _warn(text: str) -> None:
    write(sys.stderr, f"tb2lp: {text}\n")
