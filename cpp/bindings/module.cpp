#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, module) {
    tb2lp::bindings::bindForms(module);
    tb2lp::bindings::bindPropagation(module);
    tb2lp::bindings::bindHost(module);
    tb2lp::bindings::bindPrimal(module);
    tb2lp::bindings::bindSearch(module);
}
