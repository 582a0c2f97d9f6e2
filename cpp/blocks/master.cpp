#include "blocks/master.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace tb2lp {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

/// The slope of a penalty's Moreau envelope, given the slope that it would have if the row were hard.
double soften(double slope, const std::vector<Penalty::Piece>& pieces, double penalty) {
    for (const auto& [price, length] : pieces) {
        if (slope <= static_cast<double>(price)) break;
        slope = std::max(static_cast<double>(price), slope - (penalty * static_cast<double>(length)));
    }
    return slope;
}

}  // namespace

Master::Master(const Decomposition& decomposition, double unit, const Tuple& start, Context& context)
    : decomposition_(&decomposition),
      context_(&context),
      slopes_(decomposition.links.size()),
      columns_(decomposition.blocks.size()),
      costs_(decomposition.shares.size()),
      best_(decomposition.links.size()),
      prices_(decomposition.shares.size()),
      scratch_(decomposition.links.size()) {
    std::vector<double> largest(decomposition.links.size(), 1);
    for (const auto& shares : decomposition.shares) {
        for (const auto& [link, amount] : shares)
            largest[link] = std::max(largest[link], std::abs(static_cast<double>(amount)));
    }
    for (const Penalty& link : decomposition.links) {
        links_.push_back(
            {.lower = static_cast<double>(link.lower),
             .upper = static_cast<double>(link.upper),
             .leastPenalty = parameters.masterPenalty * unit / std::pow(largest[links_.size()], 2),
             .unit = largest[links_.size()]});
    }
    for (int block = 0; !start.empty() && block < count(columns_); ++block) {
        path_.clear();
        for (const Diagram::Layer& layer : decomposition.blocks[block].layers())
            path_.push_back(decomposition.variables.begin(layer.variable) + start[layer.variable]);
        if (decomposition.blocks[block].cost(path_)) addColumn(block);
    }
}

double Master::slope(int link) const {
    const Link& own = links_[link];
    const double over = own.multiplier + (own.penalty * (own.sum - own.upper));
    if (over > 0) return soften(over, decomposition_->links[link].above, own.penalty);
    const double under = own.multiplier + (own.penalty * (own.sum - own.lower));
    return under < 0 ? -soften(-under, decomposition_->links[link].below, own.penalty) : 0;
}

// The least of a link's penalty less `multiplier` times its sum.
double Master::support(int link, double multiplier) const {
    if (multiplier == 0) return 0;
    const Penalty& penalty = decomposition_->links[link];
    double value = -multiplier * (multiplier > 0 ? links_[link].upper : links_[link].lower);
    for (const auto& [price, length] : multiplier > 0 ? penalty.above : penalty.below)
        value +=
            std::min(0.0, static_cast<double>(price) - std::abs(multiplier)) * static_cast<double>(length);
    return value;
}

void Master::load(std::span<const Cost> costs, const std::vector<double>& multipliers) {
    costs_.clear();
    for (const Cost cost : costs) costs_.push_back(cost < 0 ? kNever : static_cast<double>(cost));
    for (int link = 0; link < count(links_); ++link) {
        links_[link].multiplier = multipliers[link];
        links_[link].sum = 0;
    }
    for (std::vector<Column>& columns : columns_) {
        double total = 0;
        for (Column& column : columns) {
            column.cost = column.arcCost;
            for (const int indicator : column.path) column.cost += costs_[indicator];
            column.allowed = column.cost < kNever;
            column.weight = column.allowed ? column.weight : 0;
            total += column.weight;
            work_ += count(column.path);
        }
        for (Column& column : columns) {
            if (column.weight > 0) shift(column, std::exchange(column.weight, 0) / total);
        }
    }
    for (int link = 0; link < count(links_); ++link) slopes_[link] = slope(link);
    bound_ = -kNever;
    doubt_ = kNever;
}

void Master::shift(Column& column, double weight) {
    column.weight += weight;
    for (const auto [link, amount] : column.entries) {
        links_[link].sum += weight * amount;
        slopes_[link] = slope(link);
    }
    work_ += 6L * count(column.entries);
}

void Master::addColumn(int block) {
    std::vector<Column>& columns = columns_[block];
    auto known = std::ranges::find(columns, path_, &Column::path);
    if (known == columns.end()) {
        Column column{.path = path_, .entries = {}};
        column.cost = column.arcCost =
            static_cast<double>(decomposition_->blocks[block].cost(path_).value_or(0));
        for (const int indicator : path_) {
            column.cost += costs_[indicator];
            for (const auto& [link, amount] : decomposition_->shares[indicator]) {
                if (scratch_[link] == 0) column.entries.push_back({.link = link, .amount = 0});
                scratch_[link] += static_cast<double>(amount);
            }
        }
        for (Entry& entry : column.entries)
            entry.amount = static_cast<float>(std::exchange(scratch_[entry.link], 0));
        ++context_->counters.columns;
        known = columns.insert(columns.end(), std::move(column));
    }
    known->idle = 0;
    if (std::ranges::none_of(columns, [](const Column& column) { return column.weight > 0; }))
        shift(*known, 1);
    for (Column& column : columns) column.idle = column.weight > 0 ? 0 : column.idle + 1;
    std::erase_if(columns, [](const Column& column) { return column.idle > parameters.masterMostAge; });
}

