#include "cuts/zero_half.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>
#include <span>

#include "lp/vectors.hpp"

namespace tb2lp {
namespace {

constexpr double kZeroHalfLeastScale = 0.05;  // one over the largest coefficient of a row to halve
constexpr int kZeroHalfMostRows = 4'000;      // rows that are tried

constexpr int kWord = 64;

/// A sum of rows modulo two: one bit per odd column, then one per row in the sum.
struct Parity {
    std::vector<std::uint64_t> bits;
    bool odd = false;
    bool used = false;
    double slack = 0;
    int length = -1;  // its set bits, if they have been counted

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
        for (int row = 0; row < relaxation.lp().rows() && count(rows_) < kZeroHalfMostRows; ++row) {
            if (!rounding.usable(row) || rounding.slack(row) > parameters.zeroHalfMostSlack) continue;
            if (relaxation.lp().row(row)->scale < kZeroHalfLeastScale) continue;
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
        std::vector<Parity*> near;  // the unused sums with a bit in the present word
        std::vector<std::uint64_t> words;
        std::vector<int> holders(sums_.size() + 1);
        for (int bit = 0; bit < columns_; ++bit) {
            if (bit % kWord == 0) {
                near.clear();
                words.clear();
                for (Parity& sum : sums_) {
                    if (sum.used || sum.bits[bit / kWord] == 0) continue;
                    near.push_back(&sum);
                    words.push_back(sum.bits[bit / kWord]);
                }
            }
            int held = 0;
            for (int at = 0; at < count(words); ++at) {
                holders[held] = at;
                held += static_cast<int>((words[at] >> (bit % kWord)) & 1U);
            }
            const int chosen = choosePivot(near, std::span(holders).first(held), weights_[bit]);
            if (chosen < 0) continue;
            Parity* const pivot = near[chosen];
            pivot->used = true;
            const std::uint64_t own = std::exchange(words[chosen], 0);
            for (const int at : std::span(holders).first(held)) {
                if (at == chosen) continue;
                Parity& sum = *near[at];
                words[at] ^= own;
                sum.length = -1;
                for (int word = 0; word < count(sum.bits); ++word) sum.bits[word] ^= pivot->bits[word];
                sum.odd = sum.odd != pivot->odd;
                sum.slack += pivot->slack;
                consider(sum);
                work += 4L * count(sum.bits);
            }
            work += count(near);
        }
        return std::move(found_);
    }

private:
    static int choosePivot(const std::vector<Parity*>& near, std::span<const int> holders, double weight) {
        int best = -1;
        double bestPrice = 0;
        for (const int at : holders) {
            Parity& sum = *near[at];
            if (sum.slack >= weight || (best >= 0 && 1'000 * sum.slack >= bestPrice)) continue;
            if (sum.length < 0) sum.length = vectors::countBits(sum.bits.data(), count(sum.bits));
            const double price = (1'000 * sum.slack) + sum.length;
            if (best < 0 || price < bestPrice) {
                best = at;
                bestPrice = price;
            }
        }
        return best;
    }

    void consider(const Parity& sum) {
        if (!sum.odd) return;
        const double most = parameters.zeroHalfMostSlack;
        double lost = 0;
        sum.forEach([&](int bit) {
            lost += weights_[bit];
            return lost < most;
        });
        if (lost >= most) return;
        std::vector<int> rows;
        sum.forEach([&](int bit) {
            if (bit >= columns_) rows.push_back(rows_[bit - columns_]);
            return true;
        });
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
        if (auto cut = rounding.cut(multipliers)) cuts.push_back(std::move(*cut));
    }
    return cuts;
}

}  // namespace tb2lp
