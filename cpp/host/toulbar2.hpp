// Toulbar2's solver, for one search in one thread. Its variables have the values 0..d-1.
#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "host/creep.hpp"
#include "host/library.hpp"
#include "linear/form.hpp"
#include "propagation/tree.hpp"

namespace tb2lp::host {

class Toulbar2 final : public Tree {
public:
    /// Is called in place of each node's choice of variable, with a bound on that node; at each solution;
    /// and, in the midst of propagation, whenever the lower bound rises.
    class Listener {
    public:
        Listener() = default;
        Listener(const Listener&) = delete;
        Listener& operator=(const Listener&) = delete;
        virtual ~Listener() = default;

        virtual void visit(Cost bound) = 0;
        virtual void found(const Tuple& values, Cost cost) = 0;
        virtual void raised() = 0;
    };

    enum class Ending : std::uint8_t { Done, Contradiction, Limit };

    /// Resolves the slots. Throws if this build of Toulbar2 lays them out otherwise.
    static void check();

    /// `listener` is not told of the nodes of a neighbourhood search or of a tree decomposition.
    Toulbar2(Solver* solver, Wcsp* wcsp, Listener& listener);
    ~Toulbar2() override;
    Toulbar2(const Toulbar2&) = delete;
    Toulbar2& operator=(const Toulbar2&) = delete;

    [[nodiscard]] Wcsp* wcsp() const { return wcsp_; }
    [[nodiscard]] bool isBranchAndBound() const { return hooked_; }
    [[nodiscard]] bool isVns() const { return vns_; }

    /// Runs `step`, which calls into Toulbar2, and catches what Toulbar2 throws to end a search.
    Ending guard(const std::function<void()>& step);

    /// Ends the step that this thread is taking under `guard`, if any, as a limit would.
    static void leaveStep();

    /// `cells` holds every tuple's cost if `tuples` is null, and else those of the rows of `tuples`.
    void postTable(std::vector<int> scope, std::vector<Cost> cells, const std::vector<int>* tuples,
                   Cost otherwise);

    /// Notes a contradiction while posting, after which the network may only be destroyed.
    void abandon() { abandoned_ = true; }

    void sortFunctions();
    void preprocess();
    void solve(bool withPreprocessing);
    void propagate() override;
    void branch(int variable, int value, Cost bound) {
        api_.binaryChoicePoint(solver_, variable, value, bound);
    }
    void branchByDefault(Cost bound) { api_.recursiveSolve(solver_, bound); }
    void remove(int variable, int value) override { api_.removeValue(wcsp_, variable, value); }
    [[nodiscard]] bool canTake(int variable, int value) const { return api_.canBe(wcsp_, variable, value); }
    [[nodiscard]] std::vector<int> domain(int variable) const;

    [[nodiscard]] Cost lowerBound() const { return api_.getLb(wcsp_); }
    [[nodiscard]] Cost upperBound() const override { return api_.getUb(wcsp_); }
    void lowerUpperBound(Cost bound) { api_.updateUb(wcsp_, bound); }

    /// The bound over all open nodes, once a search has started.
    [[nodiscard]] Cost globalBound() const { return static_cast<Cost>(api_.getDualBound(solver_)); }
    [[nodiscard]] long long nodes() const { return api_.getNbNodes(solver_); }
    [[nodiscard]] long long backtracks() const { return api_.getNbBacktracks(solver_); }
    [[nodiscard]] int depth() const { return *depth_; }

    /// Toulbar2 counts backtracks anew in each search. This takes those of the last one from its limit.
    void chargeBacktracks() { *backtrackLimit_ = std::max(0LL, *backtrackLimit_ - backtracks()); }

    /// Its neighbourhood search would apply that limit to each neighbourhood anew.
    [[nodiscard]] bool isOutOfBacktracks() const { return vns_ && backtracks() > *backtrackLimit_; }

    /// Whether the last search left something out.
    [[nodiscard]] bool wasLimited() const { return *limited_; }

    /// May be called from any thread, while the one that made the engine lives.
    void interrupt();

private:
    static void visit(Solver* solver, Cost bound);
    static void found(int network, void* solver);
    static void raised(int network, int variable, int value, void* solver);
    static const VirtualTable& prototype();
    [[nodiscard]] std::size_t widestDomain() const;
    void checkStack() const;

    const Library& api_ = library();
    Solver* solver_;
    Wcsp* wcsp_;
    Listener& listener_;
    VirtualTable table_;
    CreepWatch creep_;
    std::size_t widestAtFirst_ = 0;
    bool vns_;
    bool hooked_;
    bool posting_ = true;
    bool abandoned_ = false;
    bool* interrupted_;
    const bool* limited_;
    const int* depth_;
    long long* backtrackLimit_;
};

}  // namespace tb2lp::host
