// Union-find over the numbers below a size.
#pragma once

#include <numeric>
#include <utility>
#include <vector>

#include "util/containers.hpp"

namespace tb2lp {

class DisjointSets {
public:
    explicit DisjointSets(int size) : leaders_(size) { std::iota(leaders_.begin(), leaders_.end(), 0); }

    void join(int one, int other) { leaders_[leader(one)] = leader(other); }

    /// The sets in the order of their first members. `setOf` gets each member's set.
    [[nodiscard]] Lists<int> list(std::vector<int>& setOf) {
        setOf.assign(leaders_.size(), -1);
        std::vector<std::pair<int, int>> pairs;
        int sets = 0;
        for (int member = 0; member < count(leaders_); ++member) {
            int& set = setOf[leader(member)];
            if (set < 0) set = sets++;
            pairs.emplace_back(setOf[member] = set, member);
        }
        return {sets, pairs};
    }

private:
    int leader(int member) {
        while (leaders_[member] != member) member = leaders_[member] = leaders_[leaders_[member]];
        return member;
    }

    std::vector<int> leaders_;
};

}  // namespace tb2lp
