"""Measures reading: `python -m benchmarks.reading tables|scaling|flatzinc [FILE...]`.

`tables` runs the whole command beside stock pytoulbar2 on table-only files that are easy to solve.
`scaling` reads and posts car sequencing at two sizes.
`flatzinc` times each step from these files, or from a roster, to a network.
Each run has its own process, and the fastest counts.
"""

from __future__ import annotations

import argparse
import itertools
import os
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

SHAPES = {"few large": 300, "many small": 4}
"""The domain size of each kind of file."""

_STOCK = """
import sys, pytoulbar2
problem = pytoulbar2.CFN()
problem.Read(sys.argv[1])
print("Optimum:", int(problem.Solve()[1]))
"""

_WRITE_CARS = """
import sys
from benchmarks.families import build
build(f"cars {sys.argv[1]}", 1).write(sys.argv[2])
"""

_READ_AND_POST = """
import os, sys, time, tb2lp
from tb2lp.toulbar2.session import Session

def post_and_leave(*arguments, post=Session._post):
    post(*arguments)
    print(time.process_time() - start, flush=True)
    os._exit(0)

Session._post = post_and_leave
start = time.process_time()
tb2lp.read(sys.argv[1]).solve()
"""

_WRITE_ROSTER = """
import sys
from benchmarks.growth.translating import flat_roster
with open(sys.argv[1], "w") as file:
    file.writelines(f"{item};\\n" for item in flat_roster(100, 100))
"""

_TRANSLATE = """
import gc, math, os, sys, time
from tb2lp.minizinc.reader import read_flatzinc
from tb2lp.translation.finite_domain import FiniteDomainSearch
from tb2lp.translation.posting import Posting
from tb2lp.translation.presolve import Presolved
from tb2lp.util.stopping import check_stop, heeding

def timed(step, *arguments, **keywords):
    start, made = time.process_time(), step(*arguments, **keywords)
    print(time.process_time() - start, flush=True)
    return made

gc.disable()
with heeding(lambda: time.perf_counter() > math.inf):
    model = timed(read_flatzinc, sys.argv[1])
    presolved = timed(Presolved, model.program, enumerating=False, floored=True)
    search = timed(FiniteDomainSearch, presolved.program, presolved.ceiling, 0)
    posting = timed(Posting, presolved.program, check_stop, lazy=True)
os._exit(0)
"""


class Run(NamedTuple):
    """What one process took, in processor time and peak memory, and what it printed."""

    seconds: float
    megabytes: float
    output: str


def measure(arguments: Sequence[str | Path], repeats: int) -> Run:
    """Return the fastest of several runs of Python. This process stays small, since its size counts too."""
    runs = []
    for _ in range(repeats):
        with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as child:
            assert child.stdout is not None
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"a run failed: {arguments}")
        runs.append(Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output))
    return min(runs)


def random_tables(size: int, format: str) -> Iterator[tuple[int, str]]:
    """Yield a table between each even and each odd variable, after the number of variables so far.

    The values 0 cost nothing, and a unary table forbids all others: the first propagation solves the problem.
    """
    rng = random.Random(0)
    pairs = list(itertools.product(range(size), repeat=2))
    for last in itertools.count():
        if format == "cfn":
            yield last + 1, f'"u{last}": {{"scope": ["x{last}"], "defaultcost": "inf", "costs": [0, 0]}}'
        else:
            yield last + 1, f"1 {last} 1000000000 1\n0 0"
        for first in range(1 - last % 2, last, 2):
            costs = [0, *rng.choices(range(1, 100), k=len(pairs) - 1)]
            if format == "cfn":
                yield last + 1, f'"f{first}_{last}": {{"scope": ["x{first}", "x{last}"], "costs": {costs}}}'
            else:
                rows = "".join(f"\n{a} {b} {cost}" for (a, b), cost in zip(pairs, costs, strict=True))
                yield last + 1, f"2 {first} {last} 0 {len(pairs)}{rows}"


