"""Measures how soon large models stop: `python -m benchmarks.stopping [WORD ...]`.

Each row has the worst overrun of several time limits, and the worst delay after Ctrl-C at several moments.
A command is timed from the start of its process to its end. Words keep the rows that have them all.
"""

from __future__ import annotations

import argparse
import functools
import importlib.util
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeAlias

import tb2lp
from benchmarks.large import MODELS
from benchmarks.markdown import table
from tb2lp.execution.errand import has_stragglers

LIMITS = (0.2, 1.2, 3.5)
MOMENTS = (0.7, 2.5)

Trial: TypeAlias = Callable[[float | None, float | None], float]
"""Takes a time limit or else the moment of Ctrl-C, and returns the seconds that the run took."""


def called(call: Callable[[float | None], object]) -> Trial:
    """Return the trial of a call in this process, which takes the time limit."""

    def trial(limit: float | None, moment: float | None) -> float:
        start = time.perf_counter()
        signal.setitimer(signal.ITIMER_REAL, moment or 0)
        try:
            call(limit)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
        seconds = time.perf_counter() - start
        while has_stragglers():
            time.sleep(0.01)
        return seconds

    return trial


def command(path: Path, flag: Callable[[float], str] = "-timer={}".format) -> Trial:
    """Return the trial of the command on a file."""

    def trial(limit: float | None, moment: float | None) -> float:
        words = [sys.executable, "-m", "tb2lp", str(path), *([] if limit is None else [flag(limit)])]
        start = time.perf_counter()
        with subprocess.Popen(words, stdout=subprocess.DEVNULL) as child:
            with suppress(subprocess.TimeoutExpired):
                child.wait(moment)
            child.send_signal(signal.SIGINT)
        if child.returncode not in (0, 130):
            raise SystemExit(f"{words} ended with the status {child.returncode}")
        return time.perf_counter() - start

    return trial


def _triples(scale: float, variables: int, count: int) -> Iterator[list[int]]:
    rng = random.Random(6)
    return (rng.sample(range(round(variables * scale)), 3) for _ in range(round(count * scale)))


def clauses_text(scale: float) -> Iterator[str]:
    """Yield a .wcnf file with a million clauses."""
    yield f"p wcnf {round(100_000 * scale)} {round(1_000_000 * scale)} 1000000000\n"
    for a, b, c in _triples(scale, 100_000, 1_000_000):
        yield f"{1 + a % 9} {a + 1} {-b - 1} {(c + 1) * (-1) ** b} 0\n"


def flatzinc_text(scale: float) -> Iterator[str]:
    """Yield a FlatZinc file that covers very many triples at the least cost."""
    names = [f"x{number}" for number in range(round(20_000 * scale))]
    yield from (f"var 0..3: {name};\n" for name in names)
    yield f"var 0..{3 * len(names)}: total :: output_var;\n"
    for a, b, c in _triples(scale, 20_000, 100_000):
        yield f"constraint int_lin_le([-1,-2,-1],[x{a},x{b},x{c}],-3);\n"
    yield f"constraint int_lin_eq([{'1,' * len(names)}-1],[{','.join(names)},total],0);\n"
    yield "solve minimize total;\n"


def _cpmpy(scale: float) -> Trial:
    import cpmpy

    from tb2lp.cpmpy import CPM_tb2lp

    x = cpmpy.intvar(0, 3, shape=round(5_000 * scale))
    rules = [x[a] + 2 * x[b] + x[c] >= 3 for a, b, c in _triples(scale, 5_000, 20_000)]
    solver = CPM_tb2lp(cpmpy.Model(rules, minimize=cpmpy.sum(x)))
    return called(lambda limit: solver.solve(time_limit=limit))


def rows(scale: float, folder: Path, held: ExitStack) -> Iterator[tuple[str, str, Callable[[], Trial]]]:
    """Yield each model's name and way in, with what sets up its trial."""
    model = functools.lru_cache(maxsize=1)(lambda name: MODELS[name](scale))

    def solving(name: str, **options: Any) -> Trial:
        solve = functools.partial(model(name).solve, **options)
        return called(lambda limit: solve(time_limit=limit))

    def conflict(name: str) -> Trial:
        find = model(name).find_conflict
        return called(lambda limit: find(time_limit=limit))

    def resumable() -> Trial:
        solve, paths = model("ward").solve, (folder / f"{number}.json" for number in range(10**6))
        return called(lambda limit: solve(time_limit=limit, workers=2, checkpoint=next(paths)))

    def on_cluster() -> Trial:
        client: Any = importlib.import_module("distributed").Client
        cluster = client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
        return solving("ward", client=held.enter_context(cluster))

    def saved(name: str, extension: str) -> Trial:
        model(name).write(path := folder / f"{name}.{extension}")
        return command(path)

    def written(name: str, lines: Iterator[str], *flag: Callable[[float], str]) -> Trial:
        (folder / name).write_text("".join(lines))
        return command(folder / name, *flag)

    yield "ward", "solve", lambda: solving("ward")
    yield "ward", "partial start", lambda: solving("ward", initial_solution={"duty[0,0]": "off"})
    yield "ward", "workers, checkpoint", resumable
    yield "ward", "command, .cfn", lambda: saved("ward", "cfn")
    yield "talks", "solve", lambda: solving("talks")
    yield "talks", "find_conflict", lambda: conflict("talks")
    yield "exams", "diversity", lambda: solving("exams", all_solutions=9, diversity=5)
    yield "tables", "solve", lambda: solving("tables")
    yield "tables", "command, .wcsp", lambda: saved("tables", "wcsp")
    yield "rules", "solve", lambda: solving("rules")
    yield "automaton", "edgac", lambda: solving("automaton", consistency="edgac")
    yield "grammar", "solve", lambda: solving("grammar")
    yield "clauses", "command, .wcnf", lambda: written("clauses.wcnf", clauses_text(scale))
    milliseconds = "--time-limit={:.0f}".format
    yield (
        "cover",
        "command, .fzn",
        lambda: written("cover.fzn", flatzinc_text(scale), lambda limit: milliseconds(1000 * limit)),
    )
    if importlib.util.find_spec("cpmpy"):
        yield "cover", "CPMpy", lambda: _cpmpy(scale)
    if importlib.util.find_spec("distributed"):
        yield "ward", "Dask client", on_cluster


def worst(trial: Trial, limits: Sequence[float], moments: Sequence[float]) -> tuple[float, float]:
    """Return the worst overrun and the worst delay. A run that ends sooner has none."""
    overruns = [trial(limit, None) - limit for limit in limits]
    delays = [trial(None, moment) - moment for moment in moments]
    return max([0, *overruns]), max([0, *delays])


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD")
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on the size of the models")
    parser.add_argument("--limits", type=float, nargs="*", default=LIMITS, metavar="SECONDS")
    parser.add_argument("--moments", type=float, nargs="*", default=MOMENTS, metavar="SECONDS")
    asked = parser.parse_args(argv)
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Were it ignored, the commands would ignore it.
    tb2lp.Model().solve()  # It loads the solvers.
    print(table(("Model", "Way in", "Overrun (s)", "After Ctrl-C (s)"), ()), flush=True)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as held:
        for name, way, set_up in rows(asked.scale, Path(folder), held):
            if all(word in f"{name} {way}" for word in asked.words):
                overrun, delay = worst(set_up(), asked.limits, asked.moments)
                print(f"| {name} | {way} | {overrun:.2f} | {delay:.2f} |", flush=True)


if __name__ == "__main__":
    main()
