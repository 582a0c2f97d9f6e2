// A weighted automaton, unrolled along some variables. It need not be deterministic.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "util/integers.hpp"

namespace tb2lp {

/// A tuple costs its cheapest path from state 0 through all steps, and is forbidden if it has none.
struct Automaton {
    struct Arc {
        int tail;
        int label;
        int head;
        Cost cost;  // never negative

        bool operator==(const Arc&) const = default;
    };
    struct Step {
        std::vector<int> labels;  // per value; -1 if no arc has its label
        std::vector<Arc> arcs;    // by tail
        int heads = 0;            // the states that they lead to

        [[nodiscard]] std::span<const Arc> from(int state) const {
            return std::ranges::equal_range(arcs, state, {}, &Arc::tail);
        }
        bool operator==(const Step&) const = default;
    };
    /// The least cost of each of some states, in their order.
    using Front = std::vector<std::pair<int, Cost>>;

    /// Makes the steps. `leaving` adds the arcs from a state at a place, which may be numbered in any way;
    /// only the states between the start and an arc of the last place are kept.
    void unroll(const std::function<std::vector<int>(int)>& labelsAt,
                const std::function<void(int, int, std::vector<Arc>&)>& leaving);

    /// What an arc costs where its variable has a value with this label; kMaxCost or more forbids.
    [[nodiscard]] Cost price(const Arc& arc, int label) const {
        return arc.cost + (arc.label == label ? 0 : misreading);
    }

    /// Leaves in `next` the states that `front` reaches by reading a value at a place.
    void read(int place, int value, const Front& front, Front& next) const;

    /// `tuple` has a value for each variable of the form.
    [[nodiscard]] Cost cost(std::span<const int> tuple) const;

    [[nodiscard]] std::int64_t arcs() const;

    std::vector<int> variables;
    std::vector<std::shared_ptr<const Step>> steps = {};  // equal ones are held once
    Cost misreading = kMaxCost;                           // of an arc that has not the label of the value
    int origin = -1;
};

}  // namespace tb2lp
