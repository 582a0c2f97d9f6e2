"""The options of a search, checked once."""

from __future__ import annotations

import datetime
import math
import numbers
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypedDict, cast, get_args

from tb2lp.algebra.costs import Cost, to_cost
from tb2lp.errors import ModelError, OptionError
from tb2lp.inputs.cells import described, exact_number, integer, is_flag
from tb2lp.inputs.containers import is_container
from tb2lp.result import Progress, Result, Solution
from tb2lp.util.suggestions import suggestion

Consistency: TypeAlias = Literal["auto", "gac", "fdgac", "edgac"]
Selection: TypeAlias = Literal["auto", "all", "none"]
Assignment: TypeAlias = Mapping[Any, Any] | Iterable[Any] | Result | Solution

TECHNIQUES = {
    "cuts": "cutting planes on the conjunction",
    "first-search": "a brief search before any cuts, which finishes easy models",
    "branching": "branching on learnt bound gains, started by probing",
    "presolve": "the rewriting of an LP with fewer rows and terms",
    "early-bounds": "bounds by a first-order method while a first LP takes long",
    "assignment": "the bound of an all-different with its pair tables",
    "hulls": "the bound over decision diagrams of the blocks, such as each person's days",
    "clause-learning": "clause learning, on the whole model and on neighbourhoods",
    "clusters": "the bound from the optima of small clusters of the model",
    "local-search": "every search for solutions beside the tree and clause learning",
    "block-search": "one of them: the re-solving of one block after another",
    "neighbourhood-search": "another: the exact search of parts of the best solution",
    "parts": "the search, apart, of the parts of a model that share no variable",
    "fast-resolve": "re-solving below Highs::run, from restored bases",
}
"""The parts of the tuned path that `disable` can switch off."""

_INTEGERS = {
    "backtrack_limit": (0, 2**63 - 1),
    "all_solutions": (0, 2**63 - 1),
    "diversity": (0, 2**31 - 1),
    "local_search_first": (0, 1),
    "verbose": (0, 1),
    "seed": (0, 2**31 - 1),
    "workers": (1, 4096),
}


class OptionKeywords(TypedDict, total=False):
    """The keywords of `Model.solve`, for type checkers. `Options` describes them."""

    consistency: Consistency
    conjoin: Selection
    tables: Selection
    time_limit: float | None
    backtrack_limit: int | None
    absolute_gap: Cost
    relative_gap: float
    upper_bound: Cost | None
    initial_solution: Assignment | None
    all_solutions: bool | int
    diversity: int
    local_search_first: bool
    seed: int
    on_solution: Callable[[Solution], object] | None
    on_progress: Callable[[Progress], object] | None
    toulbar2: Mapping[str, Any]
    disable: Collection[str]
    workers: int
    client: Any
    checkpoint: str | os.PathLike[str] | None
    parameters: Mapping[str, float] | None
    fixed: Assignment | None
    verbose: bool


