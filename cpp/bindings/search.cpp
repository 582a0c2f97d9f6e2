#include "search/search.hpp"
#include "bindings/bindings.hpp"

namespace tb2lp::bindings {
namespace {

using namespace py::literals;

void bindReports(py::module_& module) {
    using Moment = Snapshot::Moment;
    py::class_<Moment>(module, "Moment")
        .def_readonly("seconds", &Moment::seconds)
        .def_readonly("cost", &Moment::cost)
        .def_readonly("bound", &Moment::bound)
        .def_readonly("nodes", &Moment::nodes)
        .def_readonly("backtracks", &Moment::backtracks);
    py::class_<Snapshot>(module, "Snapshot")
        .def_readonly("now", &Snapshot::now)
        .def_readonly("root_bound", &Snapshot::rootBound)
        .def_readonly("best", &Snapshot::best)
        .def_readonly("primal_share", &Snapshot::primalShare)
        .def_readonly("solutions", &Snapshot::solutions)
        .def_readonly("counters", &Snapshot::counters);
    py::class_<Subproblem>(module, "Subproblem")
        .def(py::init<Cost, std::vector<std::vector<int>>>())
        .def_readonly("bound", &Subproblem::bound)
        .def_readonly("domains", &Subproblem::domains);
}

std::unique_ptr<Search> makeSearch(const py::handle& solver, std::shared_ptr<Context> context,
                                   Search::OnSolution onSolution, bool branching, bool enumerate,
                                   bool globalBounds, Cost absoluteGap, double relativeGap, Cost costOffset) {
    const SearchSettings settings{.branching = branching,
                                  .enumerate = enumerate,
                                  .globalBounds = globalBounds,
                                  .absoluteGap = absoluteGap,
                                  .relativeGap = relativeGap,
                                  .costOffset = costOffset};
    return std::make_unique<Search>(unwrap<host::Solver>(solver, "_ZTI6Solver"),
                                    unwrap<host::Wcsp>(solver.attr("wcsp"), "_ZTI4WCSP"), std::move(context),
                                    settings, std::move(onSolution));
}

void startHeuristics(Search& self, std::function<primal::Problem()> load, std::vector<int> sizes,
                     std::int64_t size, std::int64_t lpSize, std::int64_t nativePlaces, std::uint64_t seed,
                     int variant, bool first, bool blocks, bool neighbourhoods, bool recomputed,
                     std::optional<Tuple> damaged, std::optional<double> secondsLeft) {
    self.startHeuristics({.load = std::move(load),
                          .sizes = std::move(sizes),
                          .size = size,
                          .lpSize = lpSize,
                          .nativePlaces = nativePlaces,
                          .portfolio = {.seed = seed,
                                        .variant = variant,
                                        .blocks = blocks,
                                        .neighbourhoods = neighbourhoods,
                                        .recomputed = recomputed},
                          .first = first,
                          .damaged = std::move(damaged),
                          .secondsLeft = secondsLeft});
}

}  // namespace

void bindSearch(py::module_& module) {
    bindReports(module);
    py::class_<Search>(module, "Search")
        .def(py::init(&makeSearch), py::keep_alive<1, 2>(), "solver"_a, "context"_a, "on_solution"_a,
             py::kw_only(), "branching"_a, "enumerate"_a, "global_bounds"_a, "absolute_gap"_a,
             "relative_gap"_a, "cost_offset"_a)
        .def("post_table",
             [](Search& self, std::vector<int> scope, Cells& cells, const std::optional<Array<int>>& tuples,
                Cost otherwise) {
                 std::vector<int> rows;
                 if (tuples) rows.assign(tuples->data(), tuples->data() + tuples->size());
                 return self.postTable(std::move(scope), std::move(cells.costs), tuples ? &rows : nullptr,
                                       otherwise);
             })
        .def("guide_by",
             [](Search& self, const Propagator& propagator, const std::vector<int>& scope, bool whole) {
                 if (propagator.tuned != nullptr)
                     self.guideBy(scope, *propagator.function, *propagator.tuned, whole);
             })
        .def("start_heuristics", &startHeuristics, Unlocked(), "load"_a, py::kw_only(), "sizes"_a, "size"_a,
             "lp_size"_a, "native_places"_a, "seed"_a, "variant"_a, "first"_a, "blocks"_a, "neighbourhoods"_a,
             "recomputed"_a, "damaged"_a, "seconds_left"_a)
        .def("improve", &Search::improve, Unlocked())
        .def("finish", &Search::finish, Unlocked())
        .def("tell",
             [](Search& self, std::optional<Tuple> values, Cost cost, Cost bound) {
                 self.tell(values
                               ? std::optional(primal::Solution{.values = std::move(*values), .cost = cost})
                               : std::nullopt,
                           bound);
             })
        .def("refute", &Search::refute)
        .def("close", &Search::close, Unlocked())
        .def("offer", &Search::offer, Unlocked())
        .def("prepare", &Search::prepare, Unlocked())
        .def("run", &Search::run, Unlocked())
        .def("explore", &Search::explore, Unlocked())
        .def("stop", &Search::stop)
        .def("snapshot", &Search::snapshot)
        .def("history", &Search::history);
}

}  // namespace tb2lp::bindings
