// The cheapest paths of diagrams under prices for their values, in floats. This is the hot loop of the
// hulls, their dives and the block search.
#pragma once

#include <limits>
#include <vector>

#include "blocks/diagram.hpp"

namespace tb2lp {

/// Serves one diagram after another.
class Paths {
public:
    static constexpr float kNoPath = std::numeric_limits<float>::infinity();

    /// Gives each choice the cheapest of its values. `ofValues` has a price per indicator.
    void choose(const Diagram& diagram, std::span<const float> ofValues);

    /// Notes the distances to the goal under `prices`, and returns that of the root.
    float measure(const Diagram& diagram);

    [[nodiscard]] float distance(const Diagram& diagram, int depth, int node, int count) const {
        return distances_[diagram.bands()[depth].at(node, count)];
    }

    /// Lists the columns on a cheapest path, of which there must be one.
    void cheapest(const Diagram& diagram, std::vector<int>& path) const;

    /// The diagram with little more than the paths that are at most `slack` longer than the cheapest, of
    /// which there must be one. Floats decide, so no proof may rest on it.
    [[nodiscard]] Diagram nearCheapest(const Diagram& diagram, float slack) const;

    // Per choice.
    std::vector<float> prices;
    std::vector<int> columns;

private:
    std::vector<float> distances_;
};

}  // namespace tb2lp
