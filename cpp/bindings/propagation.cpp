#include "bindings/bindings.hpp"
#include "host/global_function.hpp"
#include "propagation/relaxed_consistency.hpp"

namespace tb2lp::bindings {
namespace {

Propagator makePropagator(Form form, bool integral, std::optional<Level> level, bool cutAtOnce,
                          Definition definition, std::shared_ptr<Context> context) {
    form.validate();
    Propagator made;
    if (integral) {
        made.function =
            std::make_shared<PilpsFunction>(std::move(form), std::move(definition), std::move(context));
    } else {
        made.function =
            std::make_shared<PlpsFunction>(std::move(form), std::move(definition), std::move(context));
    }
    if (level) {
        made.function->use(std::make_unique<RelaxedConsistency>(*made.function, *level));
    } else {
        auto tuned = std::make_unique<ReducedCosts>(*made.function, cutAtOnce);
        made.tuned = tuned.get();
        made.function->use(std::move(tuned));
    }
    return made;
}

/// What the function charges per indicator, and in all, after the projections and extensions so far.
py::tuple currentCosts(const Propagator& propagator) {
    PlpsFunction& function = *propagator.function;
    function.trail().unwind();
    py::list prices;
    for (int column = 0; column < function.form().indicators(); ++column)
        prices.append(toPython(function.price(column)));
    return py::make_tuple(prices, toPython(-function.projected()));
}

}  // namespace

void bindPropagation(py::module_& module) {
    py::enum_<Fault>(module, "Fault")
        .value("none", Fault::None)
        .value("error", Fault::Error)
        .value("stall", Fault::Stall)
        .value("duals", Fault::Duals)
        .value("objective", Fault::Objective)
        .value("infeasible", Fault::Infeasible)
        .value("primal", Fault::Primal);
    py::enum_<Level>(module, "Level")
        .value("gac", Level::Gac)
        .value("fdgac", Level::Fdgac)
        .value("edgac", Level::Edgac);
    py::class_<Counters>(module, "Counters")
        .def_readonly("solves", &Counters::solves)
        .def_readonly("pivots", &Counters::pivots)
        .def_readonly("failures", &Counters::failures)
        .def_readonly("cuts", &Counters::cuts)
        .def_readonly("work", &Counters::work)
        .def_readonly("seconds", &Counters::seconds);
    py::class_<Context, std::shared_ptr<Context>>(module, "Context")
        .def(py::init())
        .def_readwrite("cuts", &Context::cuts)
        .def_readwrite("brief_search", &Context::briefSearch)
        .def_readwrite("fast_resolve", &Context::fastResolve)
        .def_readwrite("eager", &Context::eager)
        .def_readwrite("steps_to_stop", &Context::stepsToStop)
        .def_readwrite("fault", &Context::fault)
        .def_readwrite("fault_period", &Context::faultPeriod)
        .def_readonly("counters", &Context::counters);
    py::class_<Propagator>(module, "Propagator")
        .def(py::init(&makePropagator))
        .def_property_readonly("rows",
                               [](const Propagator& self) { return self.function->relaxation().lp().rows(); })
        .def_property_readonly(
            "columns", [](const Propagator& self) { return self.function->relaxation().lp().columns(); })
        .def("current_costs", &currentCosts)
        .def("post", [](const Propagator& self, const py::handle& wcsp, std::vector<int> scope) {
            host::post(unwrap<host::Wcsp>(wcsp, "_ZTI4WCSP"), std::move(scope), self.function);
        });
}

}  // namespace tb2lp::bindings
