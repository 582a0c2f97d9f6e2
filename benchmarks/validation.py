"""tb2lp against stock on folders of .wcsp and .cfn files, such as toulbar2's validation files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from benchmarks import BenchmarkError
from benchmarks.markdown import figure, table
from benchmarks.runs import Run, by_instance
from benchmarks.solvers import OURS, STOCK

FACTOR, MARGIN = 1.5, 0.05
"""We may take this many times stock's seconds, plus this many."""

_SUFFIX = re.compile(r"\.(wcsp|cfn)(\.(gz|xz|bz2))?$", re.IGNORECASE)


def find_files(folders: Iterable[Path]) -> list[str]:
    files = []
    for folder in folders:
        found = [str(path.absolute()) for path in sorted(folder.glob("*")) if _SUFFIX.search(path.name)]
        if not found:
            raise BenchmarkError(f"{folder} holds no .wcsp or .cfn file")
        files += found
    return files


def published_optima(files: Iterable[str]) -> dict[str, float]:
    """Return the number in the .ub file beside each file that has one."""
    optima = {}
    for file in files:
        path = Path(_SUFFIX.sub(".ub", file))
        if path.exists():
            text = path.read_text()
            try:
                optima[file] = float(text) if "." in text else int(text)
            except ValueError:
                raise BenchmarkError(f"{path}: expected one number, found {text[:40]!r}") from None
    return optima


def too_slow(ours: Run, stock: Run) -> bool:
    return stock.finished and (not ours.finished or ours.seconds > FACTOR * stock.seconds + MARGIN)


def report(runs: Sequence[Run], published: Mapping[str, float]) -> str:
    rows, slow, met = [], 0, 0
    for (file, _), group in by_instance(runs).items():
        ours, stock = group[OURS.name], group[STOCK.name]
        slow += too_slow(ours, stock)
        met += ours.status == "optimal" and ours.cost == published.get(file)
        rows.append(
            [
                "/".join(Path(file).parts[-2:]),
                published.get(file, "-"),
                *(run.cost if run.status == "optimal" else run.status for run in (ours, stock)),
                *(figure(1000 * run.time) for run in (ours, stock)),
                "**slow**" if too_slow(ours, stock) else "",
            ]
        )
    return (
        f"Of {len(rows)} files, {slow} take tb2lp more than {FACTOR} times stock's time plus "
        f"{1000 * MARGIN:g} ms. It proves {met} of the {len(published)} published optima.\n\n"
    ) + table(["File", "Published", "tb2lp", "stock", "tb2lp ms", "stock ms", ""], rows)
