// The Python face of the core. python/tb2lp/_core.pyi describes it.
#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "host/global_function.hpp"
#include "propagation/reduced_costs.hpp"
#include "propagation/relaxed_consistency.hpp"
#include "search/search.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace tb2lp {
namespace {

using Unlocked = py::call_guard<py::gil_scoped_release>;
template <typename Number>
using Array = py::array_t<Number, py::array::c_style | py::array::forcecast>;

/// The C++ object behind a pytoulbar2 object whose exported type is `symbol`.
template <typename Object>
Object* unwrap(const py::handle& object, const char* symbol) {
    const py::capsule type(static_cast<const void*>(&host::baseType(symbol)), typeid(std::type_info).name());
    const py::object pointer = object.attr("_pybind11_conduit_v1_")(py::bytes(PYBIND11_PLATFORM_ABI_ID), type,
                                                                    py::bytes("raw_pointer_ephemeral"));
    if (pointer.is_none()) throw std::runtime_error("pytoulbar2 was built for another C++ ABI");
    return pointer.cast<py::capsule>().get_pointer<Object>();
}

py::object toPython(std::optional<Wide> number) {
    if (!number) return py::none();
    if (*number >= kInfinity) return py::float_(std::numeric_limits<double>::infinity());
    return (py::int_(static_cast<long long>(*number >> 64)) << py::int_(64)) +
           py::int_(static_cast<unsigned long long>(*number));
}

Form makeForm(const std::vector<int>& sizes, std::vector<Cost> costs, std::vector<Integer> uppers,
              const py::list& rows, Cost constant) {
    Form form;
    for (const int size : sizes) form.addVariable(size);
    form.costs = std::move(costs);
    form.uppers = std::move(uppers);
    form.constant = constant;
    for (const py::handle given : rows) {
        const auto [terms, lower, upper] =
            given.cast<std::tuple<py::dict, std::optional<Integer>, std::optional<Integer>>>();
        Row row{.terms = {}, .lower = lower.value_or(-kUnbounded), .upper = upper.value_or(kUnbounded)};
        for (const auto [column, coefficient] : terms) {
            row.terms.push_back({.column = column.cast<int>(), .coefficient = coefficient.cast<Integer>()});
        }
        form.rows.push_back(std::move(row));
    }
    form.validate();
    return form;
}

py::object approximateMinimum(Form form) {
    Context context;
    Relaxation relaxation(std::move(form), context);
    const bool infeasible = relaxation.solve(kInfinity) == Relaxation::Outcome::Pruned;
    return toPython(infeasible ? kInfinity : relaxation.certificate().bound());
}

/// A function with its consistency, ready to be posted once.
struct Propagator {
    std::shared_ptr<PlpsFunction> function;
    ReducedCosts* tuned = nullptr;
};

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

/// Calls `use` on `size` cells of `block` from `first` on, in the array's own type, and on that type's
/// largest integer, which forbids.
template <typename Use>
auto withCells(const py::array& block, py::ssize_t first, py::ssize_t size, Use use) {
    if (block.ndim() != 1 || (block.flags() & py::array::c_style) == 0 || first < 0 || size < 0 ||
        first + size > block.size()) {
        throw std::invalid_argument("the cells are not a part of one flat array");
    }
    const auto as = [&]<typename Cell>(Cell /*type*/) {
        return use(std::span(static_cast<const Cell*>(block.data()) + first, size),
                   std::numeric_limits<Cell>::max());
    };
    switch (block.itemsize()) {
        case sizeof(std::int8_t):
            return as(std::int8_t{});
        case sizeof(std::int16_t):
            return as(std::int16_t{});
        case sizeof(std::int32_t):
            return as(std::int32_t{});
        default:
            return as(std::int64_t{});
    }
}

/// Scales a table's cells, subtracts `least`, and replaces those that are forbidden or reach `top`.
std::vector<Cost> scaleCells(const py::array& block, py::ssize_t first, py::ssize_t size, Cost factor,
                             Cost least, Cost top, Cost tooMuch) {
    return withCells(block, first, size, [&](auto cells, Cost forbidden) {
        std::vector<Cost> scaled(cells.begin(), cells.end());
        for (Cost& cell : scaled) {
            const Wide cost = (Wide{cell} - least) * factor;
            cell = cell == forbidden || cost >= top ? tooMuch : static_cast<Cost>(cost);
        }
        return scaled;
    });
}

/// The least and the greatest cell that is not forbidden.
std::optional<std::pair<Cost, Cost>> cellRange(const py::array& block, py::ssize_t first, py::ssize_t size) {
    return withCells(block, first, size, [](auto cells, Cost forbidden) {
        Cost least = std::numeric_limits<Cost>::max();
        Cost greatest = std::numeric_limits<Cost>::min();
        for (const Cost cell : cells) {
            least = cell == forbidden ? least : std::min(least, cell);
            greatest = cell == forbidden ? greatest : std::max(greatest, cell);
        }
        return least <= greatest ? std::optional(std::pair(least, greatest)) : std::nullopt;
    });
}

struct Cells {
    std::vector<Cost> costs;

