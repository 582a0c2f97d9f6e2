"""HiGHS as a solver of MiniZinc, which Debian's build lacks. It reads FlatZinc as `-G linear` writes it."""

from __future__ import annotations

import argparse
import math
import re
import sys
import threading
import time
from pathlib import Path
from typing import Any

import highspy

_DECLARATION = re.compile(r"(array \[.*?\] of )?(?:var )?(.*?): (\w+)(.*?)(?: = (.*))?")
_ROW = re.compile(r"constraint (?:int|float)_lin_(eq|le)\((\[.*?\]|\w+),(\[.*?\]|\w+),(.*?)\).*")
_PAIR = re.compile(r"constraint (?:(?:int|float|bool)_(eq|le)|int2float|bool2int)\((.*?),(.*?)\).*")
_GOAL = re.compile(r"solve .*?(?:satisfy|(minimize|maximize) (\S+))")
_SECONDS_TO_PRINT = 0.5


class Flat:
    """Passes a file's items to `highs`. A constant in a variable's place gets a fixed column."""

    def __init__(self, highs: Any, text: str) -> None:
        self.highs = highs
        self._columns: dict[str, int] = {}
        self._arrays: dict[str, list[str]] = {}
        self._outputs: list[tuple[str, bool, list[str], list[str]]] = []
        self.optimises = False
        for line in text.splitlines():
            self._item(line.removesuffix(";"))

    def _item(self, line: str) -> None:
        if row := _ROW.fullmatch(line):
            self._row(row[1], self._list(row[2]), self._list(row[3]), float(row[4]))
        elif pair := _PAIR.fullmatch(line):
            self._row(pair[1] or "eq", ["1", "-1"], [pair[2], pair[3]], 0)
        elif goal := _GOAL.fullmatch(line):
            self.optimises = goal[1] is not None
            if self.optimises:
                self.highs.changeColCost(self._column(goal[2]), 1)
                (self.highs.setMinimize if goal[1] == "minimize" else self.highs.setMaximize)()
        elif line.startswith(("var ", "array ")) and (declared := _DECLARATION.fullmatch(line)):
            self._declare(*declared.groups())
        elif line and not line.startswith(("%", "predicate ")):
            sys.exit(f"not linear: {line[:80]}")

    def _declare(self, array: str | None, kind: str, name: str, notes: str, value: str | None) -> None:
        if array:
            self._arrays[name] = self._list(value or "[]")
        else:
            ends = {"bool": "0..1", "int": "-inf..inf", "float": "-inf..inf"}.get(kind, kind).split("..")
            self._columns[name] = self._new(*map(float, ends))
            if kind != "float" and "." not in ends[0]:
                self.highs.changeColIntegrality(self._columns[name], highspy.HighsVarType.kInteger)
            if value is not None:
                self._row("eq", ["1", "-1"], [name, value], 0)
        if shown := re.search(r"output_var|output_array\(\[(.*?)\]\)", notes):
            axes = shown[1].split(",") if array else []
            self._outputs.append((name, kind == "bool", axes, self._arrays.get(name, [name])))

    def _list(self, text: str) -> list[str]:
        return [*filter(None, text[1:-1].split(","))] if text[0] == "[" else self._arrays[text]

    def _new(self, low: float, high: float) -> int:
        self.highs.addVar(low, high)
        return len(self._columns)

    def _column(self, word: str) -> int:
        if word not in self._columns:
            value = float({"false": 0, "true": 1}.get(word, word))
            self._columns[word] = self._new(value, value)
        return self._columns[word]

    def _row(self, relation: str, factors: list[str], words: list[str], side: float) -> None:
        terms: dict[int, float] = {}
        for column, factor in zip(map(self._column, words), factors, strict=True):
            terms[column] = terms.get(column, 0) + float(factor)
        self.highs.addRow(
            side if relation == "eq" else -math.inf, side, len(terms), [*terms], [*terms.values()]
        )

    def solution(self, point: Any) -> str:
        """Return a point in MiniZinc's output protocol."""
        lines = []
        for name, boolean, axes, words in self._outputs:
            values = [round(point[self._columns[word]]) if word in self._columns else word for word in words]
            shown = ", ".join(str(bool(one) if boolean and one in (0, 1) else one).lower() for one in values)
            lines.append(
                f"{name} = " + (f"array{len(axes)}d({', '.join(axes)}, [{shown}]);" if axes else f"{shown};")
            )
        return "\n".join([*lines, "----------"])


def main() -> None:
    start, parser = time.perf_counter(), argparse.ArgumentParser()
    parser.add_argument("file", type=Path)
    parser.add_argument("-r", type=int, default=0)
    parser.add_argument("-t", type=float, default=math.inf)
    parser.add_argument("-s", action="store_true")
    flags = parser.parse_args()
    highs = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "random_seed": flags.r,
    }.items():
        highs.setOptionValue(name, value)
    flat = Flat(highs, flags.file.read_text())
    left = flags.t / 1000 - (time.perf_counter() - start)
    highs.setOptionValue("time_limit", max(0.0, left - _SECONDS_TO_PRINT))
    # HiGHS may overrun its limit and be killed. Only the last is printed, as MiniZinc is slow to read each.
    found: list[str] = []
    highs.cbMipImprovingSolution += lambda event: found.append(flat.solution(event.data_out.mip_solution))
    overdue = threading.Timer(min(left, 1e9), lambda: print(*found[-1:], flush=True))
    overdue.start()
    highs.run()
    overdue.cancel()
    info, status = highs.getInfo(), highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        print("=====UNSATISFIABLE=====")
    elif info.primal_solution_status == highspy.kSolutionStatusFeasible:
        print(flat.solution(highs.getSolution().col_value))
        if flat.optimises and status == highspy.HighsModelStatus.kOptimal:
            print("==========")
        elif flat.optimises and math.isfinite(info.mip_dual_bound):
            print(f"%%%mzn-stat: objectiveBound={round(info.mip_dual_bound)}\n%%%mzn-stat-end")


if __name__ == "__main__":
    main()
