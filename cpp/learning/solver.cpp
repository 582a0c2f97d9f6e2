// The formula goes straight to clingo's solver, through a propagator that watches nothing. The logic program
// has only a free atom for each literal that is assumed, since assumptions must be atoms.
#include "learning/solver.hpp"

#include <clingo.h>
#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <unordered_map>

namespace tb2lp::learning {
namespace {

// Work, which the library does not count, is estimated at each decision.
constexpr std::int64_t kWorkPerCall = 60'000;
constexpr std::int64_t kWorkPerLoaded = 100;   // per literal of a clause
constexpr std::int64_t kWorkPerVariable = 40;  // in each call
constexpr std::int64_t kWorkPerDecision = 200;
constexpr std::int64_t kWorkPerAssigned = 100;  // and four more for each of its occurrences
constexpr std::int64_t kWorkPerConflict = 25'000;
constexpr int kItemsPerLook = 4096;  // at the stop flag

std::string& libraryPath() {
    static std::string path;
    return path;
}

void* address(const char* name) {
    static void* const handle = dlopen(libraryPath().c_str(), RTLD_LAZY | RTLD_LOCAL);
    void* const found = handle == nullptr ? nullptr : dlsym(handle, name);
    if (found == nullptr)
        throw std::runtime_error("clingo cannot be loaded from '" + libraryPath() +
                                 "'; run: pip install 'clingo>=5.7.1,<6'");
    return found;
}

#define CLINGO(name)                                                                                       \
    ([] {                                                                                                  \
        static const auto function = reinterpret_cast<decltype(&clingo_##name)>(address("clingo_" #name)); \
        return function;                                                                                   \
    }())

void check(bool succeeded) {
    if (succeeded) return;
    if (CLINGO(error_code)() == clingo_error_bad_alloc) throw std::bad_alloc();
    const char* message = CLINGO(error_message)();
    throw std::runtime_error(std::string("clingo has failed: ") + (message == nullptr ? "" : message));
}

}  // namespace

void locateLibrary(std::string path) { libraryPath() = std::move(path); }

struct Solver::Link {
    Link(Solver& owner, std::uint64_t seed) : owner(owner) {
        // Geometric restarts and true literals first are the quickest to the last solution of a core-guided
        // search.
        const std::string seeding = "--seed=" + std::to_string(seed % 1'000'003);
        const std::array arguments{"--configuration=crafty", "--sign-def=pos", "--sat-prepro=no",
                                   seeding.c_str()};
        clingo_control_t* made = nullptr;
        const clingo_logger_t silence = [](clingo_warning_t, const char*, void*) {};
        check(CLINGO(control_new)(arguments.data(), arguments.size(), silence, nullptr, 0, &made));
        control.reset(made);
        static constexpr clingo_propagator_t kHooks{
            .init = [](clingo_propagate_init_t* init,
                       void* self) { return guarded(self, &Link::load, init); },
            .propagate = nullptr,
            .undo = nullptr,
            .check = [](clingo_propagate_control_t* at,
                        void* self) { return guarded(self, &Link::read, at); },
            .decide =
                [](clingo_id_t, const clingo_assignment_t* now, clingo_literal_t own, void* self,
                   clingo_literal_t* decision) { return guarded(self, &Link::decide, now, own, decision); }};
        check(CLINGO(control_register_propagator)(made, &kHooks, this, false));
    }

    /// No exception of ours may cross the library.
    template <typename Method, typename... Arguments>
    static bool guarded(void* self, Method method, Arguments... arguments) noexcept {
        Link& link = *static_cast<Link*>(self);
        try {
            (link.*method)(arguments...);
            return true;
        } catch (...) {
            link.failure = std::current_exception();
            return false;
        }
    }

    [[nodiscard]] clingo_literal_t of(Literal literal) const {
        return literal > 0 ? literals[literal] : -literals[-literal];
    }