    /// Turns the costs of the rows of `tuples` into those of every tuple of `shape`.
    void spread(const std::vector<int>& shape, const Array<int>& tuples, Cost otherwise) {
        std::size_t size = 1;
        for (const int values : shape) size *= values;
        if (std::cmp_not_equal(tuples.size(), costs.size() * shape.size())) {
            throw std::invalid_argument("the tuples do not match the costs");
        }
        std::vector<Cost> all(size, otherwise);
        const int* value = tuples.data();
        for (const Cost cost : costs) {
            std::size_t cell = 0;
            for (const int values : shape) cell = (cell * values) + *value++;
            all.at(cell) = cost;
        }
        costs = std::move(all);
    }
};

void bindForms(py::module_& module) {
    module.def("cell_range", &cellRange);
    py::class_<Cells>(module, "Cells")
        .def(py::init(
            [](const py::array& block, py::ssize_t first, py::ssize_t size, Cost factor, Cost least, Cost top,
               Cost tooMuch) { return Cells{scaleCells(block, first, size, factor, least, top, tooMuch)}; }))
        .def("spread", &Cells::spread);
    py::class_<Form>(module, "Form")
        .def(py::init(&makeForm))
        .def("add_table",
             [](Form& form, std::vector<int> variables, Cells& cells) {
                 form.addTable({.variables = std::move(variables), .cells = std::move(cells.costs)});
             })
        .def("approximate_minimum", &approximateMinimum)
        .def("exact_minimum", [](const Form& form, const Tuple& tuple) {
            if (count(tuple) != form.variables())
                throw std::invalid_argument("the tuple has the wrong length");
            return toPython(exactMinimum(form, tuple));
        });
}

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

void bindReports(py::module_& module) {
    using Moment = Snapshot::Moment;
    py::class_<Moment>(module, "Moment")
        .def_readonly("seconds", &Moment::seconds)
        .def_readonly("cost", &Moment::cost)
        .def_readonly("bound", &Moment::bound)
        .def_readonly("nodes", &Moment::nodes)
        .def_readonly("backtracks", &Moment::backtracks);
    py::class_<Snapshot>(module, "Snapshot")
        .def_readonly("now", &Snapshot::now)
        .def_readonly("root_bound", &Snapshot::rootBound)
        .def_readonly("best", &Snapshot::best)
        .def_readonly("solutions", &Snapshot::solutions)
        .def_readonly("counters", &Snapshot::counters);
    py::class_<Subproblem>(module, "Subproblem")
        .def(py::init<Cost, std::vector<std::vector<int>>>())
        .def_readonly("bound", &Subproblem::bound)
        .def_readonly("domains", &Subproblem::domains);
}

std::unique_ptr<Search> makeSearch(const py::handle& solver, std::shared_ptr<Context> context,
                                   Search::OnSolution onSolution, bool branching, bool localSearch,
                                   unsigned seed, bool enumerate, bool globalBounds, Cost absoluteGap,
                                   double relativeGap, Cost costOffset) {
    const SearchSettings settings{.guide = {.branching = branching, .localSearch = localSearch, .seed = seed},
                                  .enumerate = enumerate,
                                  .globalBounds = globalBounds,
                                  .absoluteGap = absoluteGap,
                                  .relativeGap = relativeGap,
                                  .costOffset = costOffset};
    return std::make_unique<Search>(unwrap<host::Solver>(solver, "_ZTI6Solver"),
                                    unwrap<host::Wcsp>(solver.attr("wcsp"), "_ZTI4WCSP"), std::move(context),
                                    settings, std::move(onSolution));
}

void bindSearch(py::module_& module) {
    py::class_<Search>(module, "Search")
        .def(py::init(&makeSearch), py::keep_alive<1, 2>(), "solver"_a, "context"_a, "on_solution"_a,
             py::kw_only(), "branching"_a, "local_search"_a, "seed"_a, "enumerate"_a, "global_bounds"_a,
             "absolute_gap"_a, "relative_gap"_a, "cost_offset"_a)
        .def("post_table",
             [](Search& self, std::vector<int> scope, Cells& cells, const std::optional<Array<int>>& tuples,
                Cost otherwise) {
                 std::vector<int> rows;
                 if (tuples) rows.assign(tuples->data(), tuples->data() + tuples->size());
                 return self.postTable(std::move(scope), std::move(cells.costs), tuples ? &rows : nullptr,
                                       otherwise);
             })
        .def("guide_by",
             [](Search& self, const Propagator& propagator, const std::vector<int>& scope, bool whole) {
                 if (propagator.tuned != nullptr)
                     self.guideBy(scope, *propagator.function, *propagator.tuned, whole);
             })
        .def("refute", &Search::refute)
        .def("close", &Search::close, Unlocked())
        .def("offer", &Search::offer, Unlocked())
        .def("prepare", &Search::prepare, Unlocked())
        .def("run", &Search::run, Unlocked())
        .def("explore", &Search::explore, Unlocked())
        .def("stop", &Search::stop)
        .def("snapshot", &Search::snapshot)
        .def("history", &Search::history);
}

}  // namespace
}  // namespace tb2lp

PYBIND11_MODULE(_core, module) {
    module.def("load", [](const std::string& path) {
        tb2lp::host::load(path);
        tb2lp::host::checkGlobalFunctions();
        tb2lp::host::Engine::check();
    });
    tb2lp::bindForms(module);
    tb2lp::bindPropagation(module);
    tb2lp::bindReports(module);
    tb2lp::bindSearch(module);
}
