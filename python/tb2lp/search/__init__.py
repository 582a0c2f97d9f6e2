"""From a model to its result: grouping, posting to Toulbar2, limits and workers."""

from __future__ import annotations

import copy
import time
from functools import partial
from typing import TYPE_CHECKING, Unpack

from tb2lp.options import OptionKeywords, Options
from tb2lp.search.settings import check_settings

if TYPE_CHECKING:
    from tb2lp.model import Model
    from tb2lp.result import Result


def solve(model: Model, **keywords: Unpack[OptionKeywords]) -> Result:
    """Check the options and search; see `Model.solve`."""
    start = time.perf_counter()
    options = Options.from_keywords(keywords)
    check_settings(
        options.toulbar2,
        has_globals=bool(model.functions or options.diversity) or options.tables == "all",
        enumerating=options.enumerates,
        variables=len(model.variables),
    )
    if options.initial_solution is not None:
        model.positions(options.initial_solution)
    if options.diversity:
        from tb2lp.search.diverse import DiverseSearch

        return DiverseSearch(_snapshot(model), options, partial(_search, start=start)).run()
    return _search(_snapshot(model), options, start)


def _search(model: Model, options: Options, start: float) -> Result:
    from tb2lp.search.sequential import SequentialSearch

    if options.workers > 1 or options.client is not None or options.checkpoint is not None:
        from tb2lp.search.parallel import ParallelSearch

        return ParallelSearch(model, options, start).run()
    return SequentialSearch(model, options, start).run()


def _snapshot(model: Model) -> Model:
    """Return a copy that a callback's changes to `model` do not reach."""
    frozen = copy.copy(model)
    for name, value in vars(model).items():
        setattr(frozen, name, copy.copy(value))
    return frozen
