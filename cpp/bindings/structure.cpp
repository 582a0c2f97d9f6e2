#include "bindings/bindings.hpp"
#include "search/scheduler.hpp"

namespace tb2lp::bindings {
namespace {

void addSparseTable(Structure& structure, std::vector<int> variables, const Cells& cells,
                    const Array<int>& tuples, Cost otherwise, int origin) {
    const std::size_t arity = variables.size();
    if (std::cmp_not_equal(tuples.size(), cells.costs.size() * arity))
        throw std::invalid_argument("the tuples do not match the costs");
    SparseTable table{
        .variables = std::move(variables), .listed = {}, .otherwise = otherwise, .origin = origin};
    const int* first = tuples.data();
    for (const Cost cost : cells.costs) {
        table.listed.emplace(Tuple(first, first + arity), cost);
        first += arity;
    }
    structure.sparseTables.push_back(std::move(table));
}

}  // namespace

void bindStructure(py::module_& module) {
    py::class_<Structure, std::shared_ptr<Structure>>(module, "Structure")
        .def(py::init<const std::vector<int>&, std::vector<int>, int>())
        .def("add", &Structure::add, Unlocked())
        .def("add_table",
             [](Structure& self, std::vector<int> variables, Cells& cells, int origin) {
                 self.form.addTable(
                     {.variables = std::move(variables), .cells = std::move(cells.costs), .origin = origin});
             })
        .def("add_sparse_table", &addSparseTable)
        .def("recognise", &Structure::recognise, Unlocked());
    py::class_<LoadedModel>(module, "LoadedModel")
        .def(py::init<std::shared_ptr<Structure>, Definition>())
        .def_readonly("structure", &LoadedModel::structure);
}

}  // namespace tb2lp::bindings
