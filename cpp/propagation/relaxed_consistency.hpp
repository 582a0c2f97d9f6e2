// The paper's relaxed GAC*, FDGAC* and weak EDGAC*: one LP per value that lacks a support.
//
// A support is a point of the LP with the value at one and a cost of at most zero. It may be fractional and
// its cost negative, so a projection is the certified minimum, rounded up, and only if that is positive.
// Supports are cached, and one solution supports every value that it sets to one.
//
// It terminates because unary costs are extended only together with a positive projection onto an earlier
// variable, or one that raises the lower bound: the bound and the variables' total unary costs, in
// directional order, only grow lexicographically. With huge costs they can grow by one at a time, so a
// propagation that has moved costs very often stops extending, and settles for relaxed GAC*.
#pragma once

#include <memory>
#include <vector>

#include "propagation/plps_function.hpp"

namespace tb2lp {

enum class Level : std::uint8_t { Gac, Fdgac, Edgac };

class RelaxedConsistency final : public Consistency {
public:
    RelaxedConsistency(PlpsFunction& function, Level level);

    void enforce(bool first) override;
    void forgetProviders() override;
    void addProvider(int variable, int provider) override { providers_[variable].push_back(provider); }
    [[nodiscard]] bool isExistential() const override { return level_ == Level::Edgac; }
    [[nodiscard]] bool hasExistentialSupport(int variable, int value) override;
    void findExistentialSupport(int variable) override;

private:
    struct Support {
        std::vector<LpRow::Entry> indicators;
        double rest = 0;  // the constant, and the cost of the other columns
    };
    using Supports = std::vector<std::shared_ptr<const Support>>;

    [[nodiscard]] bool holds(const Support* support) const;
    void remember(Supports& supports);
    [[nodiscard]] Wide minimumWith(int column, Supports& supports);
    bool findSupports(int variable, Supports& supports);
    [[nodiscard]] bool mayExtend() const;
    void extendOnly(const std::vector<int>& variables);

    PlpsFunction& function_;
    Level level_;
    std::vector<char> extended_;  // the variables whose unary costs count in a support
    int moves_ = 0;               // projections and calls, in this propagation
    bool loaded_ = false;
    Wide offset_ = 0;
    Supports directional_;
    Supports existential_;
    std::vector<std::vector<int>> providers_;
    std::vector<Cost> lastUnary_;
};

}  // namespace tb2lp
