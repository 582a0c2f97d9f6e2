// Lets tests run parts of the core alone, and look inside them.
#include <numeric>

#include "bindings/bindings.hpp"
#include "learning/optimiser.hpp"
#include "linear/presolve.hpp"
#include "lns/block_search.hpp"
#include "search/engines.hpp"
#include "search/subsearch.hpp"

namespace tb2lp::bindings {
namespace {

/// Lets tests watch the incremental costs of a walk.
class WatchedWalk {
public:
    WatchedWalk(std::shared_ptr<Structure> structure, std::uint64_t seed)
        : structure_(std::move(structure)), landscape_(*structure_), walk_(landscape_, seed) {}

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
        for (const Helper& helper : landscape_.helpers.helpers) helpers.append(helper.variable);
        py::list axes;
        for (const Axis& axis : landscape_.axes) axes.append(axis.lines);
        return py::dict(py::arg("helpers") = helpers, py::arg("axes") = axes,
                        py::arg("impossible") = landscape_.impossible);
    }

private:
    [[nodiscard]] py::tuple reading() const {
        const State& state = walk_.state();
        return py::make_tuple(state.kept(), state.cost(), state.violation());
    }

    std::shared_ptr<Structure> structure_;
    Landscape landscape_;
    Walk walk_;
};

/// One step of neighbourhood search, to its end: the best tuple that differs from `tuple` only within `open`.
std::optional<Tuple> searchNeighbourhood(const Structure& structure, const Tuple& tuple,
                                         const std::map<int, std::vector<int>>& open) {
    std::vector<Domain> domains;
    domains.reserve(open.size());
    for (const auto& [variable, values] : open) domains.push_back({.variable = variable, .values = values});
    std::optional<Shrunk> shrunk = Shrinker(structure).shrink(tuple, std::move(domains));
    if (!shrunk || shrunk->domains.empty()) return shrunk ? std::optional(shrunk->fixed) : std::nullopt;
    const Context context;
    const std::optional<Tuple> best = exactSearchIn(context)(shrunk->form, std::nullopt, INT64_MAX).better;
    return best ? std::optional(shrunk->expand(*best)) : std::nullopt;
}

/// The block search alone: each proposal with its estimate. Nothing if it does not take the model.
std::optional<std::vector<std::pair<Tuple, double>>> searchBlocks(const Structure& structure,
                                                                  std::uint64_t seed, int rounds) {
    const Landscape landscape(structure);
    if (landscape.impossible || landscape.searched.empty()) return std::nullopt;
    Decomposition decomposition(structure);
    BlockSearch search(decomposition, landscape, Walk(landscape, seed).sampleSteps(), seed);
    std::vector<std::pair<Tuple, double>> proposals;
    Known known;
    while (rounds > 0) {
        if (search.claim(known).share == 0) return std::nullopt;
        const Turn turn = search.run(known, 1);
        rounds -= turn.endsRound ? 1 : 0;
        if (!turn.proposal) continue;
        proposals.emplace_back(*turn.proposal, turn.estimate);
        known.best = {.values = *turn.proposal, .cost = static_cast<Cost>(turn.estimate)};
    }
    return proposals;
}

/// The diagram of a form's sums, required `atOnce` at a time, of which the first may be the `total`: its
/// nodes per layer, the indicators of a cheapest path, and that path's cost in the diagram. With `near`, it
/// has only the paths within `slack` of the cheapest at those prices.
py::object diagramOf(const Form& form, const std::vector<float>& prices, int atOnce, bool total,
                     const std::vector<float>& near, float slack) {
    std::vector<int> variables(form.variables());
    std::iota(variables.begin(), variables.end(), 0);
    const MergedRows merged(form, form.rows);
    BlockRules rules;
    for (const PricedSum& sum : merged.sums) rules.sums.push_back(&sum);
    Diagram diagram(form, variables, variables, rules);
    int first = total && !rules.sums.empty() && diagram.countUp(*rules.sums[0], INT32_MAX) ? 1 : 0;
    for (; first < count(rules.sums); first += atOnce) {
        const auto some = std::span(rules.sums).subspan(first, std::min(atOnce, count(rules.sums) - first));
        if (!diagram.require(some, INT32_MAX)) throw std::invalid_argument("too wide");
    }
    diagram.finish();
    Paths paths;
    if (!near.empty()) {
        paths.choose(diagram, near);
        if (paths.measure(diagram) != Paths::kNoPath) diagram = paths.nearCheapest(diagram, slack);
    }
    paths.choose(diagram, prices);
    if (merged.constant >= kMaxCost || paths.measure(diagram) == Paths::kNoPath) return py::none();
    std::vector<int> widths;
    for (const Diagram::Layer& layer : diagram.layers()) widths.push_back(layer.width() - 1);
    std::vector<int> path;
    paths.cheapest(diagram, path);
    return py::make_tuple(widths, path, toPython(merged.constant + diagram.cost(path).value_or(kMaxCost)));
}

/// Each variable's block, and the certified bound over the hulls after so many rounds.
py::object hullBound(const Structure& structure, int rounds) {
    Decomposition decomposition(structure);
    while (!decomposition.isCompiled()) decomposition.compileNext();
    if (!decomposition.hasBlocks) return py::none();
    Counters counters;
    Master master(decomposition, {}, counters);
    for (; rounds > 0 && master.round(); --rounds) continue;
    PathCertificate certificate;
    certificate.compute(decomposition, decomposition.costs, master.multipliers(), false);
    return py::make_tuple(decomposition.blockOf,
                          toPython(certificate.bound() + decomposition.constant + structure.form.constant));
}

/// The bound from clusters after some steps from a solution.
Cost clusterBound(const Structure& structure, const Tuple& solution, int steps) {
    const Context context;
    clusters::ClusterBound bound(structure, proverIn(context), 1);
    while (steps-- > 0 && bound.step(solution)) continue;
    return bound.bound();
}

/// Clause learning alone, for a short while: its bound, its last tuple, and whether that is exact. The first
/// variables are `fixed`.
py::tuple learnt(const Structure& structure, const Tuple& fixed) {
    constexpr std::int64_t kMostWork = 50'000'000;
    const auto never = [] { return false; };
    learning::Encoding encoding(structure.variables);
    encoding.add(structure, never);
    for (int variable = 0; variable < count(fixed); ++variable)
        encoding.formula.addClause({encoding.values.of(variable, fixed[variable])});
    learning::Optimiser optimiser(encoding, structure.form.variables(), 1, never);
    Tuple last;
    while (!optimiser.isDone() && optimiser.solver().work < kMostWork)
        last = optimiser.advance(last).value_or(last);
    return py::make_tuple(optimiser.bound(), last, optimiser.isDone() && encoding.obstacles.empty());
}

/// The presolved form, with its numbers of rows and of coefficients.
py::tuple presolved(Form form) {
    form.writeAutomata();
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
    module.def("current_costs", &currentCosts).def("diagram", &diagramOf).def("learnt", &learnt);
    module.def("hull_bound", &hullBound).def("cluster_bound", &clusterBound).def("presolved", &presolved);
    module.def("search_blocks", &searchBlocks).def("search_neighbourhood", &searchNeighbourhood);
    py::class_<WatchedWalk>(module, "WatchedWalk")
        .def(py::init<std::shared_ptr<Structure>, std::uint64_t>())
        .def("advance", &WatchedWalk::advance)
        .def("jump", &WatchedWalk::jump)
        .def("structure", &WatchedWalk::structure);
}

}  // namespace tb2lp::bindings
