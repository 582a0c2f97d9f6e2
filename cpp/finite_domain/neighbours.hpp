// Chooses which terms keep the values of the best solution while the others are searched again.
#pragma once

#include <vector>

#include "finite_domain/tree.hpp"

namespace tb2lp::fd {

class Neighbours {
public:
    /// The terms that are fixed come from one of the `pools` at a time. None is empty.
    Neighbours(const Graph& graph, Knowledge& known, const std::vector<std::span<const int>>& pools);

    /// Returns at least one term, and adds what that took to `work`.
    std::vector<int> chooseFixed(std::int64_t& work);

    /// The kind of the last choice frees more next time if its search was `exhausted`, and else less.
    void adapt(bool exhausted);

private:
    enum class Shape : std::uint8_t { Scattered, Stretches, CloseValues, Related };
    struct Way {
        std::span<const int> pool;
        Shape shape;
        double freed = 4;
    };

    void freeStretches(std::span<const int> pool, int wanted, int length);
    void freeCloseValues(std::span<const int> pool, int wanted);
    void freeRelated(std::span<const int> pool, int wanted);

    const Graph& graph_;
    Knowledge& known_;
    std::vector<Way> ways_;
    int chosen_ = 0;
    IndexSet free_;
};

}  // namespace tb2lp::fd
