"""The compiled core. Costs are non-negative integers, and values are indices."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from numpy.typing import NDArray

def load(pytb2_path: str, /) -> None: ...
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
    def __init__(
        self,
        sizes: Sequence[int],
        costs: Sequence[int],
        uppers: Sequence[int],
        rows: Sequence[tuple[Mapping[int, int], int | None, int | None]],
        constant: int,
        /,
    ) -> None: ...
    def add_table(self, variables: Sequence[int], cells: Cells, /) -> None: ...
    def diagram(self, prices: Sequence[float], at_once: int, /) -> tuple[list[int], list[int]] | None: ...
    def approximate_minimum(self) -> int | float: ...
    def exact_minimum(self, positions: Sequence[int], /) -> int | float | None: ...

class Fault:
    __members__: ClassVar[Mapping[str, Fault]]

class Level:
    __members__: ClassVar[Mapping[str, Level]]

class Counters:
    solves: int
    pivots: int
    failures: int
    cuts: int
    work: int
    seconds: float

class Context:
    cuts: bool
    brief_search: bool
    fast_resolve: bool
    eager: bool
    steps_to_stop: int
    fault: Fault
    fault_period: int
    counters: Counters

class Propagator:
    rows: int
    columns: int
    def __init__(
        self,
        form: Form,
        integral: bool,
        level: Level | None,
        cut_at_once: bool,
        definition: Callable[[list[int]], int],
        context: Context,
        /,
    ) -> None: ...
    def current_costs(self) -> tuple[list[int], int]: ...
    def post(self, wcsp: Any, scope: Sequence[int], /) -> None: ...

class Instance:
    def __init__(self, sizes: Sequence[int], symbols: Sequence[int], /) -> None: ...
    def add(self, form: Form, scope: Sequence[int], /) -> bool: ...
    def add_table(self, variables: Sequence[int], cells: Cells, /) -> None: ...
    def add_sparse_table(
        self, variables: Sequence[int], cells: Cells, tuples: NDArray[Any], otherwise: int, /
    ) -> None: ...
    def search_neighbourhood(
        self, positions: Sequence[int], domains: Mapping[int, Sequence[int]], /
    ) -> list[int] | None: ...
    def search_blocks(self, seed: int, rounds: int, /) -> list[tuple[list[int], float]] | None: ...

class PrimalProblem:
    instance: Instance | None
    def __init__(self, instance: Instance | None, definition: Callable[[list[int]], int], /) -> None: ...

class WatchedWalk:
    """For tests. A reading is the values, their cost, and the violation of the hard rules."""

    def __init__(self, instance: Instance, seed: int, /) -> None: ...
    def advance(self, temperature: float, /) -> tuple[list[int], float, float]: ...
    def jump(self, positions: Sequence[int], /) -> tuple[list[int], float, float]: ...
    def structure(self) -> dict[str, Any]: ...

class Moment:
    seconds: float
    cost: int
    bound: int
    nodes: int
    backtracks: int

class Snapshot:
    now: Moment
    root_bound: int | None
    best: list[int] | None
    solutions: int
    primal_share: float
    counters: Counters

class Subproblem:
    bound: int
    domains: list[list[int]]
    def __init__(self, bound: int, domains: Sequence[Sequence[int]], /) -> None: ...

class Search:
    def __init__(
        self,
        solver: Any,
        context: Context,
        on_solution: Callable[[list[int], int, int], bool] | None,
        *,
        branching: bool,
        enumerate: bool,
        global_bounds: bool,
        absolute_gap: int,
        relative_gap: float,
        cost_offset: int,
    ) -> None: ...
    def post_table(
        self, scope: Sequence[int], cells: Cells, tuples: NDArray[Any] | None, otherwise: int, /
    ) -> bool: ...
    def guide_by(self, propagator: Propagator, scope: Sequence[int], whole: bool, /) -> None: ...
    def start_heuristics(
        self,
        load: Callable[[], PrimalProblem],
        /,
        *,
        sizes: Sequence[int],
        size: int,
        lp_size: int,
        native_places: int,
        seed: int,
        variant: int,
        first: bool,
        blocks: bool,
        neighbourhoods: bool,
        recomputed: bool,
        damaged: Sequence[int] | None,
        seconds_left: float | None,
    ) -> None: ...
    def improve(self, seconds: float, /) -> bool: ...
    def tell(self, positions: Sequence[int] | None, cost: int, bound: int, /) -> None: ...
    def finish(self) -> None: ...
    def refute(self) -> None: ...
    def close(self) -> bool: ...
    def offer(self, positions: Sequence[int], cost: int, /) -> None: ...
    def prepare(self) -> bool: ...
    def run(self) -> bool: ...
    def explore(self, part: Subproblem, seconds: float, /) -> list[Subproblem]: ...
    def stop(self) -> None: ...
    def snapshot(self) -> Snapshot: ...
    def history(self) -> list[Moment]: ...
