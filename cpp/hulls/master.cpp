#include "hulls/master.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace tb2lp {
namespace {

constexpr double kHullNodePrecision = 0.05;  // precision at a node, as a share of its gap
constexpr int kHullRootStall = 30;           // rounds without a gain that end the root's solve
constexpr int kHullNodeStall = 10;           // the same at a node
constexpr double kMasterGrowth = 1.5;  // factor on the penalty, per round, of a link that keeps being missed
constexpr int kMasterStreak = 3;       // rounds in a row that it must be missed on one side
constexpr double kMasterLeastMiss = 0.01;     // by this share of its largest coefficient
constexpr int kMasterBoundPeriod = 4;         // rounds of which one prices all blocks alike, for a bound
constexpr double kMasterResidualWeight = 10;  // weight of the multipliers' next step in the doubt

constexpr double kNever = std::numeric_limits<double>::infinity();

constexpr int kPassesPerLevel = 4;

double priceOf(Cost cost) { return cost < 0 ? kNever : static_cast<double>(cost); }

}  // namespace

double Master::precisionAt(double bound) { return parameters.hullPrecision * (1 + (1e-3 * std::abs(bound))); }

Master::Master(const Decomposition& decomposition, const Tuple& start, Counters& counters)
    : decomposition_(&decomposition),
      counters_(&counters),
      slopes_(decomposition.links.size()),
      columns_(decomposition.diagrams.size()),
      best_(decomposition.links.size()),
      prices_(decomposition.shares.size()),
      scratch_(decomposition.links.size()) {
    const auto unit = static_cast<double>(std::max<Cost>(1, decomposition.structure.leastPrice));
    for (const Link& link : decomposition.links)
        links_.push_back({.leastPenalty = parameters.masterPenalty * unit / std::pow(link.largest, 2)});
    load(decomposition.costs, best_);
    for (int block = 0; block < count(columns_); ++block) {
        const Diagram& diagram = decomposition.diagrams[block];
        path_.clear();
        for (const Diagram::Layer& layer : diagram.layers()) {
            if (layer.variable < count(start))
                path_.push_back(decomposition.variables.begin(layer.variable) + start[layer.variable]);
        }
        if (path_.size() == diagram.layers().size() && diagram.cost(path_)) addColumn(block);
    }
}

