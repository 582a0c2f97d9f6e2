#include "bindings/bindings.hpp"

#include <unordered_map>

namespace tb2lp::bindings {
namespace {

/// Reads rows whose terms are a mapping by column, or the parts of an IndicatorSum.
class RowReader {
public:
    /// Adds a row, or one for each of some sliding windows.
    void addRows(Form& form, const py::handle& given, int origin) {
        if (py::len(given) != 3) {
            addWindows(form, given, origin);
            return;
        }
        const auto [terms, lower, upper] =
            given.cast<std::tuple<py::handle, std::optional<Integer>, std::optional<Integer>>>();
        form.rows.push_back({.terms = read(terms),
                             .lower = lower.value_or(-kUnbounded),
                             .upper = upper.value_or(kUnbounded),
                             .origin = origin});
    }

private:
    void addWindows(Form& form, const py::handle& given, int origin) {
        const auto [firsts, steps, upper, slacks] =
            given.cast<std::tuple<std::vector<int>, std::vector<py::tuple>, Integer, std::optional<int>>>();
        for (int start = 0; start + count(steps) <= count(firsts); ++start) {
            terms_.clear();
            for (int step = 0; step < count(steps); ++step) append(firsts[start + step], steps[step]);
            if (slacks) terms_.push_back({.column = *slacks + start, .coefficient = -1});
            form.rows.push_back({.terms = terms_, .upper = upper, .origin = origin});
        }
    }

    std::vector<Term> read(const py::handle& given) {
        terms_.clear();
        if (PyDict_Check(given.ptr()) || !py::hasattr(given, firsts_)) {
            append(given);
            return terms_;
        }
        const py::list amounts = given.attr(amounts_);
        std::size_t place = 0;
        for (const py::handle first : py::list(given.attr(firsts_)))
            append(first.cast<int>(), amounts[place++]);
        if (const py::object extra = given.attr(extra_); !extra.is_none()) append(extra);
        return terms_;
    }

    void append(int first, const py::tuple& amounts) {
        for (const Term& term : byPosition(amounts))
            terms_.push_back({.column = first + term.column, .coefficient = term.coefficient});
    }

    void append(const py::handle& byColumn) {
        for (const auto [column, coefficient] : py::dict(py::reinterpret_borrow<py::object>(byColumn)))
            terms_.push_back({.column = column.cast<int>(), .coefficient = coefficient.cast<Integer>()});
    }

    const std::vector<Term>& byPosition(const py::tuple& amounts) {
        const auto [known, fresh] = known_.try_emplace(amounts.ptr());
        if (fresh) {
            const auto coefficients = amounts[1].cast<std::vector<Integer>>();
            for (const int position : amounts[0].cast<std::vector<int>>())
                known->second.push_back(
                    {.column = position, .coefficient = coefficients.at(known->second.size())});
        }
        return known->second;
    }

    py::str firsts_{"firsts"};
    py::str amounts_{"amounts"};
    py::str extra_{"extra"};
    std::vector<Term> terms_;
    std::unordered_map<const PyObject*, std::vector<Term>> known_;
};

Form makeForm(const std::vector<int>& sizes, std::vector<Cost> costs, std::vector<Integer> uppers,
              const py::list& rows, const std::vector<int>& origins, Cost constant) {
    Form form;
    for (const int size : sizes) form.addVariable(size);
    form.costs = std::move(costs);
    form.uppers = std::move(uppers);
    form.constant = constant;
    RowReader reader;
    for (int at = 0; at < count(origins); ++at) reader.addRows(form, rows[at], origins[at]);
    form.validate();
    return form;
}

/// `moves` has, per state, the label, the head and the cost of each arc. `labels` are per place and value.
/// The costs of `starts` and `ends` are per state, and kMaxCost forbids. Returns the arcs that it holds, or
/// nothing if unrolling takes more than `mostArcs`.
std::optional<std::int64_t> addAutomaton(Form& form, std::vector<int> variables,
                                         const std::vector<std::vector<int>>& labels,
                                         const std::vector<std::vector<std::tuple<int, int, Cost>>>& moves,
                                         const std::vector<Cost>& starts, const std::vector<Cost>& ends,
                                         Cost misreading, std::int64_t mostArcs, int origin) {
    Automaton automaton{.variables = std::move(variables), .misreading = misreading, .origin = origin};
    const auto leave = [&](int place, int state, Cost before, std::vector<Automaton::Arc>& arcs) {
        mostArcs -= count(moves.at(state));
        if (mostArcs < 0) return;
        for (const auto& [label, head, cost] : moves.at(state)) {
            const Cost after = place + 1 == count(labels) ? ends.at(head) : 0;
            arcs.push_back(
                {.tail = state, .label = label, .head = head, .cost = clampCost(before + cost + after)});
        }
    };
    automaton.unroll([&](int place) { return labels.at(place); },
                     [&](int place, int state, std::vector<Automaton::Arc>& arcs) {
                         if (place > 0) leave(place, state, 0, arcs);
                         for (int start = 0; place == 0 && start < count(starts); ++start) {
                             if (starts[start] < kMaxCost) leave(0, start, starts[start], arcs);
                         }
                     });
    if (mostArcs < 0) return std::nullopt;
    std::int64_t held = 0;
    for (const auto& step : automaton.steps) held += count(step->arcs) / step.use_count();
    form.addAutomaton(std::move(automaton));
    return held;
}

py::object approximateMinimum(Form form) {
    Context context;
    form.writeAutomata();
    Relaxation relaxation(std::move(form), context);
    const bool infeasible = relaxation.solve(kInfinity) == Relaxation::Outcome::Pruned;
    return toPython(infeasible ? kInfinity : relaxation.certificate().bound());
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

}  // namespace

void Cells::spread(const std::vector<int>& shape, const Array<int>& tuples, Cost otherwise) {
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

void bindForms(py::module_& module) {
    module.def("cell_range", &cellRange);
    py::class_<Cells>(module, "Cells", py::buffer_protocol())
        .def_buffer([](Cells& cells) { return py::buffer_info(cells.costs.data(), std::ssize(cells.costs)); })
        .def(py::init(
            [](const py::array& block, py::ssize_t first, py::ssize_t size, Cost factor, Cost least, Cost top,
               Cost tooMuch) { return Cells{scaleCells(block, first, size, factor, least, top, tooMuch)}; }))
        .def("spread", &Cells::spread);
    py::class_<Form>(module, "Form")
        .def(py::init(&makeForm))
        .def("add_table",
             [](Form& form, std::vector<int> variables, Cells& cells, int origin) {
                 form.addTable(
                     {.variables = std::move(variables), .cells = std::move(cells.costs), .origin = origin});
             })
        .def("add_automaton", &addAutomaton, Unlocked())
        .def_property_readonly("size", [](const Form& form) { return form.size(); })
        .def("approximate_minimum", &approximateMinimum)
        .def("exact_minimum", [](const Form& form, const Tuple& tuple) {
            if (count(tuple) != form.variables())
                throw std::invalid_argument("the tuple has the wrong length");
            return toPython(exactMinimum(form, tuple));
        });
}

}  // namespace tb2lp::bindings
