// A reduced decision diagram: the tuples of some variables as paths through layers, with their costs on the
// arcs.
//
// Values that no rule tells apart are one choice, and share their arcs. One long sum, the total, is not in
// the nodes, whose number it would multiply. Instead each node has a distance for each count that the total
// can have reached there, side by side for vector instructions.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "linear/priced_sums.hpp"
#include "util/containers.hpp"

namespace tb2lp {

/// The rules on the variables of one block.
struct BlockRules {
    std::vector<const PricedSum*> sums;
    std::vector<const Automaton*> automata;
};

class Diagram {
public:
    /// Node 0 of each layer is the dead end. Node 1 is the root in the first, and the goal after the last.
    using Node = std::uint16_t;

    /// The distances of a node come in multiples of this, if there is a total.
    static constexpr int kLanes = 8;

    /// No path costs more on its arcs, or for its total.
    static constexpr Cost kMostCost = Cost{1} << 50;

    struct Transitions {
        int choices = 0;
        std::vector<Node> children;  // per node, then per choice
        std::vector<Cost> costs;     // the same; empty if all are zero

        [[nodiscard]] int width() const { return count(children) / choices; }
        [[nodiscard]] Cost cost(int node, int choice) const {
            return costs.empty() ? 0 : costs[(node * choices) + choice];
        }
        [[nodiscard]] std::span<const Node> from(int node) const {
            return std::span(children).subspan(std::size_t{1} * node * choices, choices);
        }
    };
    struct Arc {
        Node head;
        std::uint16_t choice;
        float cost;
    };
    struct Layer : Transitions {
        int variable = 0;
        int firstChoice = 0;        // among those of all layers
        Lists<int> columns;         // per choice, its indicators
        std::vector<int> choiceOf;  // per value; -1 if it is not allowed
        std::vector<int> counts;    // per choice, what it adds to the count of the total
        Lists<Arc> arcs;            // per node, those that do not lead to the dead end
    };
    /// Where the distances of the nodes before a layer lie in one array. Only those of `lanes` counts from
    /// `low` on can be finite.
    struct Band {
        int low = 0;
        int lanes = 1;
        int origin = 0;  // the count at which a node's row begins
        int stride = 1;
        std::size_t first = 0;

        [[nodiscard]] std::size_t at(int node, int count) const {
            return first + (std::size_t{1} * node * stride) + count - origin;
        }
    };

    /// Every tuple of `variables`, each of which has a value left. Only `rules` may be required of it.
    /// `depthOf` gives each variable's place. It and `form` must outlive the diagram.
    Diagram(const Form& form, std::span<const int> variables, std::span<const int> depthOf,
            const BlockRules& rules);

    /// Puts the prices of some sums on the arcs, and drops the paths that they forbid. If that takes more
    /// than `mostArcs` on the way, or work out of proportion to them, nothing changes and it returns false.
    bool require(std::span<const PricedSum* const> sums, std::int64_t mostArcs);

    /// The same for an automaton, whose variables must come in the diagram's order.
    bool require(const Automaton& automaton, std::int64_t mostArcs);

    /// Makes a sum the total, unless that takes more than `mostSteps`.
    bool countUp(const PricedSum& total, std::int64_t mostSteps);

    /// Keeps only the arcs that `layers` have, and before each layer the counts from `first` to `second`.
    void keep(std::vector<Transitions> layers, std::span<const std::pair<int, int>> counts);

    /// Must follow the last of those.
    void finish();

    [[nodiscard]] bool empty() const { return layers_.front().width() == 1; }
    [[nodiscard]] const std::vector<Layer>& layers() const { return layers_; }
    [[nodiscard]] const std::vector<Band>& bands() const { return bands_; }
    [[nodiscard]] int choices() const { return layers_.back().firstChoice + layers_.back().choices; }
    [[nodiscard]] int depthOf(int column) const { return depthOf_[form_->owner[column]]; }
    [[nodiscard]] int choiceOf(int column) const {
        return layers_[depthOf(column)].choiceOf[column - form_->begin(form_->owner[column])];
    }

    /// The size of the array of distances, and the work of filling it: per arc, and in all.
    [[nodiscard]] std::size_t distances() const { return bands_.back().at(2, bands_.back().origin); }
    [[nodiscard]] std::int64_t stepsPerArc() const;
    [[nodiscard]] std::int64_t steps() const { return steps_; }

    /// What the total costs at the goal, for each lane of the last band; kMaxCost forbids.
    [[nodiscard]] const std::vector<Cost>& endCosts() const { return endCosts_; }

    /// The cost of the path with these columns, one per layer, if they make one.
    [[nodiscard]] std::optional<Cost> cost(std::span<const int> path) const;

    /// At least what the dearest path costs.
    [[nodiscard]] Cost mostCost() const;

    std::int64_t work = 0;  // of building it

private:
    bool replace(std::optional<std::vector<Transitions>> built);
    [[nodiscard]] std::int64_t arcs() const;

    const Form* form_;
    std::span<const int> depthOf_;
    std::vector<Layer> layers_;
    std::vector<Band> bands_;
    std::vector<Cost> endCosts_{0};
    std::int64_t steps_ = 0;
};

}  // namespace tb2lp
