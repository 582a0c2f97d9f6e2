"""The compiled core. Costs are non-negative integers, and values are indices."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from numpy.typing import NDArray

def load(pytb2_path: str, /) -> None: ...
def option_address(name: str, /) -> int: ...
def locate_clingo(path: str) -> None: ...
def list_parameters() -> dict[str, tuple[float, float, float, str]]: ...
def set_parameters(given: Mapping[str, float], /) -> None: ...
def claim_thread_storage() -> bool: ...
def follow_host(context: Context, on_ctrl_c: bool, /) -> None: ...
def own_worst_cost(wcsp: Any, /) -> int: ...
def cell_range(block: NDArray[Any], first: int, size: int, /) -> tuple[int, int] | None: ...

class Thread:
    def __init__(self, stack_bytes: int, body: Callable[[], object], /) -> None: ...
    def join(self) -> None: ...

class Cells:
    """`(cell - least) * factor` for each cell, and `too_much` where it is forbidden or reaches `top`."""

    def __init__(
        self, block: NDArray[Any], first: int, size: int, factor: int, least: int, top: int, too_much: int, /
    ) -> None: ...
    def __buffer__(self, flags: int, /) -> memoryview: ...
    def spread(self, shape: Sequence[int], tuples: NDArray[Any], otherwise: int, /) -> None: ...

class Form:
    size: int
    def __init__(
        self,
        sizes: Sequence[int],
        costs: Sequence[int],
        uppers: Sequence[int],
        rows: Sequence[tuple[Any, ...]],
        origins: Sequence[int],
        constant: int,
        /,
    ) -> None: ...
    def add_table(self, variables: Sequence[int], cells: Cells, origin: int, /) -> None: ...
    def add_automaton(
        self,
        variables: Sequence[int],
        labels: Sequence[Sequence[int]],
        moves: Sequence[Sequence[tuple[int, int, int]]],
        starts: Sequence[int],
        ends: Sequence[int],
        misreading: int,
        most_arcs: int,
        origin: int,
        /,
    ) -> int | None: ...
    def approximate_minimum(self) -> int | float: ...
    def exact_minimum(self, positions: Sequence[int], /) -> int | float | None: ...

class Level:
    __members__: ClassVar[Mapping[str, Level]]

class Context: ...

class Propagator:
    lp_size: tuple[int, int]
    def __init__(
        self,
        form: Form,
        integral: bool,
        level: Level | None,
        cut_at_once: bool,
        definition: Callable[[list[int]], int],
        context: Context,
        assignment: bool,
        /,
    ) -> None: ...
    def post(self, wcsp: Any, scope: Sequence[int], /) -> None: ...

class Structure:
    def __init__(self, sizes: Sequence[int], symbols: Sequence[int], first_helper: int, /) -> None: ...
    def add(self, form: Form, scope: Sequence[int], /) -> bool: ...
    def add_table(self, variables: Sequence[int], cells: Cells, origin: int, /) -> None: ...
    def add_sparse_table(
        self, variables: Sequence[int], cells: Cells, tuples: NDArray[Any], otherwise: int, origin: int, /
    ) -> None: ...
    def recognise(self) -> None: ...

class LoadedModel:
    structure: Structure | None
    def __init__(self, structure: Structure | None, definition: Callable[[list[int]], int], /) -> None: ...

class Gap:
    def __init__(self, absolute: int, relative: float, offset: int, /) -> None: ...
    def cutoff(self, cost: int, /) -> int: ...

class History:
    moments: list[tuple[float, int, int, int, int]]
    def add(self, seconds: float, cost: int, bound: int, nodes: int, backtracks: int, /) -> None: ...

class Subproblem:
    bound: int
    domains: list[list[int]]
    def __init__(self, bound: int, domains: Sequence[Sequence[int]], /) -> None: ...

class Search:
    def __init__(
        self,
        solver: Any,
        context: Context,
        on_solution: Callable[[list[int], int, int], None] | None,
        *,
        branching: bool,
        enumerate: bool,
        global_bounds: bool,
        gap: Gap,
        history: History,
        seconds_spent: float,
    ) -> None: ...
    def post_table(
        self, scope: Sequence[int], cells: Cells, tuples: NDArray[Any] | None, otherwise: int, /
    ) -> bool: ...
    def guide_by(self, propagator: Propagator, scope: Sequence[int], whole: bool, /) -> None: ...
    def start_engines(
        self,
        load: Callable[[], LoadedModel],
        /,
        *,
        sizes: Sequence[int],
        size: int,
        lp_size: int,
        native_places: int,
        seed: int,
        variant: int,
        solutions: bool,
        whole: bool,
        first: bool,
        recomputed: bool,
        infeasible_start: Sequence[int] | None,
        seconds_left: float | None,
    ) -> None: ...
    def invite(self, guest: Callable[[int], None] | None, /) -> None: ...
    def improve(self, seconds: float, /) -> bool: ...
    def tell(self, positions: Sequence[int] | None, cost: int, bound: int, /) -> None: ...
    def finish(self) -> None: ...
    @property
    def is_exhausted(self) -> bool: ...
    def refute(self) -> None: ...
    def close(self) -> bool: ...
    def offer(self, positions: Sequence[int], cost: int, /) -> None: ...
    def prepare(self) -> bool: ...
    def run(self) -> bool: ...
    def explore(self, part: Subproblem, seconds: float, /) -> list[Subproblem]: ...
    def stop(self) -> None: ...
    def snapshot(self) -> dict[str, Any]: ...

class TermKind:
    __members__: ClassVar[Mapping[str, TermKind]]

class VariableChoice:
    __members__: ClassVar[Mapping[str, VariableChoice]]

class ValueChoice:
    __members__: ClassVar[Mapping[str, ValueChoice]]

class SearchPhase:
    def __init__(self, terms: Sequence[int], variable: VariableChoice, value: ValueChoice, /) -> None: ...

class TermGraph:
    def add(
        self, kind: TermKind, args: Sequence[int], data: Sequence[int], low: int, high: int, /
    ) -> int: ...
    def add_machine(self, moves: Sequence[Sequence[tuple[int, int]]], ends: Sequence[int], /) -> int: ...

class FiniteDomainSolver:
    cutoff: int
    solution: list[int]
    nodes: int
    failures: int
    solutions: int
    work: int
    def __init__(
        self,
        graph: TermGraph,
        objective: int,
        cutoff: int,
        given: Sequence[SearchPhase],
        seed: int,
        listing: bool,
        /,
    ) -> None: ...
    def run(self, work: int, /) -> bool: ...
    def suggest(self, term: int, value: int, /) -> None: ...
    def tell(self, solution: Sequence[int], /) -> None: ...
