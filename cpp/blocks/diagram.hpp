// A reduced decision diagram: the tuples of some variables that satisfy some rows, as paths through layers.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "blocks/automaton.hpp"
#include "linear/form.hpp"

namespace tb2lp {

class Diagram {
public:
    /// Node 0 of each layer is the dead end. Node 1 is the root in the first, and the goal after the last.
    using Node = std::uint16_t;

    struct Layer {
        int variable;
        std::vector<int> columns;         // the indicators of the values that it may take
        std::vector<Node> children;       // per node, then per column
        std::vector<std::int32_t> costs;  // the same; empty if all are zero

        [[nodiscard]] int width() const { return count(children) / count(columns); }
        [[nodiscard]] std::int32_t cost(int node, int at) const {
            return costs.empty() ? 0 : costs[(node * columns.size()) + at];
        }
        [[nodiscard]] std::span<const Node> from(int node) const {
            return std::span(children).subspan(node * columns.size(), columns.size());
        }
    };

    /// Every tuple of `variables`, each of which has a value left. `form` must outlive the diagram.
    Diagram(const Form& form, std::span<const int> variables);

    /// Keeps the tuples that satisfy `rows`, each of which has terms, all on the diagram's variables. If that
    /// takes more than `mostArcs` on the way, or work out of proportion to them, nothing changes and it
    /// returns false.
    bool require(std::span<const Row* const> rows, std::int64_t mostArcs);

    /// The same for an automaton, whose costs go onto the arcs. Its variables must come in the diagram's
    /// order.
    bool require(const Automaton& automaton, std::int64_t mostArcs);

    [[nodiscard]] bool empty() const { return layers_.front().width() == 1; }
    [[nodiscard]] const std::vector<Layer>& layers() const { return layers_; }

    /// Those to the dead end included.
    [[nodiscard]] std::int64_t arcs() const;

    /// The cost of the arcs with these columns, one per layer, if they make a path.
    [[nodiscard]] std::optional<Cost> cost(std::span<const int> path) const;

    /// Notes each node's distance to the goal, layer by layer. `prices` are per indicator. Returns the work
    /// done.
    std::int64_t measure(std::span<const float> prices, std::vector<float>& distances) const;

    /// Lists the columns on a cheapest path. The diagram must not be empty.
    void cheapest(std::span<const float> prices, std::span<const float> distances,
                  std::vector<int>& path) const;

    std::int64_t work = 0;  // of `require`

private:
    bool replace(std::optional<std::vector<Layer>> built);

    const Form* form_;
    std::vector<Layer> layers_;
};

}  // namespace tb2lp