void Master::load(std::vector<Cost> costs, const std::vector<double>& multipliers) {
    costs_ = std::move(costs);
    course_.clear();
    fixed_.assign(columns_.size(), 1);
    const Form& form = decomposition_->variables;
    for (int variable = 0; variable < form.variables(); ++variable) {
        const auto own = std::span(costs_).subspan(form.begin(variable), form.size(variable));
        if (std::ranges::count_if(own, [](Cost cost) { return cost >= 0; }) > 1)
            fixed_[decomposition_->blockOf[variable]] = 0;
    }
    work_ += 10L * count(costs_);
    for (int link = 0; link < count(links_); ++link) {
        links_[link].multiplier = multipliers[link];
        links_[link].sum = 0;
    }
    for (std::vector<Column>& columns : columns_) {
        double total = 0;
        for (Column& column : columns) {
            column.cost = column.arcCost;
            for (const int indicator : column.path) column.cost += priceOf(costs_[indicator]);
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

void Master::forgetLostPaths() {
    for (int block = 0; block < count(columns_); ++block) {
        std::erase_if(columns_[block], [&](const Column& column) {
            return !decomposition_->diagrams[block].cost(column.path);
        });
    }
    load(std::move(costs_), best_);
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
            static_cast<double>(decomposition_->diagrams[block].cost(path_).value_or(0));
        for (const int indicator : path_) {
            column.cost += priceOf(costs_[indicator]);
            for (const auto& [link, amount] : decomposition_->shares[indicator]) {
                if (scratch_[link] == 0) column.entries.push_back({.link = link, .amount = 0});
                scratch_[link] += amount;
            }
        }
        for (auto& entry : column.entries)
            entry.amount = static_cast<float>(std::exchange(scratch_[entry.link], 0));
        ++counters_->columns;
        known = columns.insert(columns.end(), std::move(column));
    }
    known->idle = 0;
    if (std::ranges::none_of(columns, [](const Column& column) { return column.weight > 0; }))
        shift(*known, 1);
    for (Column& column : columns) column.idle = column.weight > 0 ? 0 : column.idle + 1;
    std::erase_if(columns, [](const Column& column) { return column.idle > parameters.masterMostAge; });
}

// The least error in the price of a continuous variable counts over its whole range. So the multipliers of
// the links that push it alone are scaled until that price is zero; or, if all are zero, given equal shares.
void Master::balance(int variable) {
    const Decomposition& decomposition = *decomposition_;
    const int top = decomposition.variables.begin(variable) + 1;
    const auto pushes = [&](Decomposition::Share share) {
        const PricedSum& sum = *decomposition.links[share.link].sum;
        return decomposition.links[share.link].continuous == 1 && !sum.isTwoSided() &&
               (sum.upper < sum.most) == (share.amount < 0);
    };
    auto demand = static_cast<double>(costs_[top] - costs_[top - 1]);
    double supply = 0;
    int pushing = 0;
    for (const Decomposition::Share share : decomposition.shares[top]) {
        pushing += pushes(share) ? 1 : 0;
        (pushes(share) ? supply : demand) += (pushes(share) ? -1 : 1) * tried_[share.link] * share.amount;
    }
    const int block = decomposition.blockOf[variable];
    const auto isAtZero = [&](const Column& column) {
        return column.path[0] < top && column.weight > 1 - 1e-9;
    };
    const bool rests = rounds() > 0 && supply < demand && std::ranges::any_of(columns_[block], isAtZero);
    for (const Decomposition::Share share : decomposition.shares[top]) {
        double& own = tried_[share.link];
        if (demand >= 0 && !rests && pushes(share))
            own = supply > 0 ? own * demand / supply : -demand / pushing / share.amount;
    }
    for (const int end : {top - 1, top}) {
        for (Column& column : columns_[block]) column.idle = 0;
        path_.assign(1, end);
        addColumn(block);
    }
}

// Adds the block's cheapest path as a column, and returns its length.
double Master::price(int block, const std::vector<double>& multipliers) {
    const auto only = fixed_[block] != 0 ? std::ranges::find(columns_[block], true, &Column::allowed)
                                         : columns_[block].end();
    if (only != columns_[block].end()) {
        double length = only->cost;
        for (const auto [link, amount] : only->entries) length += multipliers[link] * amount;
        work_ += count(only->entries);
        if (only->weight == 0) shift(*only, 1);
        return length;
    }
    const Diagram& diagram = decomposition_->diagrams[block];
    const Form& form = decomposition_->variables;
    for (const Diagram::Layer& layer : diagram.layers()) {
        for (int column = form.begin(layer.variable); column < form.end(layer.variable); ++column) {
            prices_[column] = Paths::kNoPath;
            if (costs_[column] < 0) continue;
            prices_[column] = decomposition_->priceOf(column, costs_[column], multipliers);
            work_ += 6 + count(decomposition_->shares[column]);
        }
    }
    paths_.choose(diagram, prices_);
    for (const Diagram* searched : {focused_ ? &decomposition_->focused(block) : &diagram, &diagram}) {
        const float length = paths_.measure(*searched);
        work_ += searched->steps() + (40L * count(diagram.layers()));
        if (length != Paths::kNoPath) {
            paths_.cheapest(*searched, path_);
            addColumn(block);
            return length;
        }
        if (searched == &diagram) break;
    }
    return kNever;
}

// Each block sees what those before it have done, so that alike ones find different paths. That gives no
// bound.
bool Master::priceInTurn() {
    for (int block = 0; block < count(columns_); ++block) {
        if (decomposition_->diagrams[block].layers()[0].variable >= decomposition_->firstContinuous) break;
        if (price(block, slopes_) == kNever) return false;
        descend(columns_[block]);
    }
    return true;
}

bool Master::priceTogether() {
    tried_.clear();
    for (const LinkState& link : links_) tried_.push_back(link.multiplier);
    for (int variable = decomposition_->variables.variables() - 1;
         variable >= decomposition_->firstContinuous; --variable)
        balance(variable);
    double value = 0;
    for (int link = 0; link < count(links_); ++link)
        value += decomposition_->links[link].support(tried_[link]);
    for (int block = 0; block < count(columns_); ++block) value += price(block, tried_);
    if (!std::isfinite(value)) return false;
    if (value > bound_) {
        bound_ = value;
        best_ = tried_;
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

void Master::level(int variable) {
    std::vector<Column>& ends = columns_[decomposition_->blockOf[variable]];
    for (Column& end : ends) shift(end, -end.weight);
    const double top =
        decomposition_->level(variable, [&](int link, double more) { return slope(link, more); });
    for (Column& end : ends) {
        shift(end, end.path[0] > decomposition_->variables.begin(variable) ? top : 1 - top);
        work_ += 3L * Decomposition::kHalvings * count(end.entries);
    }
}

// A multiplier must climb to its link's price, which can be a million times the smallest cost. In a long
// solve even a slight miss shows that, if it lasts.
void Master::adaptPenalty(int link) {
    LinkState& own = links_[link];
    const double missed =
        (slopes_[link] - own.multiplier) / (own.penalty * decomposition_->links[link].largest);
    const double slight = kMasterLeastMiss * std::min(1.0, kHullRootStall / (rounds() + 1.0));
    const int side = std::abs(missed) < slight ? 0 : missed > 0 ? 1 : -1;
    own.streak = side * own.streak > 0 ? own.streak + side : side;
    const double factor = std::abs(own.streak) > kMasterStreak ? kMasterGrowth : 1 / kMasterGrowth;
    own.penalty = std::clamp(own.penalty * factor, own.leastPenalty, kWidestCosts * own.leastPenalty);
    slopes_[link] = slope(link);
}

bool Master::round() {
    for (int link = 0; link < count(links_); ++link) adaptPenalty(link);
    if (!(rounds() % kMasterBoundPeriod == 0 ? priceTogether() : priceInTurn())) return false;
    const int continuous = decomposition_->variables.variables() - decomposition_->firstContinuous;
    for (int pass = 0; pass < parameters.masterPasses; ++pass) {
        for (int block = 0; block < count(columns_) - continuous; ++block) {
            if (fixed_[block] == 0) descend(columns_[block]);
        }
        for (int at = 0; at < continuous && pass % kPassesPerLevel == 0; ++at)
            level(decomposition_->firstContinuous + at);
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
        value += (slopes_[link] * links_[link].sum) + decomposition_->links[link].support(slopes_[link]);
        residual += std::pow(slopes_[link] - links_[link].multiplier, 2) / links_[link].penalty;
    }
    doubt_ = std::abs(value - bound_) + (kMasterResidualWeight * residual);
    course_.push_back({.bound = bound_,
                       .leastDoubt = course_.empty() ? doubt_ : std::min(doubt_, course_.back().leastDoubt)});
    return true;
}

bool Master::hasConverged(double cutoff, bool atRoot) const {
    const double gap = cutoff - 1 - bound_;
    if (gap < -0.01 || rounds() >= (atRoot ? parameters.hullRootRounds : parameters.hullNodeRounds))
        return true;
    const double rough = atRoot ? 0 : kHullNodePrecision * std::min(gap, 1 + (0.01 * std::abs(bound_)));
    const double enough = std::max(precisionAt(bound_), rough);
    if (doubt_ < enough) return true;
    // At first the bound stands still while the multipliers swing wide.
    if (atRoot && course_.back().leastDoubt > parameters.hullStallDoubt * (1 + std::abs(bound_)))
        return false;
    const int window = std::max(atRoot ? kHullRootStall : kHullNodeStall, rounds() / 3);
    return rounds() > window && bound_ - course_[rounds() - 1 - window].bound < enough;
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
