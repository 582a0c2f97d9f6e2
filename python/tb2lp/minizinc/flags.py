"""The flags of the command on FlatZinc: those that MiniZinc gives to every solver, and tb2lp's own."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, get_args

from tb2lp.errors import OptionError
from tb2lp.options import Consistency, Selection

STANDARD = ("-a", "-i", "-n", "-f", "-p", "-r", "-s", "-t", "-v")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise OptionError(f"{message}; tb2lp model.fzn --help lists the flags for FlatZinc")


def natural(word: str) -> int:
    """Return a flag's number. The parser's error shows this function's name, as it does the next ones'."""
    if not 0 <= (number := int(word)) < 2**63:
        raise ValueError
    return number


def amount(word: str) -> Fraction:
    """Return a flag's number, which is not negative."""
    if not 0 <= (number := float(word)) < math.inf:
        raise ValueError
    return Fraction(repr(number))


def names(word: str) -> list[str]:
    """Return the words between commas."""
    return [name for name in map(str.strip, word.split(",")) if name]


class Extra(NamedTuple):
    """A flag for the keyword of `Model.solve` of the same name. `kind` is its type in MiniZinc's words."""

    flag: str
    help: str
    kind: str
    default: str
    read: Callable[[str], Any] = str


def _choice(values: Any) -> str:
    return ":".join(["opt", *get_args(values)])


EXTRAS = (
    Extra("--absolute-gap", "stop once the bound is this close to the objective", "float", "0.0", amount),
    Extra(
        "--relative-gap", "stop once the bound is within this share of the objective", "float", "0.0", amount
    ),
    Extra("--consistency", "the tuned path, or a consistency of the paper", _choice(Consistency), "auto"),
    Extra("--conjoin", "which constraints share an LP", _choice(Selection), "auto"),
    Extra("--tables", "which tables join the LP", _choice(Selection), "auto"),
    Extra("--disable", "techniques to switch off, with commas between them", "string", "", names),
)


def parser() -> argparse.ArgumentParser:
    """Return a parser that raises `OptionError`."""
    made = _Parser(prog="tb2lp", description="Solves a FlatZinc model.", add_help=False, allow_abbrev=False)
    add = made.add_argument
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
    add("-v", "--verbose", action="store_true", help="report the progress on standard error")
    for extra in EXTRAS:
        choices = extra.kind.split(":")[1:] or None
        add(extra.flag, type=extra.read, choices=choices, default=extra.default, help=extra.help)
    add("-h", "--help", action="store_true", help="print this text")
    return made
