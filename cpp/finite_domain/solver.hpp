// The finite-domain search of a program. Three trees take turns: one in the order that the model gives, one
// that restarts and learns where failures lie, and one in neighbourhoods of the best solution.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "finite_domain/neighbours.hpp"

namespace tb2lp::fd {

class Solver {
public:
    /// Minimises the term `objective`, below `cutoff`. `given` is the model's own order; without one, that of
    /// the unknowns is taken.
    /// If `listing`, each run ends at the next solution, and those that agree on `given` may be left out.
    Solver(std::shared_ptr<const Graph> graph, int objective, Integer cutoff, std::vector<Phase> given,
           std::uint64_t seed, bool listing);

    /// Goes on for about so much work. Returns whether no better solution is left.
    bool run(std::int64_t work);

    /// Has this value tried first while there is no solution.
    void suggest(int term, Integer value) { known_.hint.at(term) = value; }

    /// Takes the values of all terms in a solution that was found elsewhere, if it is better.
    void tell(std::vector<Integer> solution);

    [[nodiscard]] std::int64_t work() const { return work_; }
    [[nodiscard]] const Knowledge& known() const { return known_; }

private:
    /// A tree, which is made when it is first needed.
    struct Lane {
        std::optional<Tree> tree;
        bool isRunning = false;
        std::int64_t runs = 0;
        double owed = 0;
    };
    enum Role : std::uint8_t { kGiven, kFree, kNear };

    void notePreferences();
    [[nodiscard]] Role nextRole(std::int64_t work);
    [[nodiscard]] Run nextRun(Role role, std::int64_t& work);

    std::shared_ptr<const Graph> graph_;
    Knowledge known_;
    std::vector<Phase> given_;  // then all unknowns
    std::vector<Phase> free_;   // all terms that the model names, then all unknowns
    std::optional<Neighbours> neighbours_;
    std::array<Lane, 3> lanes_;
    std::int64_t work_ = 0;
    std::int64_t improvedAt_ = 0;
    Integer lastCutoff_ = known_.cutoff;
    std::int64_t freeFailures_ = 0;  // that the last run of the free tree was allowed
    bool givenHasListed_ = false;
    bool isOver_ = false;
};

}  // namespace tb2lp::fd
