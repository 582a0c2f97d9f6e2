// The clause solver of clingo, in turns of counted work. Only solver.cpp knows that library.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "learning/formula.hpp"

namespace tb2lp::learning {

/// Names the file that has clingo's functions. It is loaded when the first solver is made.
void locateLibrary(std::string path);

class Solver {
public:
    enum class Answer : std::uint8_t { Satisfiable, Refuted, Unknown };

    /// Each call takes in what `formula` has gained since the last. It ends soon after `stopped` says so.
    Solver(Formula& formula, std::uint64_t seed, std::function<bool()> stopped);
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;
    ~Solver();

    /// Searches where the `assumptions` hold, for about so much work.
    Answer solve(std::span<const Literal> assumptions, std::int64_t budget);

    /// Whether a literal held when the formula was last satisfied.
    [[nodiscard]] bool holds(Literal literal) const { return model_[std::abs(literal)] * literal > 0; }

    /// After `Refuted`: assumptions that cannot all hold. There are none if the formula never does.
    [[nodiscard]] const std::vector<Literal>& core() const { return core_; }

    /// Whether a literal was known to be false, under no assumption, when the last call began.
    [[nodiscard]] bool isRuledOut(Literal literal) const {
        return std::abs(literal) < count(fixed_) && fixed_[std::abs(literal)] * literal < 0;
    }

    /// The work of a call that decides nothing.
    [[nodiscard]] std::int64_t leastWork() const;

    /// Per variable, the truth that is tried first: 1, -1, or 0 for its last one.
    std::vector<signed char> phases;

    std::int64_t work = 0;

private:
    struct Link;

    Formula& formula_;
    std::function<bool()> stopped_;
    std::unique_ptr<Link> link_;
    std::vector<signed char> model_;
    std::vector<signed char> fixed_;
    std::vector<Literal> core_;
    bool refuted_ = false;
};

}  // namespace tb2lp::learning
