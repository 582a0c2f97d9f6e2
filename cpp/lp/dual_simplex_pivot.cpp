// The iterations of the dual simplex method, on A x + s = 0 with bounds on x and s.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "lp/dual_simplex.hpp"
#include "lp/vectors.hpp"

namespace tb2lp {
namespace {

constexpr double kSimplexMostCost = 1e5;  // larger costs are scaled down for the dual simplex
constexpr double kFlipTolerance = 1e-6;   // reduced cost of the wrong sign that flips a column
/// Size of the updates, in factors, that warrants new ones while a basis is held.
constexpr double kRefactorRatioHeld = 4;

constexpr double kNegligible = 1e-11;
constexpr double kLeastWeight = 1e-4;

// Several times as quick as `assign`.
void clear(std::vector<double>& vector, int size) {
    vector.clear();
    vector.resize(size);
}

}  // namespace

// Only the free columns count, so that a huge weight hides the small ones no longer than it may be paid.
void DualSimplex::scaleCosts() {
    if (scaledVersion_ == costVersion_ && !hasLargeCosts_) return;
    const auto size = [&](int column) { return std::abs(static_cast<double>(costs_[column])); };
    double largest = kSimplexMostCost;
    for (const int column : free_) largest = std::max(largest, size(column));
    const double scale =
        largest > kSimplexMostCost ? std::ldexp(2.0, std::ilogb(largest / kSimplexMostCost)) : 1;
    if (std::exchange(state_.costScale, scale) != scale) state_.objective = -1;
    if (std::exchange(costScale_, scale) == scale && scaledVersion_ == costVersion_) return;
    hasLargeCosts_ = false;
    scaledCosts_.resize(columns());
    std::uint32_t noise = 1;
    for (int column = 0; column < columns(); ++column) {
        hasLargeCosts_ = hasLargeCosts_ || size(column) > kSimplexMostCost;
        noise = (noise * 1664525U) + 1013904223U;
        scaledCosts_[column] = std::clamp(static_cast<double>(costs_[column]) / costScale_, -kSimplexMostCost,
                                          kSimplexMostCost) +
                               (parameters.perturbation * (1 + (static_cast<double>(noise) * 0x1p-32)));
    }
    scaledVersion_ = costVersion_;
}

void DualSimplex::listFreeColumns() {
    free_.resize(columns());
    int size = 0;
    for (int column = 0; column < columns(); ++column) {
        free_[size] = column;
        size += static_cast<int>(state_.upper[column] > 0);
    }
    free_.resize(size);
    freeSize_ = 0;
    for (const int column : free_) freeSize_ += count(columns_[column]) + 4;
}

void DualSimplex::computeDuals() {
    scratch_.resize(rows());
    for (int position = 0; position < rows(); ++position) {
        const int variable = state_.basic[position];
        scratch_[position] = variable < columns() ? scaledCosts_[variable] : 0;
    }
    factor_.solveTransposed(scratch_);
    const auto settle = [&](int variable, double reduced) {
        state_.reduced[variable] = isBasic(variable) ? 0 : reduced;
        if (reduced * state_.side[variable] < -kFlipTolerance) state_.side[variable] = reduced > 0 ? 1 : -1;
    };
    for (const int column : free_) {
        double reduced = scaledCosts_[column];
        for (const Entry& entry : columns_[column]) reduced -= entry.value * scratch_[entry.index];
        settle(column, reduced);
    }
    for (int index = 0; index < rows(); ++index) settle(columns() + index, -scratch_[index]);
    state_.objective = costVersion_;
    context_.counters.work += freeSize_;
}

double DualSimplex::restingValue(int variable) const {
    return state_.side[variable] > 0 ? state_.lower[variable] : state_.upper[variable];
}

void DualSimplex::setSide(int variable, int side) {
    state_.side[variable] = static_cast<std::int8_t>(side);
    directions_[variable] = state_.lower[variable] < state_.upper[variable] ? side : 0;
}

void DualSimplex::addColumnTo(std::vector<double>& vector, int variable, double factor) const {
    if (variable >= columns()) {
        vector[variable - columns()] += factor;
        return;
    }
    for (const Entry& entry : columns_[variable]) vector[entry.index] += factor * entry.value;
}

void DualSimplex::computePrimals() {
    directions_.resize(state_.side.size());
    for (int variable = 0; variable < count(directions_); ++variable) {
        directions_[variable] =
            state_.side[variable] * static_cast<int>(state_.lower[variable] < state_.upper[variable]);
    }
    listed_.resize(directions_.size());
    values_.resize(rows());
    floors_.resize(rows());
    ceilings_.resize(rows());
    for (int index = 0; index < rows(); ++index) {
        values_[index] = isBasic(columns() + index) ? 0 : -restingValue(columns() + index);
    }
    objective_ = 0;
    for (const int column : free_) {
        if (state_.side[column] >= 0) continue;
        addColumnTo(values_, column, -state_.upper[column]);
        objective_ += scaledCosts_[column] * state_.upper[column];
    }
    factor_.solve(values_);
    for (int position = 0; position < rows(); ++position) {
        const int variable = state_.basic[position];
        floors_[position] = state_.lower[variable];
        ceilings_[position] = state_.upper[variable];
        if (variable < columns()) objective_ += scaledCosts_[variable] * values_[position];
    }
    context_.counters.work += factor_.factorSize() + factor_.updateSize() + (4L * (columns() + rows()));
}

int DualSimplex::chooseLeaving() {
    scratch_.resize(rows());
    return vectors::worstMiss(scratch_.data(), values_.data(), floors_.data(), ceilings_.data(),
                              state_.weights.data(), parameters.primalTolerance, rows());
}

void DualSimplex::computePivotRow(int position) {
    clear(inverseRow_, rows());
    inverseRow_[position] = 1;
    factor_.solveTransposed(inverseRow_);

    clear(pivotRow_, columns());
    pivotRow_.insert(pivotRow_.end(), inverseRow_.begin(), inverseRow_.end());
    const auto involved = std::span(listed_).first(vectors::listAbove(
        listed_.data(), inverseRow_.data(), inverseRow_.data(), 1, kNegligible * kNegligible, rows()));
    int byRows = 0;
    double weight = 0;
    for (const int index : involved) {
        byRows += count(rows_[index]) + 4;
        weight += inverseRow_[index] * inverseRow_[index];
    }
    state_.weights[position] = std::max(kLeastWeight, weight);

    if (byRows < freeSize_) {
        for (const int index : involved) {
            const double factor = inverseRow_[index];
            for (const Entry& entry : rows_[index]) pivotRow_[entry.index] += factor * entry.value;
        }
    } else {
        for (const int column : free_) {
            if (isBasic(column)) continue;
            double sum = 0;
            for (const Entry& entry : columns_[column]) sum += entry.value * inverseRow_[entry.index];
            pivotRow_[column] = sum;
        }
    }
    context_.counters.work += std::min(byRows, freeSize_) + columns() + (8L * rows()) +
                              (2L * (factor_.factorSize() + factor_.updateSize()));
}

// Passes breakpoints group by group while flipping them leaves the leaving variable out of its bounds.
int DualSimplex::chooseEntering(double excess) {
    int size = vectors::listAbove(listed_.data(), pivotRow_.data(), directions_.data(), raySign_,
                                  parameters.pivotTolerance, count(pivotRow_));
    if (count(candidates_) < size) candidates_.resize(size);
    context_.counters.work += 8L * size;
    const double slack = parameters.dualTolerance;
    double step = std::numeric_limits<double>::infinity();
    for (int at = 0; at < size; ++at) {
        const int variable = listed_[at];
        const double slope = std::abs(pivotRow_[variable]);
        const double inverse = 1 / slope;
        const double room = directions_[variable] * state_.reduced[variable];
        const double ratio = (room + std::abs(room)) / 2 * inverse;
        candidates_[at] = {
            .variable = variable, .slope = slope, .ratio = ratio, .reach = ratio + (slack * inverse)};
        step = std::min(step, candidates_[at].reach);
    }
    flips_.clear();
    while (size > 0) {
        const std::size_t passed = flips_.size();
        Candidate best{.variable = -1, .slope = 0, .ratio = 0, .reach = 0};
        const double limit = std::exchange(step, std::numeric_limits<double>::infinity());
        for (int at = 0; at < size;) {
            const Candidate candidate = candidates_[at];
            if (!(candidate.ratio <= limit)) {
                step = std::min(step, candidate.reach);
                ++at;
                continue;
            }
            excess -= candidate.slope * (state_.upper[candidate.variable] - state_.lower[candidate.variable]);
            if (candidate.slope > best.slope) best = candidate;
            flips_.push_back(candidate.variable);
            candidates_[at] = candidates_[--size];
        }
        if (excess <= parameters.primalTolerance || flips_.size() == passed) {
            flips_.resize(passed);
            return best.variable;
        }
    }
    return -1;
}

void DualSimplex::flipBounds() {
    if (flips_.empty()) return;
    clear(scratch_, rows());
    for (const int variable : flips_) {
        const double change = state_.side[variable] * (state_.upper[variable] - state_.lower[variable]);
        setSide(variable, -state_.side[variable]);
        objective_ += state_.reduced[variable] * change;
        addColumnTo(scratch_, variable, change);
    }
    factor_.solve(scratch_);
    vectors::subtractAny(values_.data(), 1, scratch_.data(), rows());
}

void DualSimplex::updateWeights(int position) {
    const double inverse = 1 / enteringColumn_[position];
    const double weight = state_.weights[position];
    vectors::updateWeights(state_.weights.data(), enteringColumn_.data(), inverseRow_.data(), inverse, weight,
                           kLeastWeight, rows());
    state_.weights[position] = std::max(kLeastWeight, weight * inverse * inverse);
}

void DualSimplex::pivot(int position, int entering, bool toUpper) {
    const int leaving = state_.basic[position];
    const double element = enteringColumn_[position];
    const double primalStep = (values_[position] - (toUpper ? ceilings_ : floors_)[position]) / element;
    // A reduced cost of the wrong sign, within tolerance, counts as zero.
    const double reduced =
        state_.side[entering] * state_.reduced[entering] > 0 ? state_.reduced[entering] : 0;
    const double dualStep = reduced / element;

    objective_ += reduced * primalStep;
    vectors::subtractAny(values_.data(), primalStep, enteringColumn_.data(), rows());
    values_[position] = restingValue(entering) + primalStep;
    floors_[position] = state_.lower[entering];
    ceilings_[position] = state_.upper[entering];
    vectors::subtractAny(state_.reduced.data(), dualStep, pivotRow_.data(), count(pivotRow_));
    state_.reduced[entering] = 0;
    state_.reduced[leaving] = -dualStep;
    setSide(entering, 0);
    setSide(leaving, toUpper ? -1 : 1);
    state_.basic[position] = entering;
    factor_.replaceColumn(position, enteringColumn_);
    ++context_.counters.pivots;
}

LpStatus DualSimplex::iterate(double cutoff, std::int64_t pivotLimit) {
    int retries = 0;
    const auto refresh = [&] {
        factorise();
        computeDuals();
        computePrimals();
    };
    for (std::int64_t pivots = 0;; ++pivots) {
        if (!std::isfinite(objective_)) return LpStatus::Failed;
        if (objective_ >= cutoff) return LpStatus::Cutoff;
        if (pivots % parameters.refreshPeriod == parameters.refreshPeriod - 1 ||
            factorIsStale(held_ ? kRefactorRatioHeld : 2 * parameters.refactorRatio))
            refresh();
        const int position = chooseLeaving();
        if (position < 0) return LpStatus::Optimal;
        if (pivots >= pivotLimit || context_.interrupted()) return LpStatus::Limit;

        const bool toUpper = values_[position] > ceilings_[position];
        raySign_ = toUpper ? 1 : -1;
        computePivotRow(position);
        const int entering =
            chooseEntering(std::abs(values_[position] - (toUpper ? ceilings_ : floors_)[position]));
        if (entering < 0) return LpStatus::Infeasible;

        clear(enteringColumn_, rows());
        addColumnTo(enteringColumn_, entering, 1);
        factor_.solve(enteringColumn_, inverseRow_);  // the latter for the weights
        const double byRow = pivotRow_[entering];
        if (!(std::abs(byRow - enteringColumn_[position]) <= 1e-5 * std::abs(byRow))) {
            if (++retries > parameters.simplexRetries) return LpStatus::Failed;
            refresh();
            continue;
        }
        flipBounds();
        updateWeights(position);
        pivot(position, entering, toUpper);
    }
}

void DualSimplex::report(LpStatus status, LpAnswer& answer) {
    answer.status = status;
    answer.objective = objective_ * costScale_;
    clear(answer.point, columns());
    for (const int column : free_) {
        if (state_.side[column] < 0) answer.point[column] = state_.upper[column];
    }
    answer.duals.resize(rows());
    for (int index = 0; index < rows(); ++index) {
        if (state_.basic[index] < columns()) answer.point[state_.basic[index]] = values_[index];
        double dual = isBasic(columns() + index) ? 0 : -state_.reduced[columns() + index] * costScale_;
        if (status == LpStatus::Infeasible) dual = raySign_ * inverseRow_[index];
        answer.duals[index] = dual == 0 ? 0 : dual * row(index)->scale;
    }
}

void DualSimplex::solve(double cutoff, std::int64_t pivotLimit, LpAnswer& answer) {
    listFreeColumns();
    scaleCosts();
    if (factorIsStale(held_ ? kRefactorRatioHeld : parameters.refactorRatio)) factorise();
    if (state_.objective != costVersion_) computeDuals();
    computePrimals();
    report(iterate(cutoff / costScale_, pivotLimit), answer);
}

}  // namespace tb2lp
