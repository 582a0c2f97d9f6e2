"""A search that is split into parts: among local processes, over a Dask cluster, and across runs.

The `coordinator` keeps the open parts and the best solution in a `ledger`, and hands out `messages`. Each
`worker` searches parts for a slice of time and returns what is left of them. It is reached through one of the
`lanes`, or through the `cluster`. A `checkpoint` is the ledger in a file.
"""

from __future__ import annotations

from typing import cast

from tb2lp.model import Model
from tb2lp.options import Options
from tb2lp.search.parallel.coordinator import Coordinator
from tb2lp.search.parallel.refusals import check_divisible
from tb2lp.search.sequential import SequentialSearch
from tb2lp.search.session import Session


class ParallelSearch(SequentialSearch):
    """Puts a coordinator in the session's place, so that limits, callbacks and Ctrl-C work as ever."""

    def __init__(self, model: Model, options: Options, start: float) -> None:
        check_divisible(model, options)
        super().__init__(model, options, start)
        listens = options.on_solution is not None or options.all_solutions
        coordinator = Coordinator(model, options, start, self._hand_over if listens else None)
        self._session = cast(Session, coordinator)
