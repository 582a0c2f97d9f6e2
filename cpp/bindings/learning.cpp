#include "bindings/bindings.hpp"
#include "learning/optimiser.hpp"

namespace tb2lp::bindings {
namespace {

using namespace learning;

struct Lab {
    std::shared_ptr<Structure> structure;
    Encoding encoding{structure->variables};
    std::optional<Optimiser> optimiser;
    explicit Lab(std::shared_ptr<Structure> s) : structure(std::move(s)) {
        encoding.add(*structure, [] { return false; });
        optimiser.emplace(encoding, structure->form.variables(), 1, [] { return false; });
    }
};

}  // namespace

void bindLearning(py::module_& module) {
    module.def("locate_clingo", &locateLibrary);
    py::class_<Lab>(module, "Lab")
        .def(py::init<std::shared_ptr<Structure>>())
        .def("beat", [](Lab& self, Cost cost) { self.optimiser->beat(cost); })
        .def("advance", [](Lab& self, const Tuple& near) { return self.optimiser->advance(near); })
        .def("state", [](Lab& self) { return py::make_tuple(self.optimiser->bound(), self.optimiser->isDone(), self.optimiser->solver().work, self.encoding.formula.variables, self.encoding.formula.size); })
        .def("dump", [](Lab& self) {
            const Formula& f = self.encoding.formula;
            std::vector<std::vector<int>> clauses;
            for (int at = 0; at < count(f.clauses); ++at) clauses.emplace_back(f.clauses[at].begin(), f.clauses[at].end());
            const auto pairs = [](const std::vector<Weighted>& terms) { py::list l; for (auto [a, b] : terms) l.append(py::make_tuple(a, b)); return l; };
            py::list sums;
            for (const auto& s : f.thresholds) sums.append(py::make_tuple(s.condition, pairs(s.terms), s.need));
            return py::make_tuple(f.variables, clauses, sums, pairs(self.encoding.cost.terms), (long long)self.encoding.cost.constant);
        });
}

}  // namespace tb2lp::bindings