bool Master::price() {
    double value = 0;
    for (int link = 0; link < count(links_); ++link) value += support(link, links_[link].multiplier);
    for (int indicator = 0; indicator < count(prices_); ++indicator) {
        double price = costs_[indicator];
        for (const auto& [link, amount] : decomposition_->shares[indicator])
            price += links_[link].multiplier * static_cast<double>(amount);
        prices_[indicator] = static_cast<float>(price);
    }
    work_ += 6L * count(prices_);
    for (int block = 0; block < count(columns_); ++block) {
        const Diagram& diagram = decomposition_->blocks[block];
        work_ += diagram.measure(prices_, distances_);
        if (!std::isfinite(distances_[1])) return false;
        diagram.cheapest(prices_, distances_, path_);
        value += distances_[1];
        addColumn(block);
        work_ += 40L * count(path_);
    }
    if (value > bound_) {
        bound_ = value;
        for (int link = 0; link < count(links_); ++link) best_[link] = links_[link].multiplier;
    }
    return true;
}

void Master::descend(std::vector<Column>& columns) {
    Column* cheapest = nullptr;
    Column* dearest = nullptr;
    double least = kNever;
    double most = -kNever;
    for (Column& column : columns) {
        if (!column.allowed) continue;
        double price = column.cost;
        for (const auto [link, amount] : column.entries) price += slopes_[link] * amount;
        work_ += 4 + count(column.entries);
        if (price < least) std::tie(least, cheapest) = std::pair(price, &column);
        if (price > most && column.weight > 0) std::tie(most, dearest) = std::pair(price, &column);
    }
    if (!(most > least)) return;
    for (const auto [link, amount] : cheapest->entries) scratch_[link] += amount;
    for (const auto [link, amount] : dearest->entries) scratch_[link] -= amount;
    double curvature = 0;
    for (const Column* column : {cheapest, dearest}) {
        for (const auto [link, amount] : column->entries)
            curvature += links_[link].penalty * std::pow(std::exchange(scratch_[link], 0), 2);
    }
    const double step = std::min(dearest->weight, (most - least) / curvature);
    shift(*cheapest, step);
    shift(*dearest, -step);
}

// A multiplier must climb to its link's price, which can be a million times the smallest cost.
void Master::adaptPenalty(int link) {
    Link& own = links_[link];
    const double missed = (slopes_[link] - own.multiplier) / (own.penalty * own.unit);
    const int side = std::abs(missed) < parameters.masterLeastMiss ? 0 : missed > 0 ? 1 : -1;
    own.streak = side * own.streak > 0 ? own.streak + side : side;
    const double growth = parameters.masterGrowth;
    const double factor = std::abs(own.streak) > parameters.masterStreak ? growth : 1 / growth;
    own.penalty = std::clamp(own.penalty * factor, own.leastPenalty, kWidestCosts * own.leastPenalty);
    slopes_[link] = slope(link);
}

bool Master::round() {
    for (int link = 0; link < count(links_); ++link) adaptPenalty(link);
    if (!price()) return false;
    for (int pass = 0; pass < parameters.masterPasses; ++pass) {
        for (std::vector<Column>& columns : columns_) descend(columns);
        for (int link = 0; link < count(links_); ++link) {
            links_[link].multiplier += parameters.masterStep * (slope(link) - links_[link].multiplier);
            slopes_[link] = slope(link);
        }
        work_ += 12L * count(links_);
    }
    // The weights' cost under the augmented Lagrangian.
    double value = 0;
    for (const std::vector<Column>& columns : columns_) {
        for (const Column& column : columns) value += column.weight > 0 ? column.weight * column.cost : 0;
    }
    double residual = 0;
    for (int link = 0; link < count(links_); ++link) {
        value += (slopes_[link] * links_[link].sum) + support(link, slopes_[link]);
        residual += std::pow(slopes_[link] - links_[link].multiplier, 2) / links_[link].penalty;
    }
    doubt_ = std::abs(value - bound_) + (parameters.masterResidualWeight * residual);
    context_->counters.work += std::exchange(work_, 0) / parameters.workPerLpCoefficient;
    return true;
}

std::vector<double> Master::point() const {
    std::vector<double> point(prices_.size());
    for (const std::vector<Column>& columns : columns_) {
        for (const Column& column : columns) {
            for (const int indicator : column.path) point[indicator] += column.weight;
        }
    }
    return point;
}

}  // namespace tb2lp
