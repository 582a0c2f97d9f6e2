#include "host/toulbar2.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <utility>

#include "host/memory.hpp"
#include "host/thread.hpp"

namespace tb2lp::host {
namespace {

template <typename Function>
void setHook(const char* symbol, Function* function) {
    *static_cast<Function**>(address(symbol)) = function;
}

Toulbar2*& engineOfThread() {
    thread_local Toulbar2* engine = nullptr;
    return engine;
}

int& guardsOfThread() {
    thread_local int count = 0;
    return count;
}

struct StepLeft : std::exception {};

}  // namespace

const VirtualTable& Toulbar2::prototype() {
    static const VirtualTable table = [] {
        VirtualTable copy("_ZTV6Solver");
        copy.replace("_ZN6Solver14recursiveSolveEx", &Toulbar2::visit);
        return copy;
    }();
    return table;
}

void Toulbar2::check() { prototype(); }

Toulbar2::Toulbar2(Solver* solver, Wcsp* wcsp, Listener& listener)
    : solver_(solver),
      wcsp_(wcsp),
      listener_(listener),
      table_(prototype()),
      vns_(VirtualTable("_ZTV9VNSSolver").copies(solver)),
      hooked_(table_.copies(solver) && *option<int>("btdMode") == 0),
      interrupted_(option<bool>("interrupted")),
      limited_(option<bool>("limited")),
      depth_(static_cast<const int*>(address("_ZN5Store5depthE"))),
      backtrackLimit_(option<long long>("backtrackLimit")) {
    if (hooked_) table_.install(solver_, this);
    engineOfThread() = this;
    setHook("_ZN8ToulBar211newsolutionE", &Toulbar2::found);
    setHook("_ZN8ToulBar29setminobjE", &Toulbar2::raised);
}

Toulbar2::~Toulbar2() {
    if (hooked_) table_.uninstall(solver_);
    // A network that has counted no node does not free its last function, in case a contradiction in that
    // function's constructor has freed it already. Clearing the queues counts as a node.
    if (!abandoned_) api_.whenContradiction(wcsp_);
}

std::size_t Toulbar2::widestDomain() const {
    unsigned widest = 0;
    for (unsigned variable = 0; variable < api_.numberOfVariables(wcsp_); ++variable)
        widest = std::max(widest, api_.getDomainSize(wcsp_, static_cast<int>(variable)));
    return widest;
}

void Toulbar2::checkStack() const {
    if (!hasStackFor(widestAtFirst_) && !hasStackFor(widestDomain()))
        throw OutOfMemory("the search is too deep for the stack that the system allows");
}

void Toulbar2::visit(Solver* solver, Cost bound) {
    Toulbar2& engine = *static_cast<Toulbar2*>(VirtualTable::ownerOf(solver));
    engine.checkStack();
    engine.listener_.visit(bound);
}

void Toulbar2::found(int /*network*/, void* /*solver*/) {
    const Toulbar2& engine = *engineOfThread();
    engine.listener_.found(engine.api_.getSolution(engine.wcsp_), engine.api_.getSolutionCost(engine.wcsp_));
}

void Toulbar2::raised(int /*network*/, int /*variable*/, int /*value*/, void* /*solver*/) {
    Toulbar2& engine = *engineOfThread();
    engine.creep_.notice(engine.nodes(), engine.lowerBound(), engine.upperBound(),
                         engine.api_.numberOfVariables(engine.wcsp_));
    if (engine.depth() > 0) engine.checkStack();
    engine.listener_.raised();
}

void Toulbar2::leaveStep() {
    if (guardsOfThread() > 0) throw StepLeft();
}

Toulbar2::Ending Toulbar2::guard(const std::function<void()>& step) {
    ++guardsOfThread();
    try {
        step();
        --guardsOfThread();
        return Ending::Done;
    } catch (...) {
        --guardsOfThread();
        abandoned_ = abandoned_ || posting_;
        if (!abandoned_) api_.whenContradiction(wcsp_);
        if (caughtContradiction()) return Ending::Contradiction;
        if (caughtLimit()) return Ending::Limit;
        try {
            throw;
        } catch (const StepLeft&) {
            return Ending::Limit;
        }
    }
}

void Toulbar2::postTable(std::vector<int> scope, std::vector<Cost> cells, const std::vector<int>* tuples,
                         Cost otherwise) {
    const int arity = count(scope);
    if (tuples == nullptr && arity == 1) {
        api_.postUnary(wcsp_, scope[0], cells);
    } else if (tuples == nullptr && arity == 2) {
        api_.postBinary(wcsp_, scope[0], scope[1], cells);
    } else if (tuples == nullptr && arity == 3) {
        api_.postTernary(wcsp_, scope[0], scope[1], scope[2], cells);
    } else {
        const auto listed = count(cells) - std::ranges::count(cells, otherwise);
        // A lone listed tuple over Boolean variables may become a clause, as in Toulbar2's own reader.
        const int table = api_.postNaryBegin(wcsp_, scope.data(), arity, otherwise, listed, false);
        std::vector<int> tuple(arity, 0);
        for (std::size_t cell = 0; cell < cells.size(); ++cell) {
            if (tuples != nullptr) std::copy_n(&(*tuples)[cell * arity], arity, tuple.begin());
            if (cells[cell] != otherwise) api_.postNaryTuple(wcsp_, table, tuple.data(), arity, cells[cell]);
            for (int place = arity - 1; tuples == nullptr && place >= 0; --place) {
                if (std::cmp_less(++tuple[place], api_.getDomainInitSize(wcsp_, scope[place]))) break;
                tuple[place] = 0;
            }
        }
        api_.postNaryEnd(wcsp_, table);
    }
}

void Toulbar2::sortFunctions() {
    api_.sortConstraints(wcsp_);
    posting_ = false;
    widestAtFirst_ = widestDomain();
}

void Toulbar2::preprocess() {
    api_.beginSolve(solver_, upperBound());
    api_.preprocessing(solver_, upperBound());
}

void Toulbar2::solve(bool withPreprocessing) {
    checkStack();
    (vns_ ? api_.solveByVns : api_.solve)(solver_, withPreprocessing);
}

void Toulbar2::propagate() {
    api_.enforceUb(wcsp_);
    api_.propagate(wcsp_, false);
}

std::vector<int> Toulbar2::domain(int variable) const {
    std::vector<int> values(api_.getDomainSize(wcsp_, variable));
    api_.getEnumDomain(wcsp_, variable, values.data());
    return values;
}

void Toulbar2::interrupt() { std::atomic_ref(*interrupted_).store(true, std::memory_order_relaxed); }

}  // namespace tb2lp::host
