#include <chrono>

#include "bindings/bindings.hpp"
#include "learning/rule_solver.hpp"

namespace tb2lp::bindings {
namespace {

using namespace learning;

constexpr std::chrono::milliseconds kBetweenChecks{20};

/// Now and then it calls a Python function, whose exception ends the search and then reaches the caller.
class CheckedSolver : public RuleSolver {
public:
    CheckedSolver(const std::vector<int>& sizes, std::uint64_t seed, std::function<void()> check)
        : RuleSolver(sizes, seed, [this] { return isStopped(); }), check_(std::move(check)) {}

    std::optional<bool> solve(const std::vector<Literal>& assumptions, std::int64_t budget) {
        const Solver::Answer answer = solver.solve(assumptions, budget);
        if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
        if (answer == Solver::Answer::Unknown) return std::nullopt;
        return answer == Solver::Answer::Satisfiable;
    }

private:
    bool isStopped() {
        if (const auto now = std::chrono::steady_clock::now(); !failure_ && now >= nextCheck_) {
            nextCheck_ = now + kBetweenChecks;
            try {
                check_();
            } catch (const py::error_already_set&) {
                failure_ = std::current_exception();
            }
        }
        return static_cast<bool>(failure_);
    }

    std::function<void()> check_;
    std::exception_ptr failure_;
    std::chrono::steady_clock::time_point nextCheck_;
};

std::vector<Cost> costsOf(const Array<bool>& forbidden) {
    std::vector<Cost> costs(forbidden.data(), forbidden.data() + forbidden.size());
    for (Cost& cost : costs) cost *= kMaxCost;
    return costs;
}

Literal literalOf(const CheckedSolver& self, int variable, int value) {
    const Form& form = self.encoding.values.form;
    if (variable < 0 || variable >= form.variables() || value < 0 || value >= form.size(variable))
        throw std::out_of_range("the clauses have no such value");
    return self.encoding.values.of(variable, value);
}

bool addTableRule(CheckedSolver& self, Literal condition, std::vector<int> scope,
                  const Array<bool>& forbidden) {
    return self.add(condition, Table{.variables = std::move(scope), .cells = costsOf(forbidden)});
}

bool addSparseRule(CheckedSolver& self, Literal condition, std::vector<int> scope,
                   const Array<bool>& forbidden, const Array<int>& tuples, bool othersForbidden) {
    const auto arity = std::ssize(scope);
    if (tuples.size() != forbidden.size() * arity)
        throw std::invalid_argument("the tuples do not match the costs");
    SparseTable table{
        .variables = std::move(scope), .listed = {}, .otherwise = othersForbidden ? kMaxCost : 0};
    const int* first = tuples.data();
    for (const Cost cost : costsOf(forbidden)) {
        table.listed.emplace(Tuple(first, first + arity), cost);
        first += arity;
    }
    return self.add(condition, table);
}

}  // namespace

void bindConflicts(py::module_& module) {
    using Self = CheckedSolver;
    py::class_<Self>(module, "RuleSolver")
        .def(py::init<const std::vector<int>&, std::uint64_t, std::function<void()>>())
        .def("fresh", [](Self& self) { return self.encoding.formula.fresh(); })
        .def("literal", &literalOf)
        .def("add_clause",
             [](Self& self, const std::vector<Literal>& clause) { self.encoding.formula.addClause(clause); })
        .def("add_form", [](Self& self, Literal condition, const std::vector<int>& scope,
                            const Form& form) { return self.add(condition, form, scope); })
        .def("add_table", &addTableRule)
        .def("add_sparse_table", &addSparseRule)
        .def("prefer", &Self::prefer)
        .def("solve", &Self::solve, Unlocked())
        .def("core", [](const Self& self) { return self.solver.core(); })
        .def("positions", &Self::tuple)
        .def_property_readonly("variables", [](const Self& self) { return self.encoding.formula.variables; })
        .def_property_readonly("work", [](const Self& self) { return self.solver.work; });
}

}  // namespace tb2lp::bindings
