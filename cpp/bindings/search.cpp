#include "search/search.hpp"
#include "bindings/bindings.hpp"
#include "learning/solver.hpp"

namespace tb2lp::bindings {
namespace {

using namespace py::literals;

/// A table with more is posted without the GIL. For smaller ones, taking that again could cost more.
constexpr std::size_t kQuickCells = 10'000;

/// The fields of Python's `Snapshot`, with those of its `Statistics`.
py::dict describe(const Search& search) {
    const Snapshot now = search.snapshot();
    const Counters& lp = now.counters;
    const py::dict stats("nodes"_a = now.nodes, "backtracks"_a = now.backtracks, "lp_solves"_a = lp.solves,
                         "lp_pivots"_a = lp.pivots, "lp_seconds"_a = lp.seconds,
                         "lp_failures"_a = lp.failures, "cuts"_a = lp.cuts, "columns"_a = lp.columns);
    py::list engines;
    for (const Account& account : now.accounts) {
        py::list obstacles;
        for (const auto& [reason, origin] : account.obstacles)
            obstacles.append(py::make_tuple(reason, origin));
        engines.append(py::make_tuple(account.engine, account.seconds, account.solutions, account.costGain,
                                      account.boundGain, obstacles));
    }
    return py::dict("engines"_a = engines, "best"_a = now.best, "cost"_a = now.cost, "bound"_a = now.bound,
                    "root_bound"_a = now.rootBound, "solutions"_a = now.solutions,
                    "primal_share"_a = now.primalShare, "stats"_a = stats);
}

std::unique_ptr<Search> makeSearch(const py::handle& solver, std::shared_ptr<Context> context,
                                   Search::OnSolution onSolution, bool branching, bool enumerate,
                                   bool globalBounds, const Gap& gap, std::shared_ptr<History> history,
                                   double secondsSpent) {
    SearchSettings settings{.branching = branching,
                            .enumerate = enumerate,
                            .globalBounds = globalBounds,
                            .gap = gap,
                            .history = std::move(history),
                            .secondsSpent = secondsSpent};
    return std::make_unique<Search>(unwrap<host::Solver>(solver), unwrap<host::Wcsp>(solver.attr("wcsp")),
                                    std::move(context), std::move(settings), std::move(onSolution));
}

void startEngines(Search& self, std::function<LoadedModel()> load, const std::vector<int>& sizes,
                  std::int64_t size, std::int64_t lpSize, std::int64_t nativePlaces, std::uint64_t seed,
                  int variant, bool solutions, bool whole, bool first, bool recomputed,
                  std::optional<Tuple> infeasibleStart, std::optional<double> secondsLeft) {
    self.startEngines({.load = std::move(load),
                       .size = size,
                       .lpSize = lpSize,
                       .first = first,
                       .recomputed = recomputed,
                       .secondsLeft = secondsLeft,
                       .engines = {.seed = seed,
                                   .variant = variant,
                                   .solutions = solutions,
                                   .whole = whole,
                                   .infeasibleStart = std::move(infeasibleStart)}},
                      sizes, nativePlaces);
}

}  // namespace

void bindSearch(py::module_& module) {
    module.def("locate_clingo", &learning::locateLibrary);
    py::class_<Gap>(module, "Gap").def(py::init<Cost, double, Cost>()).def("cutoff", &Gap::cutoff);
    py::class_<History, std::shared_ptr<History>>(module, "History")
        .def(py::init())
        .def("add", &History::add)
        .def_property_readonly("moments", &History::moments);
    py::class_<Subproblem>(module, "Subproblem")
        .def(py::init<Cost, std::vector<std::vector<int>>>())
        .def_readonly("bound", &Subproblem::bound)
        .def_readonly("domains", &Subproblem::domains);
    py::class_<Search>(module, "Search", py::release_gil_before_calling_cpp_dtor())
        .def(py::init(&makeSearch), py::keep_alive<1, 2>(), "solver"_a, "context"_a, "on_solution"_a,
             py::kw_only(), "branching"_a, "enumerate"_a, "global_bounds"_a, "gap"_a, "history"_a,
             "seconds_spent"_a)
        .def("post_table",
             [](Search& self, std::vector<int> scope, Cells& cells, const std::optional<Array<int>>& tuples,
                Cost otherwise) {
                 std::vector<int> rows;
                 if (tuples) rows.assign(tuples->data(), tuples->data() + tuples->size());
                 std::optional<py::gil_scoped_release> unlocked;
                 if (cells.costs.size() > kQuickCells) unlocked.emplace();
                 return self.postTable(std::move(scope), std::move(cells.costs), tuples ? &rows : nullptr,
                                       otherwise);
             })
        .def("guide_by",
             [](Search& self, const Propagator& propagator, const std::vector<int>& scope, bool whole) {
                 self.guideBy(scope, *propagator.function, propagator.tuned, whole);
             })
        .def("start_engines", &startEngines, Unlocked(), "load"_a, py::kw_only(), "sizes"_a, "size"_a,
             "lp_size"_a, "native_places"_a, "seed"_a, "variant"_a, "solutions"_a, "whole"_a, "first"_a,
             "recomputed"_a, "infeasible_start"_a, "seconds_left"_a)
        .def("invite", &Search::invite)
        .def("improve", &Search::improve, Unlocked())
        .def("finish", &Search::finish, Unlocked())
        .def("tell",
             [](Search& self, std::optional<Tuple> values, Cost cost, Cost bound) {
                 self.tell(values ? std::optional(Solution{.values = std::move(*values), .cost = cost})
                                  : std::nullopt,
                           bound);
             })
        .def_property_readonly("is_exhausted", &Search::isExhausted)
        .def("refute", &Search::refute)
        .def("close", &Search::close, Unlocked())
        .def(
            "offer",
            [](Search& self, const Tuple& values, Cost cost) {
                self.offer(values, cost, Scoreboard::kOutside);
            },
            Unlocked())
        .def("prepare", &Search::prepare, Unlocked())
        .def("run", &Search::run, Unlocked())
        .def("explore", &Search::explore, Unlocked())
        .def("stop", &Search::stop)
        .def("snapshot", &describe);
}

}  // namespace tb2lp::bindings
