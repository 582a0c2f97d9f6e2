#include "lns/block_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace tb2lp::primal {
namespace {

constexpr float kUnlimited = std::numeric_limits<float>::infinity();

}  // namespace

BlockSearch::BlockSearch(const Landscape& landscape, Partition partition, const std::vector<double>& steps,
                         std::uint64_t seed)
    : landscape_(landscape),
      random_(seed),
      smallestStep_(steps.empty() ? 1 : static_cast<float>(steps.front())),
      lastPenalty_(std::max(
          parameters.penaltyLastLeast * smallestStep_,
          steps.empty() ? 0 : parameters.penaltyLast * static_cast<float>(steps[steps.size() * 3 / 4]))),
      partition_(std::move(partition)),
      applies_(!partition_.blocks.empty()) {}

bool BlockSearch::holdsAllHardRules() const {
    return applies_ && std::ranges::none_of(partition_.links, &Rule::hard);
}

void BlockSearch::compileNext() {
    const Form& form = landscape_.form;
    const Block& block = partition_.blocks[blocks_.size()];
    double values = 0;
    for (const int variable : block.variables) values += form.size(variable);
    const double arcs =
        std::min(parameters.arcsPerBlock,
                 values * std::min(parameters.arcsPerValue, parameters.arcsInAll / form.indicators()));
    BlockSolver& solver = blocks_.emplace_back(form, block, static_cast<std::int64_t>(arcs));
    work_ += std::exchange(solver.work, 0);
    applies_ = solver.isUsable();
    if (!applies_) blocks_.clear();
    if (blocks_.size() == partition_.blocks.size()) indexLinks();
}

void BlockSearch::indexLinks() {
    std::vector<std::pair<int, Share>> shares;
    for (const Rule* rule : partition_.links) {
        const auto unit = static_cast<float>(rule->unit());
        for (const auto& [column, coefficient] : rule->terms)
            shares.emplace_back(column,
                                Share{.link = count(links_), .amount = static_cast<float>(coefficient)});
        const auto price = [&](bool bounded, double soft) {
            return rule->hard && bounded ? kUnlimited : static_cast<float>(soft);
        };
        links_.push_back({.lower = static_cast<float>(rule->lower),
                          .upper = static_cast<float>(rule->upper),
                          .below = price(rule->lower > rule->least, rule->below),
                          .above = price(rule->upper < rule->most, rule->above),
                          .sensitivity = 1 / (unit * unit),
                          .multiplier = {}});
    }
    shares_ = Lists(landscape_.form.indicators(), shares);
    room_.prices.resize(landscape_.form.indicators());
    work_ += 10L * count(shares);
}

void BlockSearch::add(int column, float sign) {
    for (const auto [link, amount] : shares_[column]) links_[link].sum += sign * amount;
}

void BlockSearch::begin(const SharedState& known) {
    for (Link& link : links_) link.sum = 0;
    for (BlockSolver& block : blocks_) {
        if (known.best.exists() || sweeps_ == 0) block.reset(landscape_.form, known.best.values);
        for (const int column : block.path()) add(column, 1);
    }
    sweeps_ = std::clamp(sweeps_ * parameters.sweepsGrowth, parameters.sweepsFirst, parameters.sweepsMost);
    progress_ = 0;
    penalty_ = parameters.penaltyFirst * smallestStep_;
    inRound_ = true;
}

// Each variable is priced as if it alone changed, which is exact where a link has one variable per block.
void BlockSearch::improve(BlockSolver& block) {
    before_ = block.path();
    for (int depth = 0; depth < count(before_); ++depth) {
        add(before_[depth], -1);
        for (const int column : block.layers()[depth].columns) {
            auto price = static_cast<float>(static_cast<double>(landscape_.form.costs[column]) +
                                            (parameters.priceNoise * smallestStep_ * random_.unit()));
            for (const auto [link, amount] : shares_[column])
                price += amount * links_[link].slope(links_[link].sum + (amount / 2), penalty_);
            room_.prices[column] = price;
            work_ += 12 + (5 * count(shares_[column]));
        }
        add(before_[depth], 1);
    }
    block.improve(room_, parameters.sideRate * penalty_);
    for (int depth = 0; depth < count(before_); ++depth) {
        if (before_[depth] == block.path()[depth]) continue;
        add(before_[depth], -1);
        add(block.path()[depth], 1);
    }
    work_ += std::exchange(block.work, 0);
}

// Nothing, if a hard rule is broken.
std::optional<double> BlockSearch::cost() const {
    double cost = landscape_.rules.constant;
    for (const BlockSolver& block : blocks_) {
        if (!block.isFeasible()) return std::nullopt;
        cost += static_cast<double>(block.arcCost(block.path()));
        for (const int column : block.path()) cost += static_cast<double>(landscape_.form.costs[column]);
    }
    for (int at = 0; at < count(links_); ++at) {
        const Rule& rule = *partition_.links[at];
        const double under = std::max(0.0F, links_[at].lower - links_[at].sum);
        const double over = std::max(0.0F, links_[at].sum - links_[at].upper);
        if (rule.hard && under + over > 0) return std::nullopt;
        cost += (rule.below * under) + (rule.above * over);
    }
    return cost;
}

Tuple BlockSearch::tuple() const {
    const Form& form = landscape_.form;
    Tuple tuple(form.variables());
    for (const BlockSolver& block : blocks_) {
        for (const int column : block.path())
            tuple[form.owner[column]] = column - form.begin(form.owner[column]);
    }
    tuple.resize(landscape_.modelVariables);
    return tuple;
}

void BlockSearch::endSweep(const SharedState& known, Turn& turn) {
    for (Link& link : links_) {
        const float move = parameters.linkRate * link.multiplier.gain *
                           (link.slope(link.sum, penalty_) - link.multiplier.value);
        link.multiplier.moveTo(std::clamp(link.multiplier.value + move, -link.below, link.above),
                               parameters.linkMostGain);
    }
    work_ += (15L * count(links_)) + (2L * landscape_.form.variables());
    const std::optional<double> now = cost();
    if (now && *now < (turn.proposal ? turn.estimate : static_cast<double>(known.best.cost))) {
        turn.proposal = tuple();
        turn.estimate = *now;
    }
    stillSweeps_ = now && std::exchange(lastCost_, *now) == *now ? stillSweeps_ + 1 : 0;
    progress_ += (stillSweeps_ > parameters.sweepsStalled ? parameters.sweepsHurry : 1) / sweeps_;
    const float first = parameters.penaltyFirst * smallestStep_;
    penalty_ = first * std::pow(lastPenalty_ / first, static_cast<float>(progress_));
    inRound_ = progress_ < (now ? 1 : parameters.sweepsOvertime);
    turn.endsRound = !inRound_;
}

Turn BlockSearch::run(const SharedState& known, std::int64_t work) {
    Turn turn;
    while (applies_ && work_ < work && !turn.endsRound) {
        if (blocks_.size() < partition_.blocks.size()) {
            compileNext();
            continue;
        }
        if (!inRound_) begin(known);
        if (waiting_.empty()) {
            waiting_.resize(blocks_.size());
            std::iota(waiting_.begin(), waiting_.end(), 0);
            random_.shuffle(waiting_);
        }
        improve(blocks_[waiting_.back()]);
        waiting_.pop_back();
        if (waiting_.empty()) endSweep(known, turn);
    }
    turn.work = std::exchange(work_, 0);
    return turn;
}

}  // namespace tb2lp::primal
