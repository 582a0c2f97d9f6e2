// Looks for good solutions by simulated annealing from a rounded LP solution. A move changes one variable or
// swaps the values of two. It only proposes: the caller evaluates what it returns.
#pragma once

#include <cstdint>
#include <vector>

#include "linear/penalties.hpp"
#include "lp/context.hpp"

namespace tb2lp {

class LocalSearch {
public:
    /// Whether the numbers are small enough for this search's plain arithmetic.
    [[nodiscard]] static bool suits(const Form& form, const std::vector<Penalty>& penalties);

    LocalSearch(const Form& form, const std::vector<Penalty>& penalties, unsigned seed);

    /// The best tuple met in `moves` moves from `start`. `appeal` weighs each indicator as a move's target.
    [[nodiscard]] Tuple improve(const Tuple& start, const std::vector<double>& appeal, std::int64_t moves,
                                Context& context);

private:
    struct Effect {
        int row;
        int amount;
    };
    struct Neighbour {
        int table;
        int stride;
    };

    void reset(const Tuple& tuple);
    void assign(int variable, int value);
    [[nodiscard]] std::uint32_t below(std::size_t limit);

    const Form& form_;
    std::vector<std::vector<Effect>> columns_;    // per indicator
    std::vector<std::vector<Neighbour>> tables_;  // per variable
    std::vector<Cost> rowCosts_;                  // of each row at each sum it can have
    std::vector<int> rowOrigins_;
    Cost forbidden_;  // what a broken hard row or table costs here
    double typicalCost_ = 1;
    std::uint64_t random_;

    Tuple tuple_;
    std::vector<int> rowPlaces_;  // in rowCosts_
    std::vector<int> cells_;      // per table
    Cost cost_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace tb2lp
