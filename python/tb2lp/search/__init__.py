"""The back ends that search a network. Each is imported when it is first needed, as it loads Toulbar2."""

from __future__ import annotations

import copy
import time
from typing import TYPE_CHECKING, Unpack

from tb2lp.network import Network
from tb2lp.options import OptionKeywords, Options
from tb2lp.result import Result
from tb2lp.search.settings import check_settings

if TYPE_CHECKING:
    from tb2lp.backend import Backend


def solve(model: Network, **keywords: Unpack[OptionKeywords]) -> Result:
    """Check the options and search; see `Model.solve`."""
    return backend_for(model, Options.from_keywords(keywords), time.perf_counter()).run()


def backend_for(model: Network, options: Options, start: float) -> Backend:
    """Return the search that `options` ask for. Later changes to `model` do not reach it."""
    check_settings(
        options.toulbar2,
        has_globals=bool(model.functions or options.diversity) or options.tables == "all",
        enumerating=options.enumerates,
        variables=len(model.variables),
    )
    if options.initial_solution is not None:
        model.positions(options.initial_solution)
    frozen = copy.copy(model)
    vars(frozen).update({name: copy.copy(value) for name, value in vars(model).items()})
    if options.diversity:
        from tb2lp.search.diverse import DiverseSearch

        return DiverseSearch(frozen, options, start, backend_for)
    if options.workers > 1 or options.client is not None or options.checkpoint is not None:
        from tb2lp.search.parallel.coordinator import ParallelSearch

        return ParallelSearch(frozen, options, start)
    from tb2lp.search.sequential import SequentialSearch

    return SequentialSearch(frozen, options, start)