def write_tables(path: Path, size: int, megabytes: float) -> int:
    """Write a file of tables of about this size, and return their number."""
    format = path.suffix[1:]
    source = random_tables(size, format)
    variables = count = written = 0
    with tempfile.TemporaryFile("w+") as body, path.open("w") as file:
        while written < megabytes * 1e6:
            variables, table = next(source)
            written += body.write((",\n" if count and format == "cfn" else "\n") + table)
            count += 1
        if format == "cfn":
            domains = ", ".join(f'"x{index}": {size}' for index in range(variables))
            file.write('{"problem": {"name": "tables", "mustbe": "<1000000000"},\n')
            file.write(f'"variables": {{{domains}}},\n"functions": {{')
        else:
            file.write(f"tables {variables} {size} {count} 1000000000\n" + f"{size} " * variables)
        body.seek(0)
        file.writelines(body)
        file.write("\n}}\n" if format == "cfn" else "\n")
    return count


def tables(folder: Path, megabytes: float, repeats: int) -> None:
    """Print our time and memory beside stock's."""
    print("| File | Tables | tb2lp | Stock | Time ratio | Memory ratio |\n|---|---|---|---|---|---|")
    for (shape, size), format in itertools.product(SHAPES.items(), ("wcsp", "cfn")):
        path = folder / f"tables.{format}"
        count = write_tables(path, size, megabytes)
        ours, stock = (measure([*command, path], repeats) for command in (("-m", "tb2lp"), ("-c", _STOCK)))
        if not all(re.search(r"Optimum: 0\b", run.output) for run in (ours, stock)):
            raise SystemExit(f"the optimum of {shape} tables is not 0")
        both = " | ".join(f"{run.seconds:.2f} s, {run.megabytes:.0f} MB" for run in (ours, stock))
        ratios = f"{ours.seconds / stock.seconds:.2f} | {ours.megabytes / stock.megabytes:.2f}"
        print(f"| .{format}, {shape} | {count} | {both} | {ratios} |", flush=True)


def scaling(folder: Path, repeats: int) -> None:
    """Print the cost of reading and posting `cars 4000` against that of `cars 400`."""
    print("| Format | cars 400 | cars 4000 | Time ratio | Memory ratio |\n|---|---|---|---|---|")
    for format in ("wcsp", "cfn"):
        runs = []
        for size in ("400", "4000"):
            path = folder / f"cars.{format}"
            measure(["-c", _WRITE_CARS, size, path], 1)
            run = measure(["-c", _READ_AND_POST, path], repeats)
            runs.append(run._replace(seconds=float(run.output)))
        small, large = runs
        both = " | ".join(f"{run.seconds:.2f} s, {run.megabytes:.0f} MB" for run in runs)
        ratios = f"{large.seconds / small.seconds:.1f} | {large.megabytes / small.megabytes:.1f}"
        print(f"| .{format} | {both} | {ratios} |", flush=True)


def flatzinc(folder: Path, paths: Sequence[Path], repeats: int) -> None:
    """Print the seconds of each step of a translation."""
    if not paths:
        paths = [folder / "roster.fzn"]
        measure(["-c", _WRITE_ROSTER, *paths], 1)
    print("| File | MB | Reading | Presolve | Finite-domain search | Posting | Memory |\n" + "|---" * 7 + "|")
    for path in paths:
        run = measure(["-c", _TRANSLATE, path], repeats)
        steps = " | ".join(f"{float(seconds):.2f} s" for seconds in run.output.split())
        size = path.stat().st_size / 1e6
        print(f"| {path.name} | {size:.1f} | {steps} | {run.megabytes:.0f} MB |", flush=True)


def main() -> None:
    """Run the measurement that the command line names."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reading", description=__doc__)
    parser.add_argument("measurement", choices=("tables", "scaling", "flatzinc"))
    parser.add_argument("files", nargs="*", type=Path, help="the files of FlatZinc")
    parser.add_argument("--megabytes", type=float, default=50, help="size of each table-only file")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each command")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.measurement == "tables":
            tables(Path(folder), options.megabytes, options.repeats)
        elif options.measurement == "flatzinc":
            flatzinc(Path(folder), options.files, options.repeats)
        else:
            scaling(Path(folder), options.repeats)


if __name__ == "__main__":
    main()