    std::vector<clingo_literal_t> atomsOf(std::span<const Literal> assumptions) {
        clingo_backend_t* backend = nullptr;
        std::vector<clingo_literal_t> assumed;
        for (const Literal literal : assumptions) {
            clingo_atom_t& atom = atoms[literal];
            if (atom == 0) {
                if (backend == nullptr)
                    check(CLINGO(control_backend)(control.get(), &backend) && CLINGO(backend_begin)(backend));
                check(CLINGO(backend_add_atom)(backend, nullptr, &atom) &&
                      CLINGO(backend_rule)(backend, true, &atom, 1, nullptr, 0));
                unlinked.push_back(literalOfAtom[static_cast<clingo_literal_t>(atom)] = literal);
            }
            assumed.push_back(static_cast<clingo_literal_t>(atom));
        }
        if (backend != nullptr) check(CLINGO(backend_end)(backend));
        return assumed;
    }

    // If an assumption is false before its turn, clingo blames all that came before it. So an atom implies
    // its literal in two steps, which propagation cannot take backwards.
    void load(clingo_propagate_init_t* init) {
        Formula& formula = owner.formula_;
        CLINGO(propagate_init_set_check_mode)(init, clingo_propagator_check_mode_total);
        const auto fresh = [&] {
            clingo_literal_t literal = 0;
            check(CLINGO(propagate_init_add_literal)(init, true, &literal));
            return literal;
        };
        const auto isStopped = [&](int done) { return (done + 1) % kItemsPerLook == 0 && owner.stopped_(); };
        while (count(literals) <= formula.variables) {
            if (isStopped(count(literals))) return cutShort();
            variableOf.resize(literals.emplace_back(fresh()) + 1);
            variableOf.back() = count(literals) - 1;
        }
        std::vector<clingo_literal_t> steps(unlinked.size());
        std::ranges::generate(steps, fresh);
        bool open = true;
        std::vector<clingo_literal_t> clause;
        const auto add = [&] {
            if (open) check(CLINGO(propagate_init_add_clause)(init, clause.data(), clause.size(), &open));
            owner.work += kWorkPerLoaded * count(clause);
        };
        for (int at = 0; at < count(steps); ++at) {
            clingo_literal_t atom = 0;
            check(CLINGO(propagate_init_solver_literal)(init, static_cast<int>(atoms[unlinked[at]]), &atom));
            clause = {-atom, steps[at]};
            add();
            clause = {-atom, -steps[at], of(unlinked[at])};
            add();
        }
        unlinked.clear();
        for (; loaded < count(formula.clauses); ++loaded) {
            if (isStopped(loaded)) return cutShort();
            clause.clear();
            for (const Literal literal : formula.clauses[loaded]) clause.push_back(of(literal));
            add();
        }
        formula.clauses = {};
        loaded = 0;
        std::vector<clingo_weighted_literal_t> terms;
        for (; loadedSums < count(formula.thresholds); ++loadedSums) {
            if (isStopped(loadedSums)) return cutShort();
            const Formula::Threshold& sum = formula.thresholds[loadedSums];
            terms.clear();
            for (const auto [literal, weight] : sum.terms)
                terms.push_back({.literal = of(literal), .weight = static_cast<clingo_weight_t>(weight)});
            if (open)
                check(CLINGO(propagate_init_add_weight_constraint)(
                    init, of(kTrue), terms.data(), terms.size(), static_cast<clingo_weight_t>(sum.need),
                    clingo_weight_constraint_type_implication_right, false, &open));
            owner.work += kWorkPerLoaded * count(terms);
        }
        formula.thresholds = {};
        loadedSums = 0;
        if (open) check(CLINGO(propagate_init_propagate)(init, &open));
        owner.refuted_ = !open;
        if (open) copy(CLINGO(propagate_init_assignment)(init), owner.fixed_);
    }

    void copy(const clingo_assignment_t* assignment, std::vector<signed char>& truths) const {
        truths.resize(literals.size());
        for (int variable = 1; variable < count(literals); ++variable) {
            clingo_truth_value_t truth = clingo_truth_value_free;
            check(CLINGO(assignment_truth_value)(assignment, literals[variable], &truth));
            if (truth != clingo_truth_value_free)
                truths[variable] = truth == clingo_truth_value_true ? 1 : -1;
        }
    }

    void read(clingo_propagate_control_t* at) {
        copy(CLINGO(propagate_control_assignment)(at), owner.model_);
    }

