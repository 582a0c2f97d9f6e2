// Undoes writes when Toulbar2 backtracks. Its own trail is not exported, so the length of this one is kept
// in a cell that it restores, and every entry point first unwinds to that length.
#pragma once

#include <utility>
#include <vector>

#include "propagation/scope.hpp"

namespace tb2lp {

class Trail {
public:
    explicit Trail(Scope& scope) : scope_(scope) {}

    void unwind() {
        for (const Cost length = scope_.cell(); std::cmp_greater(entries_.size(), length);
             entries_.pop_back()) {
            *entries_.back().place = entries_.back().before;
        }
    }

    /// `place` must not move for as long as the trail lives.
    void set(Wide& place, Wide value) {
        if (place == value) return;
        entries_.push_back({.before = std::exchange(place, value), .place = &place});
        scope_.setCell(static_cast<Cost>(entries_.size()));
    }

private:
    struct Entry {
        Wide before;
        Wide* place;
    };

    Scope& scope_;
    std::vector<Entry> entries_;
};

}  // namespace tb2lp
