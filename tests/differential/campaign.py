"""Runs the cases of a range of seeds."""

from collections import Counter
from functools import partial

from tb2lp.plan.choices import find_choices
from tests.differential.cases import draw
from tests.differential.references import reference
from tests.differential.shrink import save, shrink
from tests.differential.verdict import judge


def examine(case, solver):
    """Return the complaint about one case, or None."""
    return judge(case, reference(case.model), solver.solve(case))


class Campaign:
    """`tally` counts what the solves exercised. Failures are shrunk and saved in `folder`."""

    def __init__(self, solver, folder, shrink_seconds=60):
        self.tally = Counter()
        self._solver = solver
        self._folder = folder
        self._shrink_seconds = shrink_seconds

    def failures(self, seeds):
        """Yield a line for each model on which a solve disagrees."""
        for seed in seeds:
            truth, cases = draw(seed)
            self.tally.update(["models", "by MIP" if truth.losses is None else "by enumeration"])
            self.tally["with choices"] += bool(find_choices(cases[0].model))
            for case in cases:
                outcome = self._solver.solve(case)
                self._count(case, outcome)
                if complaint := judge(case, truth, outcome):
                    yield self._report(seed, case, complaint)
                    break

    def _count(self, case, outcome):
        self.tally["solves"] += 1
        self.tally["with default options"] += not case.options
        self.tally["with eager heuristics"] += "eagerHeuristics" in case.options.get("parameters", ())
        self.tally["without an LP"] += case.options.get("parameters", {}).get("lpMostSize") == 0
        self.tally["with fixed values"] += "fixed" in case.options
        self.tally[getattr(outcome, "status", type(outcome).__name__)] += 1
        if hasattr(outcome, "stats"):
            self.tally["with cuts"] += outcome.stats.cuts > 0
            self.tally["with columns"] += outcome.stats.columns > 0
            self.tally["with backtracks"] += outcome.stats.backtracks > 0
            hulls = [one for one in outcome.engines if one.name == "hulls" and one.seconds > 0]
            self.tally["with a bound from the hulls"] += any(one.bound_gain for one in hulls)
            self.tally["with rules outside the diagrams"] += any(one.obstacles for one in hulls)

    def _fails_alike(self, kind, case):
        complaint = examine(case, self._solver)
        return complaint is not None and complaint.kind == kind

    def _report(self, seed, case, complaint):
        small = shrink(case, partial(self._fails_alike, complaint.kind), self._shrink_seconds)
        stem = self._folder / f"seed-{seed}"
        save(small, stem)
        kind, detail = examine(small, self._solver) or complaint
        return f"{stem}.pickle: {kind}: {detail}\n  {small.model!r} {small.options} {small.fault or ''}"
