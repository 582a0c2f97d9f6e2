#include "finite_domain/neighbours.hpp"

#include <algorithm>

namespace tb2lp::fd {
namespace {

constexpr double kGrowth = 1.1;
constexpr int kTriesPerTerm = 4;
constexpr int kLongestClimb = 4;

}  // namespace

Neighbours::Neighbours(const Graph& graph, Knowledge& known, const std::vector<std::span<const int>>& pools)
    : graph_(graph), known_(known), free_(count(graph.terms)) {
    for (const std::span<const int> pool : pools) {
        for (const Shape shape : {Shape::Scattered, Shape::Stretches, Shape::CloseValues, Shape::Related})
            ways_.push_back({.pool = pool, .shape = shape});
    }
}

std::vector<int> Neighbours::chooseFixed(std::int64_t& work) {
    const auto& [pool, shape, freed] = ways_[chosen_ = known_.random.below(count(ways_))];
    const int wanted = std::min(count(pool), static_cast<int>(freed));
    free_.clear();
    if (shape == Shape::CloseValues) freeCloseValues(pool, wanted);
    if (shape == Shape::Related) freeRelated(pool, wanted);
    freeStretches(pool, wanted, shape == Shape::Stretches ? 1 + (wanted / (1 + known_.random.below(3))) : 1);
    std::vector<int> fixed;
    std::ranges::copy_if(pool, std::back_inserter(fixed), [&](int term) { return !free_.contains(term); });
    if (fixed.empty()) fixed.push_back(known_.random.among(pool));
    work += (20 * std::ssize(pool)) + (100LL * wanted);
    return fixed;
}

void Neighbours::adapt(bool exhausted) {
    Way& way = ways_[chosen_];
    way.freed = std::clamp(way.freed * (exhausted ? kGrowth : 1 / kGrowth), 2.0, 2.0 + count(way.pool));
}

void Neighbours::freeStretches(std::span<const int> pool, int wanted, int length) {
    for (int tries = kTriesPerTerm * wanted; tries > 0 && count(free_.members()) < wanted; tries -= length) {
        const int first = known_.random.below(count(pool));
        for (int at = first; at < first + length && count(free_.members()) < wanted; ++at)
            free_.put(pool[at % count(pool)], true);
    }
}

// Such as the tasks around two times, or the items in two bins.
void Neighbours::freeCloseValues(std::span<const int> pool, int wanted) {
    const Integer one = known_.solution[known_.random.among(pool)];
    const Integer other = known_.random.coin() ? one : known_.solution[known_.random.among(pool)];
    std::vector<int> order(pool.begin(), pool.end());
    known_.random.shuffle(order);
    std::ranges::stable_sort(order, {}, [&](int term) {
        return std::min(std::abs(known_.solution[term] - one), std::abs(known_.solution[term] - other));
    });
    for (const int term : std::span(order).first(wanted)) free_.put(term, true);
}

// Climbs from a free term to one that uses it, and comes down by other arguments.
void Neighbours::freeRelated(std::span<const int> pool, int wanted) {
    Random& random = known_.random;
    std::vector<bool> pooled(graph_.terms.size());
    for (const int term : pool) pooled[term] = true;
    free_.put(random.among(pool), true);
    for (int tries = kTriesPerTerm * wanted; tries > 0 && count(free_.members()) < wanted; --tries) {
        int term = random.among(free_.members());
        for (int steps = 1 + random.below(kLongestClimb); steps > 0 && !graph_.terms[term].users.empty();
             --steps)
            term = random.among(graph_.terms[term].users);
        while (!pooled[term] && !graph_.terms[term].args.empty())
            term = random.among(graph_.terms[term].args);
        if (pooled[term]) free_.put(term, true);
    }
}

}  // namespace tb2lp::fd
