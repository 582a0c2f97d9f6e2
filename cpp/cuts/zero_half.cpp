#include "cuts/zero_half.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

namespace tb2lp {
namespace {

constexpr int kWord = 64;

/// A sum of rows modulo two: one bit per odd column, then one per row in the sum.
struct Parity {
    std::vector<std::uint64_t> bits;
    bool odd = false;
    bool used = false;
    double slack = 0;

    [[nodiscard]] bool has(int bit) const { return ((bits[bit / kWord] >> (bit % kWord)) & 1U) != 0; }
    void flip(int bit) { bits[bit / kWord] ^= std::uint64_t{1} << (bit % kWord); }

    /// Visits the set bits until `visit` returns false.
    template <typename Visit>
    void forEach(Visit visit) const {
        for (int word = 0; word < count(bits); ++word) {
            for (std::uint64_t rest = bits[word]; rest != 0; rest &= rest - 1) {
                if (!visit((word * kWord) + std::countr_zero(rest))) return;
            }
        }
    }
};

class System {
public:
    System(const Relaxation& relaxation, const Rounding& rounding) {
        const Form& form = relaxation.form();
        const std::vector<Integer>& uppers = relaxation.globalUppers();
        std::vector<std::pair<double, int>> columns;
        for (int column = 0; column < form.columns(); ++column) {
            const double value = relaxation.point()[column];
            const double weight =
                rounding.complemented(column) ? static_cast<double>(uppers[column]) - value : value;
            if (weight > 1e-6) columns.emplace_back(-weight, column);
        }
        std::ranges::sort(columns);
        std::vector<int> bitOf(form.columns(), -1);
        for (const auto& [weight, column] : columns) {
            bitOf[column] = count(weights_);
            weights_.push_back(-weight);
        }
        columns_ = count(weights_);
        for (int row = 0; row < relaxation.lp().rows() && count(rows_) < parameters.zeroHalfMostRows; ++row) {
            if (!rounding.usable(row) || rounding.slack(row) > parameters.zeroHalfMostSlack) continue;
            if (relaxation.lp().row(row)->scale < parameters.zeroHalfLeastScale) continue;
            rows_.push_back(row);
            weights_.push_back(rounding.slack(row));
        }
        for (const int row : rows_) {
            Parity sum{.bits = std::vector<std::uint64_t>((weights_.size() / kWord) + 1),
                       .odd = rounding.nearBound(row) % 2 != 0,
                       .slack = rounding.slack(row)};
            sum.flip(columns_ + count(sums_));
            for (const Term& term : relaxation.lp().row(row)->terms) {
                if (term.coefficient % 2 == 0) continue;
                if (bitOf[term.column] >= 0) sum.flip(bitOf[term.column]);
                if (rounding.complemented(term.column) && uppers[term.column] % 2 != 0) sum.odd = !sum.odd;
            }
            sums_.push_back(std::move(sum));
        }
    }

    /// The sets of rows whose cuts are violated, the best first.
    std::set<std::pair<double, std::vector<int>>> eliminate(std::int64_t& work) {
        for (const Parity& sum : sums_) consider(sum);
        for (int bit = 0; bit < columns_; ++bit) {
            Parity* pivot = choosePivot(bit);
            if (pivot == nullptr) continue;
            pivot->used = true;
            for (Parity& sum : sums_) {
                if (&sum == pivot || sum.used || !sum.has(bit)) continue;
                for (int word = 0; word < count(sum.bits); ++word) sum.bits[word] ^= pivot->bits[word];
                sum.odd = sum.odd != pivot->odd;
                sum.slack += pivot->slack;
                consider(sum);
                work += 4L * count(sum.bits);
            }
            work += 2L * count(sums_);
        }
        return std::move(found_);
    }

private:
    Parity* choosePivot(int bit) {
        Parity* best = nullptr;
        double bestPrice = 0;
        for (Parity& sum : sums_) {
            if (sum.used || !sum.has(bit) || sum.slack >= weights_[bit]) continue;
            double price = 1'000 * sum.slack;
            for (const std::uint64_t word : sum.bits) price += std::popcount(word);
            if (best == nullptr || price < bestPrice) {
                best = &sum;
                bestPrice = price;
            }
        }
        return best;
    }

    void consider(const Parity& sum) {
        if (!sum.odd) return;
        double lost = 0;
        std::vector<int> rows;
        sum.forEach([&](int bit) {
            lost += weights_[bit];
            if (bit >= columns_) rows.push_back(rows_[bit - columns_]);
            return lost < parameters.zeroHalfMostSlack;
        });
        if (lost < parameters.zeroHalfMostSlack)
            found_.emplace((lost - 1) / std::sqrt(count(rows)), std::move(rows));
    }

    int columns_ = 0;
    std::vector<double> weights_;  // per bit, what it takes from the violation
    std::vector<int> rows_;
    std::vector<Parity> sums_;
    std::set<std::pair<double, std::vector<int>>> found_;
};

}  // namespace

std::vector<Row> zeroHalfCuts(const Relaxation& relaxation, Rounding& rounding, int most) {
    std::vector<Row> cuts;
    for (const auto& [merit, rows] :
         System(relaxation, rounding).eliminate(relaxation.context().counters.work)) {
        if (count(cuts) >= most) break;
        std::vector<Multiplier> multipliers;
        for (const int row : rows) multipliers.push_back({.row = row, .factor = 1});
        if (auto cut = rounding.cut(multipliers, 2)) cuts.push_back(std::move(*cut));
    }
    return cuts;
}

}  // namespace tb2lp
