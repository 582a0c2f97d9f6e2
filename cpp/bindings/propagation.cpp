#include "bindings/bindings.hpp"
#include "host/global_function.hpp"
#include "linear/presolve.hpp"
#include "propagation/assignment_consistency.hpp"
#include "propagation/relaxed_consistency.hpp"

namespace tb2lp::bindings {
namespace {

Form withoutTables(const Form& form) {
    Form rows = form;
    rows.tables.clear();
    return rows;
}

Propagator makePropagator(const Form& given, bool integral, std::optional<Level> level, bool cutAtOnce,
                          Definition definition, std::shared_ptr<Context> context, bool assignment) {
    const py::gil_scoped_release unlocked;
    Form form = given;
    form.validate();
    const auto rewrite = assignment ? withoutTables : !level && parameters.presolve ? presolve : nullptr;
    Propagator made;
    if (integral) {
        made.function = std::make_shared<PilpsFunction>(std::move(form), std::move(definition),
                                                        std::move(context), rewrite);
    } else {
        made.function = std::make_shared<PlpsFunction>(std::move(form), std::move(definition),
                                                       std::move(context), rewrite);
    }
    if (level) {
        made.function->use(std::make_unique<RelaxedConsistency>(*made.function, *level));
    } else if (assignment) {
        made.function->use(std::make_unique<AssignmentConsistency>(*made.function));
    } else if (made.function->form().size() > parameters.lpMostSize) {
        made.function->use(std::make_unique<Consistency>());
    } else {
        auto tuned = std::make_unique<ReducedCosts>(*made.function, cutAtOnce);
        made.tuned = tuned.get();
        made.function->use(std::move(tuned));
    }
    return made;
}

}  // namespace

void bindPropagation(py::module_& module) {
    py::enum_<Level>(module, "Level")
        .value("gac", Level::Gac)
        .value("fdgac", Level::Fdgac)
        .value("edgac", Level::Edgac);
    py::class_<Context, std::shared_ptr<Context>>(module, "Context").def(py::init());
    py::class_<Propagator>(module, "Propagator", py::release_gil_before_calling_cpp_dtor())
        .def(py::init(&makePropagator))
        .def_property_readonly("lp_size", [](const Propagator& self) { return self.function->lpSize(); })
        .def("post", [](const Propagator& self, const py::handle& wcsp, std::vector<int> scope) {
            auto* network = unwrap<host::Wcsp>(wcsp);
            const py::gil_scoped_release unlocked;
            host::post(network, std::move(scope), self.function);
        });
}

}  // namespace tb2lp::bindings