@dataclass(frozen=True)
class Options:
    """How to search.

    consistency: "auto" is the tuned path; the others are the paper's relaxed consistencies.
    conjoin: group functions by overlap ("auto"), in one LP ("all"), or not at all ("none").
    tables: which tables join the LP.
    time_limit: wall-clock seconds.
    backtrack_limit: backtracks.
    absolute_gap, relative_gap: stop once the bound is this close to the cost, or within this share of it.
    upper_bound: accept only solutions strictly better than this.
    initial_solution: values to start from, for all variables or some; it is completed, and repaired.
    all_solutions: enumerate the solutions better than the bounds: all of them, or at most this many.
    diversity: with all_solutions, list only the best solution that differs from each earlier one in at
        least so many variables.
    local_search_first: have the searches for solutions go before the tree, however small the model.
    seed: for the randomised heuristics.
    on_solution: called with each new solution; returning True stops the search.
    on_progress: called about ten times a second.
    toulbar2: Toulbar2's own options, by their names in `pytoulbar2.pytb2.option`.
    disable: names from `TECHNIQUES`.
    workers: local processes that share the search.
    client: a `distributed.Client` whose workers share the search.
    checkpoint: a file that the search keeps up to date, and resumes from if it exists.
    parameters: advanced; values for names in `tb2lp.parameters.PARAMETERS`, which are no promise.
    fixed: values that some variables keep in this search.
    verbose: show the time, the cost and the bound on standard output.
    """

    consistency: Consistency = "auto"
    conjoin: Selection = "auto"
    tables: Selection = "auto"
    time_limit: float | None = None
    backtrack_limit: int | None = None
    absolute_gap: Cost = 0
    relative_gap: float = 0.0
    upper_bound: Cost | None = None
    initial_solution: Assignment | None = None
    all_solutions: bool | int = False
    seed: int = 1
    on_solution: Callable[[Solution], object] | None = None
    on_progress: Callable[[Progress], object] | None = None
    toulbar2: Mapping[str, Any] = field(default_factory=dict)
    disable: Collection[str] = ()
    workers: int = 1
    client: Any = None
    checkpoint: str | os.PathLike[str] | None = None
    diversity: int = 0
    local_search_first: bool = False
    parameters: Mapping[str, float] | None = None
    fixed: Assignment | None = None
    verbose: bool = False

    @staticmethod
    def from_keywords(keywords: OptionKeywords) -> Options:
        """Return the checked options; a misspelt keyword gets a suggestion."""
        for keyword in keywords:
            _check_choice("a keyword of solve", keyword, tuple(OptionKeywords.__annotations__))
        return Options(**keywords)

    def __post_init__(self) -> None:
        self._read_plainly()
        _check_choice("consistency", self.consistency, get_args(Consistency))
        _check_choice("conjoin", self.conjoin, get_args(Selection))
        _check_choice("tables", self.tables, get_args(Selection))
        if not is_container(self.disable):
            raise OptionError(f"disable takes a list of names, not {self.disable!r}")
        for technique in self.disable:
            _check_choice("a name in disable", technique, tuple(TECHNIQUES))
        for name in ("absolute_gap", "upper_bound"):
            if getattr(self, name) is not None:
                try:
                    object.__setattr__(self, name, to_cost(getattr(self, name), name))
                except ModelError as error:
                    raise OptionError(str(error)) from None
        if self.time_limit is not None:
            _check_range("time_limit", self.time_limit, numbers.Real, 0, math.inf)
        _check_range("absolute_gap", self.absolute_gap, numbers.Real, 0, 1e30)
        _check_range("relative_gap", self.relative_gap, numbers.Real, 0, 1e30)
        for name, (least, most) in _INTEGERS.items():
            if name != "backtrack_limit" or self.backtrack_limit is not None:
                _check_range(name, getattr(self, name), numbers.Integral, least, most)
        for name in ("on_solution", "on_progress"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise OptionError(f"{name} must be callable, not {getattr(self, name)!r}")
        if not isinstance(self.toulbar2, Mapping):
            raise OptionError(f"toulbar2 takes a dict of option names and values, not {self.toulbar2!r}")
        if not isinstance(self.parameters, Mapping | None):
            raise OptionError(f"parameters takes a dict of names and values, not {self.parameters!r}")
        if self.parameters:
            from tb2lp.parameters import check_parameters  # It loads the core.

            check_parameters(self.parameters)
        if self.all_solutions and (
            self.absolute_gap or self.relative_gap or self.initial_solution is not None
        ):
            raise OptionError("all_solutions cannot be combined with a gap or an initial solution")
        if self.diversity and (not self.all_solutions or self.checkpoint is not None):
            raise OptionError("diversity needs all_solutions, and cannot be combined with a checkpoint")
        if self.local_search_first and (self.enumerates or "local-search" in self.disable):
            raise OptionError(
                "local_search_first (-i, -pils) needs the local search, so no enumeration and no disabling"
            )

    def _read_plainly(self) -> None:
        """Make lists of what can be read only once, and plain numbers of NumPy's and of 3.0."""
        for name in ("initial_solution", "fixed"):
            object.__setattr__(self, name, _lasting(getattr(self, name)))
        if is_container(self.disable) and not isinstance(self.disable, list | set | frozenset):
            object.__setattr__(self, "disable", tuple(self.disable))
        for name in _INTEGERS:
            if (whole := integer(given := getattr(self, name))) is not None:
                object.__setattr__(self, name, bool(whole) if is_flag(given) else whole)
        for name in ("time_limit", "relative_gap"):
            if isinstance(given := getattr(self, name), datetime.timedelta) and name == "time_limit":
                object.__setattr__(self, name, given.total_seconds())
            elif type(given) not in (int, float) and (number := exact_number(given)) is not None:
                object.__setattr__(self, name, float(number))
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise OptionError(f"checkpoint takes a file's name, not {described(self.checkpoint)}")

    @property
    def enumerates(self) -> bool:
        """Whether one search lists the solutions. Diverse ones take a search each."""
        return bool(self.all_solutions) and not self.diversity


def _lasting(given: Any) -> Any:
    if isinstance(given, Iterator):
        given = list(given)
    if type(given) is dict and any(map(is_container, given.values())):
        return {key: _lasting(item) for key, item in given.items()}
    return [*map(_lasting, given)] if type(given) is list and any(map(is_container, given)) else given


def _check_choice(what: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        hint = suggestion(str(value), choices) or f"; choose from {', '.join(choices)}"
        raise OptionError(f"{what} cannot be {described(value)}{hint}")


def _check_range(name: str, value: Any, kind: type, least: float, most: float) -> None:
    if not isinstance(value, kind) or not least <= cast(float, value) <= most:
        noun = "an integer" if kind is numbers.Integral else "a number"
        raise OptionError(f"{name} must be {noun} from {least} to {most}, not {described(value)}")
