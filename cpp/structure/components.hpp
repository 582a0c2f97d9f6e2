// The rows of a form in sets that share no extra column. Given a tuple, each set is minimised on its own.
#pragma once

#include "linear/form.hpp"
#include "util/containers.hpp"

namespace tb2lp {

struct Component {
    const Form& form;
    std::span<const int> rows;
    std::span<const int> columns;  // the extra ones, in order
    const std::vector<int>& uses;  // per column of the form, the rows that it is in
};

class Components {
public:
    Components() = default;

    /// `form` must outlive this object.
    explicit Components(const Form& form);

    [[nodiscard]] std::size_t size() const { return rows_.size(); }
    [[nodiscard]] Component operator[](int index) const {
        return {.form = *form_, .rows = rows_[index], .columns = columns_[index], .uses = uses};
    }

    std::vector<int> uses;

private:
    const Form* form_ = nullptr;
    Lists<int> rows_;
    Lists<int> columns_;
};

}  // namespace tb2lp
