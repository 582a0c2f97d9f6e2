// The whole model as the primal searches see it: one form, whatever shares an LP, and the wide tables.
#pragma once

#include <map>
#include <vector>

#include "linear/form.hpp"
#include "util/containers.hpp"

namespace tb2lp::primal {

/// A table that lists some of its tuples. kMaxCost forbids.
struct SparseTable {
    std::vector<int> variables;
    std::map<Tuple, Cost> listed;
    Cost otherwise = 0;

    /// `own` has a value for each of `variables`.
    [[nodiscard]] Cost cell(const Tuple& own) const {
        const auto found = listed.find(own);
        return found == listed.end() ? otherwise : found->second;
    }

    /// `tuple` has a value for each variable of the model.
    [[nodiscard]] Cost cost(const Tuple& tuple) const;
};

struct Instance {
    /// `symbols` has a number per indicator, which is the same for values that mean the same.
    Instance(const std::vector<int>& sizes, std::vector<int> symbols);

    /// One form alone, in which no two values mean the same.
    explicit Instance(Form whole);

    /// Adds a form whose variables are those of `scope`. Returns false if the costs leave the range.
    bool add(const Form& part, const std::vector<int>& scope);

    /// Columns and coefficients, with the cells of tables by what they take to set up.
    [[nodiscard]] std::int64_t size() const;

    Form form;
    std::vector<SparseTable> sparseTables;
    std::vector<int> symbols;
};

/// The rows of a form in sets that share no extra column. Given a tuple, each set is minimised on its own.
struct Components {
    explicit Components(const Form& form);

    Lists<int> rows;
    Lists<int> columns;      // the extra ones, in order
    std::vector<int> ofRow;  // its component
    std::vector<int> uses;   // per column, the rows that it is in
};

}  // namespace tb2lp::primal
