#include "host/global_function.hpp"

#include <algorithm>
#include <optional>
#include <ostream>
#include <stdexcept>

#include "host/toulbar2.hpp"

namespace tb2lp::host {
namespace {

const VirtualTable& prototype();

class Posted final : public Scope {
public:
    Posted(Wcsp* wcsp, std::vector<int> scope, std::shared_ptr<PlpsFunction> function)
        : wcsp_(wcsp),
          indices_(std::move(scope)),
          function_(std::move(function)),
          table_(prototype()),
          spare_(api_.makeWcsp(kMaxCost, nullptr), api_.deleteWcsp),
          depth_(static_cast<const int*>(address("_ZN5Store5depthE"))),
          level_(option<int>("LcLevel")) {
        Global* global = api_.postGlobal(wcsp_, indices_.data(), count(indices_), "samong", nullptr);
        table_.install(global, this);
        const Form& form = function_->form();
        for (int variable = 0; variable < form.variables(); ++variable) {
            variables_.push_back(api_.getVar(global, variable));
            offsets_.push_back(api_.toValue(wcsp_, indices_[variable], 0));
            values_.resize(std::max(count(values_), form.size(variable)));
        }
        function_->connect(*this);
    }

    static Posted& of(const Global* global) { return *static_cast<Posted*>(VirtualTable::ownerOf(global)); }
    [[nodiscard]] PlpsFunction& function() const { return *function_; }
    [[nodiscard]] bool isPadding(int variable) const { return variable >= count(variables_); }
    [[nodiscard]] int indexOf(int variable, int value) const { return value - offsets_[variable]; }

    /// The least rank in the scope without `place`. Toulbar2 asks at each comparison when it sorts a
    /// variable's functions, and would scan the scope every time.
    [[nodiscard]] int leastRankWithout(Global* global, int place) {
        if (!leastRank_) leastRank_ = std::min(api_.leastRank(global, 0), api_.leastRank(global, 1));
        if (place < 0 || rank(place) != *leastRank_) return *leastRank_;
        if (!secondRank_) secondRank_ = api_.leastRank(global, place);
        return *secondRank_;
    }

    void forgetRanks() { leastRank_ = secondRank_ = std::nullopt; }

    [[nodiscard]] Cost lowerBound() const override { return api_.getLb(wcsp_); }
    [[nodiscard]] Cost upperBound() const override { return api_.getUb(wcsp_); }
    void raiseLowerBound(Cost amount) override { api_.increaseLb(wcsp_, amount); }

    int readDomain(int variable, std::span<Cost> unary) const override {
        Variable* host = variables_[variable];
        const auto size = static_cast<int>(api_.domainSize(host));
        api_.getDomain(host, values_.data());
        std::ranges::fill(unary, kRemoved);
        for (const int value : std::span(values_).first(size)) {
            unary[indexOf(variable, value)] = size == 1 ? 0 : api_.getCost(host, value);
        }
        return size;
    }

    void addUnary(int variable, int value, Cost amount) override {
        if (amount > 0) {
            api_.project(variables_[variable], offsets_[variable] + value, amount, true);
        } else {
            api_.extend(variables_[variable], offsets_[variable] + value, -amount);
        }
    }

    void normalise(int variable) override { api_.findSupport(variables_[variable]); }

    void wake(int variable) override {
        api_.queueAc(variables_[variable]);
        api_.queueDac(variables_[variable]);
        api_.queueEac(variables_[variable]);
    }

    [[nodiscard]] bool hasQueues() const override { return *level_ != 0; }

    void suggest(int variable, int value) override {
        api_.setBestValue(wcsp_, indices_[variable], offsets_[variable] + value);
    }

    [[nodiscard]] int rank(int variable) const override {
        return static_cast<int>(api_.getDacOrder(wcsp_, indices_[variable]));
    }

    [[nodiscard]] int depth() const override { return *depth_; }

