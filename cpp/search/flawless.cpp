#include "search/flawless.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "linear/bounds.hpp"

namespace tb2lp {
namespace {

constexpr std::int64_t kWorkPerCoefficient = 1'000;

// The flows that read a variable add up to one, as its indicators do. So if no flow may exceed the indicators
// of its letter, each equals them; but bounds on single rows cannot tell. A row that only looks like this
// loses solutions, which a heuristic may.
bool capsFlow(const Form& form, const Row& row) {
    int variable = -1;
    bool flow = false;
    bool priced = false;
    for (const auto& [column, coefficient] : row.terms) {
        if (column < form.indicators()) {
            if (coefficient != -1 || (variable >= 0 && variable != form.owner[column])) return false;
            variable = form.owner[column];
        } else {
            (coefficient > 0 ? flow : priced) = true;
        }
    }
    return variable >= 0 && flow && priced && row.upper == 0;
}

std::vector<Row> rowsOf(const Form& form) {
    std::vector<Row> rows = form.rows;
    for (Row& row : rows) row.lower = capsFlow(form, row) ? 0 : row.lower;
    for (int variable = 0; variable < form.variables(); ++variable) rows.push_back(form.oneValue(variable));
    return rows;
}

class FlawlessSearch {
public:
    FlawlessSearch(const Form& form, const Context& context)
        : form_(form), context_(context), bounds_(rowsOf(form), form.uppers) {
        for (const Row& row : form.rows) budget_ += kWorkPerCoefficient * count(row.terms);
    }

    std::optional<Tuple> run() {
        forbidPrices();
        if (!bounds_.propagate(budget_)) return std::nullopt;
        if (guessAll()) return tuple();
        bool holds = true;
        while (bounds_.work() < budget_ && !context_.stopped()) {
            if (!holds) {
                if (decisions_.empty()) break;
                const Decision last = decisions_.back();
                decisions_.pop_back();
                bounds_.undo(last.changes);
                holds = set(last.column, 0);
            } else if (const std::optional<int> column = probe(); !column) {
                holds = false;
            } else if (*column < 0) {
                return tuple();
            } else {
                decisions_.push_back({.column = *column, .changes = bounds_.changes()});
                holds = set(*column, 1);
            }
        }
        return std::nullopt;
    }

private:
    struct Decision {
        int column;
        int changes;
    };

    void forbidPrices() {
        for (int variable = 0; variable < form_.variables(); ++variable) {
            Cost least = kMaxCost;
            for (int column = form_.begin(variable); column < form_.end(variable); ++column) {
                if (form_.uppers[column] > 0) least = std::min(least, form_.costs[column]);
            }
            for (int column = form_.begin(variable); column < form_.end(variable); ++column) {
                if (form_.costs[column] > least) bounds_.fix(column, 0);
            }
        }
        for (int column = form_.indicators(); column < form_.columns(); ++column) {
            if (form_.costs[column] != 0)
                bounds_.fix(column, form_.costs[column] > 0 ? 0 : form_.uppers[column]);
        }
    }

    bool set(int column, Integer value) {
        bounds_.fix(column, value);
        return bounds_.propagate(budget_);
    }

    // Takes the first open value of each variable, which is enough for a loose model.
    bool guessAll() {
        const int before = bounds_.changes();
        for (int column = 0; column < form_.indicators(); ++column) {
            if (bounds_.lower(column) == bounds_.upper(column) || set(column, 1)) continue;
            bounds_.undo(before);
            return false;
        }
        return true;
    }

    // Tries each open value and removes those that fail, until none does. Returns the value that fixes most,
    // -1 if none is open, or nothing at a dead end.
    std::optional<int> probe() {
        int best = -1;
        int most = 0;
        for (int tried = 0; tried < form_.indicators(); ++tried) {
            const int column = cursor_ = (cursor_ + 1) % form_.indicators();
            if (bounds_.lower(column) == bounds_.upper(column)) continue;
            if (context_.stopped()) return std::nullopt;
            const int before = bounds_.changes();
            const bool holds = set(column, 1);
            const int fixed = bounds_.changes() - before;
            bounds_.undo(before);
            if (!holds) {
                if (!set(column, 0)) return std::nullopt;
                tried = most = 0;
                best = -1;
            } else if (fixed > most) {
                most = fixed;
                best = column;
            }
        }
        return best;
    }

    [[nodiscard]] Tuple tuple() const {
        std::vector<double> point(form_.indicators());
        for (int column = 0; column < form_.indicators(); ++column)
            point[column] = static_cast<double>(bounds_.lower(column));
        return form_.round(point);
    }

    const Form& form_;
    const Context& context_;
    Bounds bounds_;
    std::vector<Decision> decisions_;
    std::int64_t budget_ = 0;
    int cursor_ = 0;
};

}  // namespace

std::optional<Tuple> findFlawless(const Form& form, const Context& context) {
    return FlawlessSearch(form, context).run();
}

}  // namespace tb2lp
