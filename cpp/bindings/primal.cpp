#include "bindings/bindings.hpp"
#include "primal/block_search.hpp"
#include "primal/portfolio.hpp"
#include "search/subsearch.hpp"

namespace tb2lp::bindings {
namespace {

using primal::Instance;

void addSparseTable(Instance& instance, std::vector<int> variables, const Cells& cells,
                    const Array<int>& tuples, Cost otherwise) {
    const std::size_t arity = variables.size();
    if (std::cmp_not_equal(tuples.size(), cells.costs.size() * arity))
        throw std::invalid_argument("the tuples do not match the costs");
    primal::SparseTable table{.variables = std::move(variables), .listed = {}, .otherwise = otherwise};
    const int* first = tuples.data();
    for (const Cost cost : cells.costs) {
        table.listed.emplace(Tuple(first, first + arity), cost);
        first += arity;
    }
    instance.sparseTables.push_back(std::move(table));
}

/// Lets tests watch the incremental costs of a walk.
class WatchedWalk {
public:
    WatchedWalk(std::shared_ptr<Instance> instance, std::uint64_t seed)
        : instance_(std::move(instance)), landscape_(*instance_), walk_(landscape_, seed) {}

    py::tuple advance(double temperature) {
        if (!landscape_.searched.empty()) (void)walk_.advance({.temperature = temperature});
        return reading();
    }
    py::tuple jump(const Tuple& tuple) {
        walk_.jump(tuple);
        return reading();
    }

    [[nodiscard]] py::dict structure() const {
        py::list helpers;
        for (const primal::Helper& helper : landscape_.helpers.helpers) helpers.append(helper.variable);
        py::list axes;
        for (const primal::Axis& axis : landscape_.axes) axes.append(axis.lines);
        return py::dict(py::arg("helpers") = helpers, py::arg("axes") = axes,
                        py::arg("impossible") = landscape_.rules.impossible);
    }

private:
    [[nodiscard]] py::tuple reading() const {
        const primal::State& state = walk_.state();
        return py::make_tuple(state.kept(), state.cost(), state.violation());
    }

    std::shared_ptr<Instance> instance_;
    primal::Landscape landscape_;
    primal::Walk walk_;
};

/// One step of neighbourhood search, to its end: the best tuple that differs from `tuple` only within `open`.
std::optional<Tuple> searchNeighbourhood(const Instance& instance, const Tuple& tuple,
                                         const std::map<int, std::vector<int>>& open) {
    std::vector<primal::Domain> domains;
    domains.reserve(open.size());
    for (const auto& [variable, values] : open) domains.push_back({.variable = variable, .values = values});
    std::optional<primal::Shrunk> shrunk = primal::Shrinker(instance).shrink(tuple, std::move(domains));
    if (!shrunk || shrunk->domains.empty()) return shrunk ? std::optional(shrunk->fixed) : std::nullopt;
    const Context context;
    const std::optional<Tuple> best =
        subsearch(shrunk->form, std::nullopt, Relaxation::kNoLimit, context).better;
    return best ? std::optional(shrunk->expand(*best)) : std::nullopt;
}

/// The block search alone: each proposal with its estimate. Nothing if it does not take the model.
std::optional<std::vector<std::pair<Tuple, double>>> searchBlocks(const Instance& instance,
                                                                  std::uint64_t seed, int rounds) {
    const primal::Landscape landscape(instance);
    if (landscape.rules.impossible || landscape.searched.empty()) return std::nullopt;
    primal::BlockSearch search(landscape, primal::findBlocks(landscape),
                               primal::Walk(landscape, seed).sampleSteps(), seed);
    std::vector<std::pair<Tuple, double>> proposals;
    primal::Knowledge known;
    while (rounds > 0) {
        if (!search.ready(known)) return std::nullopt;
        const primal::Turn turn = search.run(known, 1);
        rounds -= turn.endsRound ? 1 : 0;
        if (!turn.proposal) continue;
        proposals.emplace_back(*turn.proposal, turn.estimate);
        known.best = {.values = *turn.proposal, .cost = static_cast<Cost>(turn.estimate)};
    }
    return proposals;
}

}  // namespace

void bindPrimal(py::module_& module) {
    py::class_<Instance, std::shared_ptr<Instance>>(module, "Instance")
        .def(py::init<const std::vector<int>&, std::vector<int>>())
        .def("add", &Instance::add)
        .def("add_table",
             [](Instance& self, std::vector<int> variables, Cells& cells) {
                 self.form.addTable({.variables = std::move(variables), .cells = std::move(cells.costs)});
             })
        .def("add_sparse_table", &addSparseTable)
        .def("search_blocks", &searchBlocks)
        .def("search_neighbourhood", &searchNeighbourhood);
    py::class_<primal::Problem>(module, "PrimalProblem")
        .def(py::init<std::shared_ptr<Instance>, Definition>())
        .def_readonly("instance", &primal::Problem::instance);
    py::class_<WatchedWalk>(module, "WatchedWalk")
        .def(py::init<std::shared_ptr<Instance>, std::uint64_t>())
        .def("advance", &WatchedWalk::advance)
        .def("jump", &WatchedWalk::jump)
        .def("structure", &WatchedWalk::structure);
}

}  // namespace tb2lp::bindings