    void decide(const clingo_assignment_t* now, clingo_literal_t own, clingo_literal_t* decision) {
        const std::uint32_t level = CLINGO(assignment_decision_level)(now);
        std::uint32_t size = 0;
        check(CLINGO(assignment_trail_size)(now, &size));
        const std::int64_t change = std::abs(static_cast<std::int64_t>(size) - std::exchange(trail, size));
        const bool failed = level <= std::exchange(lastLevel, level);
        owner.work += kWorkPerDecision + (perAssigned * change) + (failed ? kWorkPerConflict : 0);
        const Literal variable = std::abs(own) < count(variableOf) ? variableOf[std::abs(own)] : 0;
        const int phase = variable < count(owner.phases) ? owner.phases[variable] : 0;
        *decision = variable == 0 ? -std::abs(own) : phase == 0 ? own : of(phase * variable);
        if (owner.work >= endsAt || (failed && owner.stopped_())) cutShort();
    }

    void cutShort() {
        if (!std::exchange(cut, true)) CLINGO(control_interrupt)(control.get());
    }

    struct Free {
        void operator()(clingo_control_t* control) const { CLINGO(control_free)(control); }
    };

    Solver& owner;
    std::unique_ptr<clingo_control_t, Free> control;
    std::exception_ptr failure;
    std::vector<clingo_literal_t> literals{0, 1};  // the solver's, per variable of the formula
    std::vector<Literal> variableOf;               // the reverse
    std::unordered_map<Literal, clingo_atom_t> atoms;
    std::unordered_map<clingo_literal_t, Literal> literalOfAtom;
    std::vector<Literal> unlinked;  // whose atoms are new
    int loaded = 0;                 // of the clauses that wait
    int loadedSums = 0;

    // Of the present call.
    std::int64_t endsAt = 0;
    std::int64_t perAssigned = 0;
    std::uint32_t trail = 0;
    std::uint32_t lastLevel = 0;
    bool cut = false;
};

Solver::Solver(Formula& formula, std::uint64_t seed, std::function<bool()> stopped)
    : formula_(formula), stopped_(std::move(stopped)), link_(std::make_unique<Link>(*this, seed)) {}

Solver::~Solver() = default;

std::int64_t Solver::leastWork() const { return kWorkPerCall + (kWorkPerVariable * formula_.variables); }

Solver::Answer Solver::solve(std::span<const Literal> assumptions, std::int64_t budget) {
    core_.clear();
    if (refuted_) return Answer::Refuted;
    if (stopped_()) return Answer::Unknown;
    Link& link = *link_;
    const std::vector<clingo_literal_t> assumed = link.atomsOf(assumptions);
    work += leastWork() + (kWorkPerDecision * count(assumed));
    link.endsAt = work + budget + (kWorkPerLoaded * formula_.clauses.items());
    link.trail = link.lastLevel = 0;
    link.cut = false;
    link.perAssigned = kWorkPerAssigned + (4 * formula_.size / formula_.variables);

    clingo_solve_handle_t* handle = nullptr;
    clingo_solve_result_bitset_t result = 0;
    const clingo_literal_t* core = nullptr;
    std::size_t size = 0;
    bool sound = CLINGO(control_solve)(link.control.get(), 0, assumed.data(), assumed.size(), nullptr,
                                       nullptr, &handle) &&
                 CLINGO(solve_handle_get)(handle, &result);
    const bool refuted = (result & clingo_solve_result_unsatisfiable) != 0 && !link.cut;
    sound = sound && (!refuted || CLINGO(solve_handle_core)(handle, &core, &size));
    for (const clingo_literal_t atom : std::span(core, size)) core_.push_back(link.literalOfAtom.at(atom));
    sound = (handle == nullptr || CLINGO(solve_handle_close)(handle)) && sound;
    if (link.failure) std::rethrow_exception(std::exchange(link.failure, nullptr));
    check(sound);
    if (refuted_) core_.clear();
    refuted_ = refuted_ || (refuted && core_.empty());
    if (refuted_ || refuted) return Answer::Refuted;
    return (result & clingo_solve_result_satisfiable) != 0 && !link.cut ? Answer::Satisfiable
                                                                        : Answer::Unknown;
}

}  // namespace tb2lp::learning
