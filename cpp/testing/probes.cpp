// Lets tests run parts of the core alone, and look inside them.
#include <numeric>

#include "bindings/bindings.hpp"
#include "blocks/layout.hpp"
#include "blocks/master.hpp"
#include "blocks/path_certificate.hpp"
#include "linear/presolve.hpp"
#include "lns/block_search.hpp"
#include "search/portfolio.hpp"
#include "search/subsearch.hpp"

namespace tb2lp::bindings {
namespace {

using primal::Instance;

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
    primal::BlockSearch search(landscape, primal::findBlocks(instance, landscape),
                               primal::Walk(landscape, seed).sampleSteps(), seed);
    std::vector<std::pair<Tuple, double>> proposals;
    primal::SharedState known;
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

/// The diagram of all the rows, required `atOnce` at a time: its nodes per layer, and the indicators of a
/// cheapest path.
std::optional<std::pair<std::vector<int>, std::vector<int>>> diagramOf(const Form& form,
                                                                       const std::vector<float>& prices,
                                                                       int atOnce) {
    std::vector<int> variables(form.variables());
    std::iota(variables.begin(), variables.end(), 0);
    Diagram diagram(form, variables);
    std::vector<const Row*> rows;
    for (const Row& row : form.rows) {
        rows.push_back(&row);
        if (count(rows) < atOnce && &row != &form.rows.back()) continue;
        if (!diagram.require(std::exchange(rows, {}), INT32_MAX)) throw std::invalid_argument("too wide");
    }
    if (diagram.empty()) return std::nullopt;
    std::vector<int> widths;
    for (const Diagram::Layer& layer : diagram.layers()) widths.push_back(layer.width() - 1);
    std::vector<float> distances;
    std::vector<int> path;
    diagram.measure(prices, distances);
    diagram.cheapest(prices, distances, path);
    return std::pair(widths, path);
}

/// The blocks of a form, and its certified bound over their hulls after so many rounds.
std::optional<std::pair<std::vector<std::vector<int>>, py::object>> hullBound(const Form& form, int rounds) {
    Context context;
    std::optional<Layout> layout = readLayout(form);
    const bool placed = layout && Decomposition::suits(*layout) && placeBlocks(*layout, nullptr);
    const auto decomposition = placed ? Decomposition::make(*layout, context) : nullptr;
    if (!layout || !decomposition) return std::nullopt;
    const std::span<const Cost> costs = std::span(form.costs).first(form.indicators());
    Master master(*decomposition, 1, {}, context);
    master.load(costs, std::vector(master.multipliers()));
    for (; rounds > 0 && master.round(); --rounds) continue;
    PathCertificate certificate;
    certificate.compute(*decomposition, costs, master.multipliers());
    return std::pair(layout->blocks, toPython(certificate.bound() + form.constant));
}

/// The bound from clusters after some steps from a solution.
Cost clusterBound(const Instance& instance, const Tuple& solution, int steps) {
    const Context context;
    const auto prover = [&](Form form, const Tuple& known, Cost floor, std::int64_t budget) {
        return prove(std::move(form), known, floor, budget, context);
    };
    clusters::ClusterBound bound(instance.form, prover, 1);
    while (steps-- > 0 && bound.step(solution)) continue;
    return bound.bound();
}

/// The presolved form, with its numbers of rows and of coefficients.
py::tuple presolved(const Form& form) {
    const Form reduced = presolve(form);
    return py::make_tuple(reduced, reduced.rows.size(), reduced.size() - reduced.columns());
}

/// What the function charges per indicator, and in all, after the projections and extensions so far.
py::tuple currentCosts(const Propagator& propagator) {
    PlpsFunction& function = *propagator.function;
    function.trail().unwind();
    py::list prices;
    for (int column = 0; column < function.form().indicators(); ++column)
        prices.append(toPython(function.price(column)));
    return py::make_tuple(prices, toPython(-function.projected()));
}

}  // namespace

void bindProbes(py::module_& module) {
    module.def("current_costs", &currentCosts).def("diagram", &diagramOf);
    module.def("hull_bound", &hullBound).def("cluster_bound", &clusterBound).def("presolved", &presolved);
    module.def("search_blocks", &searchBlocks).def("search_neighbourhood", &searchNeighbourhood);
    py::class_<WatchedWalk>(module, "WatchedWalk")
        .def(py::init<std::shared_ptr<Instance>, std::uint64_t>())
        .def("advance", &WatchedWalk::advance)
        .def("jump", &WatchedWalk::jump)
        .def("structure", &WatchedWalk::structure);
}

}  // namespace tb2lp::bindings
