"""A search that is split into parts: among local processes, over a Dask cluster, and across runs.

The `coordinator` keeps the open parts and the best solution in a `ledger`, and hands out `messages`. Each
`worker` searches parts for a slice of time and returns what is left of them. It is reached through one of the
`lanes`, or through the `cluster`. A `checkpoint` is the ledger in a file.
"""

from __future__ import annotations

from typing import cast

from tb2lp.search.parallel.coordinator import Coordinator
from tb2lp.search.parallel.refusals import check_divisible
from tb2lp.search.sequential import SequentialSearch
from tb2lp.search.session import Listener, Session


class ParallelSearch(SequentialSearch):
    """Puts a coordinator in the session's place, so that limits, callbacks and Ctrl-C work as ever."""

    def _make_session(self, listener: Listener | None) -> Session:
        check_divisible(self._model, self._options)
        return cast(Session, Coordinator(self._model, self._options, self._start, listener))
