"""What the coordinator and the workers send each other. Costs are internal ones."""

from __future__ import annotations

import dataclasses
import io
import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from tb2lp._version import __version__
from tb2lp.errors import OptionError, SolverError
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.result import EngineReport, Statistics
from tb2lp.search.parallel.subproblems import Subproblem
from tb2lp.util.garbage import collector_paused
from tb2lp.util.stopping import check_stop


class RawSolution(NamedTuple):
    """A solution, as value indices."""

    positions: Sequence[int]
    cost: int
    depth: int = 0


@dataclass(frozen=True)
class Task:
    """Search `subproblems` in turn, for about `seconds` in all and at most so many `backtracks`.

    An `improving` task has no subproblems, and gives all its time to the primal searches. `bound` holds for
    the whole problem, and the search has `seconds_left` if it has a time limit.
    """

    subproblems: Sequence[Subproblem]
    incumbent: RawSolution | None
    seconds: float
    backtracks: int | None = None
    improving: bool = False
    bound: int = 0
    seconds_left: float | None = None


@dataclass(frozen=True)
class Report:
    """The answer to a task: `children` are what is left of its first `explored` subproblems.

    A worker is `ready` once it has done the root. `bound` holds for the whole problem, as `root_bound` did
    before any branching. A `limited` worker ran out of backtracks or was stopped, and cannot go on. `counts`
    and `solutions` are those since its last report, though its best solution may come again. `primal_share`
    is the part of the work that its scheduler would now give to finding solutions, if it `can_improve`.
    `engines` are its reports from the start.
    """

    ready: bool
    bound: int
    root_bound: int | None
    solutions: Sequence[RawSolution]
    counts: Statistics
    explored: int = 0
    children: Sequence[Subproblem] = ()
    limited: bool = False
    primal_share: float = 0.0
    can_improve: bool = True
    engines: Sequence[EngineReport] = ()


class _StoppableBuffer(io.BytesIO):
    def write(self, data: Any, /) -> int:
        check_stop()
        return super().write(data)


def pack_job(model: Network, options: Options) -> bytes:
    """Return what a worker in another process needs to know, with the classes that it cannot import."""
    import cloudpickle

    theirs = dataclasses.replace(
        options, initial_solution=None, on_solution=None, on_progress=None, client=None, checkpoint=None
    )
    try:
        with collector_paused():
            cloudpickle.dump((model, theirs), content := _StoppableBuffer())
        return pickle.dumps((__version__, content.getvalue()))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise OptionError(f"workers need a copy of the model, but it cannot be pickled: {error}") from error


def unpack_job(job: bytes, number: int) -> tuple[Network, Options]:
    """Return the model and the options of worker `number`, whose heuristics get a seed of their own."""
    version, content = pickle.loads(job)
    if version != __version__:
        raise SolverError(f"a worker has tb2lp {__version__}, but the search was started by {version}")
    model, options = pickle.loads(content)
    return model, dataclasses.replace(options, seed=(options.seed + number) % 2**31)
