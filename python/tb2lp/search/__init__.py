"""The back ends that search a network. Each is imported when it is first needed, as it loads Toulbar2."""

from __future__ import annotations

import copy
import time
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from tb2lp.network import Network
from tb2lp.options import OptionKeywords, Options
from tb2lp.result import Progress, Result
from tb2lp.search.settings import check_settings
from tb2lp.search.watch import Watch

if TYPE_CHECKING:
    from tb2lp.backend import Backend


def solve(model: Network, **keywords: Unpack[OptionKeywords]) -> Result:
    """Check the options and search; see `Model.solve`."""
    options, start = Options.from_keywords(keywords), time.perf_counter()
    if not options.verbose:
        return backend_for(model, options, start).run()
    watch = Watch(options.on_progress)
    try:
        result = backend_for(model, replace(options, on_progress=watch), start).run()
    finally:
        watch.line.clear()
    stats = result.stats
    watch.end(
        Progress(stats.seconds, result.cost, result.lower_bound, stats.nodes, stats.backtracks), result.status
    )
    return result


def backend_for(model: Network, options: Options, start: float) -> Backend:
    """Return the search that `options` ask for. Later changes to `model` do not reach it."""
    check_settings(
        options.toulbar2,
        has_globals=bool(model.functions or options.diversity) or options.tables == "all",
        enumerating=options.enumerates,
        variables=len(model.variables),
    )
    if options.initial_solution is not None:
        from tb2lp.search.starts import completed

        options = completed(model, options, backend_for)
    frozen = copy.copy(model)
    vars(frozen).update({name: copy.copy(value) for name, value in vars(model).items()})
    if options.fixed is not None:
        from tb2lp.search.starts import fixing

        frozen.tables += fixing(model.partial_positions(options.fixed))
        options = replace(options, fixed=None)
    if options.diversity:
        from tb2lp.search.diverse import DiverseSearch

        return DiverseSearch(frozen, options, start, backend_for)
    if options.workers > 1 or options.client is not None or options.checkpoint is not None:
        from tb2lp.search.parallel.coordinator import ParallelSearch

        return ParallelSearch(frozen, options, start)
    from tb2lp.search.sequential import SequentialSearch

    return SequentialSearch(frozen, options, start)
