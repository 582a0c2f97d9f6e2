#include "bindings/bindings.hpp"
#include "finite_domain/solver.hpp"

namespace tb2lp::bindings {

void bindFiniteDomain(py::module_& module) {
    using namespace fd;
    py::enum_<Kind>(module, "TermKind")
        .value("Unknown", Kind::Unknown)
        .value("Sum", Kind::Sum)
        .value("Maximum", Kind::Maximum)
        .value("Member", Kind::Member)
        .value("Product", Kind::Product)
        .value("Quotient", Kind::Quotient)
        .value("Remainder", Kind::Remainder)
        .value("Element", Kind::Element)
        .value("ValuesUsed", Kind::ValuesUsed)
        .value("AllDifferent", Kind::AllDifferent)
        .value("Cumulative", Kind::Cumulative)
        .value("Regular", Kind::Regular);
    py::enum_<VariableChoice>(module, "VariableChoice")
        .value("input_order", VariableChoice::InputOrder)
        .value("first_fail", VariableChoice::FirstFail)
        .value("anti_first_fail", VariableChoice::AntiFirstFail)
        .value("smallest", VariableChoice::Smallest)
        .value("largest", VariableChoice::Largest)
        .value("dom_w_deg", VariableChoice::DomWDeg);
    py::enum_<ValueChoice>(module, "ValueChoice")
        .value("indomain_min", ValueChoice::Min)
        .value("indomain_max", ValueChoice::Max)
        .value("indomain_median", ValueChoice::Median)
        .value("indomain_random", ValueChoice::Random)
        .value("indomain_split", ValueChoice::Split)
        .value("indomain_reverse_split", ValueChoice::ReverseSplit);
    py::class_<Phase>(module, "SearchPhase").def(py::init<std::vector<int>, VariableChoice, ValueChoice>());
    py::class_<Graph, std::shared_ptr<Graph>>(module, "TermGraph")
        .def(py::init())
        .def("add", &Graph::add)
        .def("add_machine", [](Graph& self, decltype(Machine::moves) moves, std::vector<int> ends) {
            self.machines.push_back({.moves = std::move(moves), .ends = std::move(ends)});
            return count(self.machines) - 1;
        });
    py::class_<fd::Solver>(module, "FiniteDomainSolver")
        .def(py::init<std::shared_ptr<Graph>, int, Integer, std::vector<Phase>, std::uint64_t, bool>())
        .def("run", &fd::Solver::run, Unlocked())
        .def("suggest", &fd::Solver::suggest)
        .def("tell", &fd::Solver::tell)
        .def_property_readonly("cutoff", [](const fd::Solver& self) { return self.known().cutoff; })
        .def_property_readonly("solution", [](const fd::Solver& self) { return self.known().solution; })
        .def_property_readonly("work", &fd::Solver::work)
        .def_property_readonly("solutions", [](const fd::Solver& self) { return self.known().solutions; })
        .def_property_readonly("nodes", [](const fd::Solver& self) { return self.known().nodes; })
        .def_property_readonly("failures", [](const fd::Solver& self) { return self.known().failures; });
}

}  // namespace tb2lp::bindings
