#include "bindings/bindings.hpp"

namespace tb2lp::bindings {
namespace {

py::dict listParameters() {
    const Parameters defaults;
    py::dict table;
#define PARAMETER(type, name, standard, least, most, help) \
    table[#name] = py::make_tuple(defaults.name, least, most, help);
#include "util/parameter_table.hpp"
#undef PARAMETER
    return table;
}

void setParameters(const std::map<std::string, double>& given) {
    parameters = {};
    for (const auto& [key, value] : given) {
#define PARAMETER(type, name, ...) \
    if (key == #name) parameters.name = static_cast<decltype(parameters.name)>(value);
#include "util/parameter_table.hpp"
#undef PARAMETER
    }
}

}  // namespace
}  // namespace tb2lp::bindings

PYBIND11_MODULE(_core, module) {
    using namespace tb2lp::bindings;
    for (const auto bind :
         {bindForms, bindPropagation, bindHost, bindStructure, bindSearch, bindConflicts, bindFiniteDomain})
        bind(module);
    module.def("list_parameters", &listParameters).def("set_parameters", &setParameters);
#ifdef TB2LP_TESTING
    py::module_ testing = module.def_submodule("testing");
    bindFaults(testing);
    bindProbes(testing);
#endif
}
