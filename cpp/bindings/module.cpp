#include "bindings/bindings.hpp"
#include "host/engine.hpp"
#include "host/global_function.hpp"

PYBIND11_MODULE(_core, module) {
    module.def("load", [](const std::string& path) {
        tb2lp::host::load(path);
        tb2lp::host::checkGlobalFunctions();
        tb2lp::host::Engine::check();
    });
    tb2lp::bindings::bindForms(module);
    tb2lp::bindings::bindPropagation(module);
    tb2lp::bindings::bindPrimal(module);
    tb2lp::bindings::bindSearch(module);
}
