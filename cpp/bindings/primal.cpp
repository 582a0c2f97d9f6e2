#include "bindings/bindings.hpp"
#include "search/portfolio.hpp"

namespace tb2lp::bindings {
namespace {

using primal::Instance;

void addSparseTable(Instance& instance, std::vector<int> variables, const Cells& cells,
                    const Array<int>& tuples, Cost otherwise) {
    const std::size_t arity = variables.size();
    if (std::cmp_not_equal(tuples.size(), cells.costs.size() * arity))
        throw std::invalid_argument("the tuples do not match the costs");
    primal::SparseTable table{.variables = std::move(variables), .listed = {}, .otherwise = otherwise};
    const int* first = tuples.data();
    for (const Cost cost : cells.costs) {
        table.listed.emplace(Tuple(first, first + arity), cost);
        first += arity;
    }
    instance.sparseTables.push_back(std::move(table));
}

}  // namespace

void bindPrimal(py::module_& module) {
    py::class_<Instance, std::shared_ptr<Instance>>(module, "Instance")
        .def(py::init<const std::vector<int>&, std::vector<int>>())
        .def("add", &Instance::add, Unlocked())
        .def("add_table",
             [](Instance& self, std::vector<int> variables, Cells& cells) {
                 self.form.addTable({.variables = std::move(variables), .cells = std::move(cells.costs)});
             })
        .def("add_sparse_table", &addSparseTable);
    py::class_<primal::Problem>(module, "PrimalProblem")
        .def(py::init<std::shared_ptr<Instance>, Definition>())
        .def_readonly("instance", &primal::Problem::instance);
}

}  // namespace tb2lp::bindings
