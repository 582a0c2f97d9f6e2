// Narrows a term and its arguments to values that agree. Once all arguments are fixed, each is exact.
#pragma once

#include <array>
#include <vector>

#include "finite_domain/store.hpp"

namespace tb2lp::fd {

/// Holds only scratch space. Its methods return false if some domain is left empty.
class Propagators {
public:
    explicit Propagators(Store& store) : store_(store) {}

    bool run(int number);

private:
    struct Arc {
        int source;
        int target;
        Integer symbol;
    };
    /// From `time` to the next step, the parts that tasks surely occupy add up to `load`.
    struct Step {
        Integer time;
        Integer load;
    };

    // functions.cpp
    bool sum(int number, const Term& term);
    bool sumByValues(int number, const Term& term);
    bool channel(int one, Integer factor, int other, Integer otherFactor, Integer total);
    template <typename Function>
    bool pairs(int number, int one, int other, Function function);
    bool maximum(int number, const Term& term);
    bool member(int number, const Term& term);
    bool product(int number, int one, int other);
    bool divideInto(int number, int factor, int other);
    bool quotient(int number, int dividend, int divisor);
    bool remainder(int number, int dividend, int divisor);
    bool element(int number, const Term& term);

    // globals.cpp
    bool valuesUsed(int number, const Term& term);
    bool allDifferent(const Term& term);
    bool fillPermutation(const Term& term);
    bool cumulative(const Term& term);
    bool fitTask(int start, Integer duration, Integer room, std::pair<Integer, Integer> own);
    bool regular(const Term& term);

    Store& store_;
    std::array<std::vector<Integer>, 3> values_;
    std::vector<Arc> arcs_;
    std::vector<Step> profile_;
    std::array<std::vector<std::int64_t>, 2> marks_;  // per state, for one layer and the one before
    std::int64_t mark_ = 0;
};

}  // namespace tb2lp::fd