    // The lower bound of a spare, empty network is the only restored integer that Toulbar2 lets us write.
    [[nodiscard]] Cost cell() const override { return api_.getLb(spare_.get()); }
    void setCell(Cost value) override { api_.setLb(spare_.get(), value); }

private:
    const Library& api_ = library();
    Wcsp* wcsp_;
    std::vector<int> indices_;
    std::shared_ptr<PlpsFunction> function_;
    VirtualTable table_;
    std::unique_ptr<Wcsp, void (*)(Wcsp*)> spare_;
    const int* depth_;
    const int* level_;
    std::vector<Variable*> variables_;
    std::vector<int> offsets_;
    mutable std::vector<int> values_;
    std::optional<int> leastRank_;
    std::optional<int> secondRank_;
};

PlpsFunction& functionOf(const Global* global) { return Posted::of(global).function(); }

// The among class's own destructor frees tables that were never made, so its base's runs instead.
void destroy(Global* global) {
    const std::unique_ptr<Posted> posted(&Posted::of(global));
    library().destroyGlobal(global);
}

void destroyAndFree(Global* global) {
    destroy(global);
    ::operator delete(static_cast<void*>(global));
}

void begin(Global* global) { functionOf(global).beginPropagation(); }
void propagate(Global* global, std::vector<int>& /*changed*/) { functionOf(global).propagate(); }
void end(Global* global) { functionOf(global).endPropagation(); }
void nothing(Global* /*global*/) {}

Cost evaluate(Global* global, const std::vector<short>& values) {
    PlpsFunction& function = functionOf(global);
    return function.remainingCost(Tuple(values.begin(), values.begin() + function.form().variables()));
}

// Existential supports take time in the square of a scope, during which Toulbar2 does not look for a stop.
void heedStop(const Posted& posted) {
    constexpr int kWideScope = 1'000;
    PlpsFunction& function = posted.function();
    if (function.form().variables() >= kWideScope && function.context().stop) Toulbar2::leaveStep();
}

bool isEac(Global* global, int variable, int value) {
    const Posted& posted = Posted::of(global);
    heedStop(posted);
    return posted.isPadding(variable) ||
           posted.function().consistency().hasExistentialSupport(variable, posted.indexOf(variable, value));
}

void findEac(Global* global, int variable) {
    if (!Posted::of(global).isPadding(variable))
        functionOf(global).consistency().findExistentialSupport(variable);
}

void fillEac(Global* global, int variable) {
    if (functionOf(global).isExistential()) library().fillEac(global, variable);
}

void linkProvider(Global* global, int variable, Variable* provider) {
    const Posted& posted = Posted::of(global);
    if (!posted.function().isExistential()) return;
    heedStop(posted);
    const int place = library().getIndex(global, provider);
    if (!posted.isPadding(variable) && !posted.isPadding(place)) {
        posted.function().consistency().addProvider(variable, place);
    }
}

int leastRankWithout(Global* global, int place) { return Posted::of(global).leastRankWithout(global, place); }

void takeNewRanks(Global* global) {
    Posted::of(global).forgetRanks();
    library().takeNewRanks(global);
}

bool& countsOwnCostsAlone() {
    thread_local bool flag = false;
    return flag;
}

Cost worstFiniteCost(Global* /*global*/) { return countsOwnCostsAlone() ? 0 : kMaxCost; }

void refuseDump(Global* /*global*/, std::ostream& /*stream*/, bool /*original*/) {
    throw std::runtime_error("Toulbar2 cannot dump tb2lp's functions; use tb2lp.Model.write");
}

std::string name(Global* /*global*/) { return "tb2lp"; }

// GlobalConstraint::propagate notes assignments and the function under revision, and then calls
// checkRemoved. We do all our work there, and empty the stock drivers that it calls afterwards.
VirtualTable makePrototype() {
    VirtualTable table("_ZTV16GlobalConstraint");
    table.replaceDestructors(reinterpret_cast<void*>(destroy), reinterpret_cast<void*>(destroyAndFree));
    table.replacePure(  // dump, getName and read
        {reinterpret_cast<void*>(refuseDump), reinterpret_cast<void*>(name),
         reinterpret_cast<void*>(nothing)});
    table.replace("_ZN10Constraint8dump_CFNERSob", refuseDump);
    table.replace("_ZN10Constraint16getMaxFiniteCostEv", worstFiniteCost);
    table.replace("_ZN22AbstractNaryConstraint26getSmallestDACIndexInScopeEi", leastRankWithout);
    table.replace("_ZN22AbstractNaryConstraint16setDACScopeIndexEv", takeNewRanks);
    table.replace("_ZN16GlobalConstraint13initStructureEv", begin);
    table.replace("_ZN16GlobalConstraint12checkRemovedERSt6vectorIiSaIiEE", propagate);
    table.replace("_ZN16GlobalConstraint3endEv", end);
    table.replace("_ZN16GlobalConstraint11propagateACEv", nothing);
    table.replace("_ZN16GlobalConstraint12propagateDACEv", nothing);
    table.replace("_ZN16GlobalConstraint18propagateStrongNICEv", nothing);
    table.replace("_ZN16GlobalConstraint4evalERKSt6vectorIsSaIsEE", evaluate);
    table.replace("_ZN16GlobalConstraint5isEACEii", isEac);
    table.replace("_ZN16GlobalConstraint18findFullSupportEACEi", findEac);
    table.replace("_ZN16GlobalConstraint8fillEAC2Ei", fillEac);
    table.replace("_ZN16GlobalConstraint26linkCostProvidingPartitionEiP8Variable", linkProvider);
    return table;
}

const VirtualTable& prototype() {
    static const VirtualTable table = makePrototype();
    return table;
}

}  // namespace

void checkGlobalFunctions() { prototype(); }

Cost ownWorstCost(Wcsp* wcsp) {
    countsOwnCostsAlone() = true;
    const Cost bound = library().finiteUb(wcsp);
    countsOwnCostsAlone() = false;
    return bound < kMaxCost ? bound - 1 : kMaxCost;
}

void post(Wcsp* wcsp, std::vector<int> scope, std::shared_ptr<PlpsFunction> function) {
    const Form& form = function->form();
    for (int place = 0; place < std::max(count(scope), form.variables()); ++place) {
        const bool known = place < count(scope) && scope[place] >= 0 &&
                           std::cmp_less(scope[place], library().numberOfVariables(wcsp));
        const bool repeats = known && place >= form.variables() && scope[place] == scope[0];
        const int size = place < form.variables() ? form.size(place) : repeats ? form.size(0) : 1;
        if (!known || std::cmp_not_equal(library().getDomainInitSize(wcsp, scope[place]), size)) {
            throw std::invalid_argument("the scope does not match the network's variables");
        }
    }
    [[maybe_unused]] const Posted* ownedByToulbar2 =
        std::make_unique<Posted>(wcsp, std::move(scope), std::move(function)).release();
}

}  // namespace tb2lp::host
