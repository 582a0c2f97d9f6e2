// The Python face of the core. python/tb2lp/_core.pyi describes it.
#pragma once

#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "host/library.hpp"
#include "propagation/reduced_costs.hpp"

namespace tb2lp::bindings {

namespace py = pybind11;

using Unlocked = py::call_guard<py::gil_scoped_release>;
template <typename Number>
using Array = py::array_t<Number, py::array::c_style | py::array::forcecast>;

/// The C++ object behind a pytoulbar2 object.
template <typename Object>
Object* unwrap(const py::handle& object) {
    const void* base = &host::baseType(std::is_same_v<Object, host::Solver>);
    const py::capsule type(base, typeid(std::type_info).name());
    const py::object pointer = object.attr("_pybind11_conduit_v1_")(py::bytes(PYBIND11_PLATFORM_ABI_ID), type,
                                                                    py::bytes("raw_pointer_ephemeral"));
    if (pointer.is_none()) throw std::runtime_error("pytoulbar2 was built for another C++ ABI");
    return pointer.cast<py::capsule>().get_pointer<Object>();
}

inline py::object toPython(std::optional<Wide> number) {
    if (!number) return py::none();
    if (*number >= kInfinity) return py::float_(std::numeric_limits<double>::infinity());
    return (py::int_(static_cast<long long>(*number >> 64)) << py::int_(64)) +
           py::int_(static_cast<unsigned long long>(*number));
}

/// A function with its consistency, ready to be posted once.
struct Propagator {
    std::shared_ptr<PlpsFunction> function;
    ReducedCosts* tuned = nullptr;
};

/// A table's costs, on their way to a form or to Toulbar2.
struct Cells {
    std::vector<Cost> costs;

    /// Turns the costs of the rows of `tuples` into those of every tuple of `shape`.
    void spread(const std::vector<int>& shape, const Array<int>& tuples, Cost otherwise);
};

void bindForms(py::module_& module);
void bindPropagation(py::module_& module);
void bindHost(py::module_& module);
void bindStructure(py::module_& module);
void bindSearch(py::module_& module);
void bindConflicts(py::module_& module);
void bindFiniteDomain(py::module_& module);
void bindFaults(py::module_& module);  // in test builds only, like the next
void bindProbes(py::module_& module);

}  // namespace tb2lp::bindings
