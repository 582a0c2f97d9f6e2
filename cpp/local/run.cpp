// The cheapest run of an automaton. The distances from both ends are kept, so a trial crosses only the steps
// that have changed. Where a wrong letter is forbidden, each counts as a unit of violation.
#include <algorithm>
#include <cmath>
#include <limits>

#include "local/function.hpp"

namespace tb2lp {
namespace {

constexpr double kNoRun = std::numeric_limits<double>::infinity();

class Run final : public Function {
public:
    explicit Run(const Automaton& automaton) : automaton_(automaton), kept_(automaton.steps.size()) {
        scope = automaton.variables;
        double most = 1;
        for (const auto& step : automaton.steps) {
            first_.push_back(first_.back() + step->heads);
            if (!step->arcs.empty())
                most += static_cast<double>(std::ranges::max(step->arcs, {}, &Automaton::Arc::cost).cost);
        }
        misreading_ =
            isHard() ? std::ldexp(4.0, std::ilogb(most)) : static_cast<double>(automaton.misreading);
        fromStart_ = toEnd_ = scratch_ = std::vector<double>(first_.back(), 0);
    }

    Charge reset(const Tuple& values) override {
        for (int place = 0; place < count(scope); ++place) kept_[place] = labelIn(values, place);
        reached_ = 0;
        remaining_ = count(scope);
        return across(values, 0, count(scope) - 1);
    }

    Charge trial(const Tuple& values, std::span<const int> places) override {
        const auto [first, last] = std::ranges::minmax(places);
        for (; reached_ < first; ++reached_) forward(reached_);
        for (; remaining_ > last + 1; --remaining_)
            backward(remaining_ - 1, toEnd_, toEnd_, reading(kept_[remaining_ - 1]));
        return across(values, first, last);
    }

    void commit(const Tuple& values, std::span<const int> places) override {
        for (const int place : places) {
            kept_[place] = labelIn(values, place);
            reached_ = std::min(reached_, place);
            remaining_ = std::max(remaining_, place + 1);
        }
    }

    [[nodiscard]] bool proposes() const override { return !automaton_.steps[0]->arcs.empty(); }

    // Wrong letters get random prices, so that ties between the nearest words are broken.
    void propose(bool elsewhere, Random& random, std::vector<Assignment>& changes) override {
        if (!proposes()) return;
        const int forced = elsewhere ? random.below(count(scope)) : -1;
        const int wanted = elsewhere ? random.among(automaton_.steps[forced]->arcs).label : -1;
        const std::uint64_t seed = random.bits();
        const auto noisy = [&](int place) {
            return [&, place](const Automaton::Arc& arc) {
                const double noise =
                    static_cast<double>(scramble(seed + (place << 12) + arc.label) % 256) / 1024;
                const double wrong = place == forced ? (arc.label == wanted ? 0 : 64)
                                                     : (arc.label == kept_[place] ? 0 : 1 + noise);
                return static_cast<double>(arc.cost) + (wrong * misreading_);
            };
        };
        for (int place = count(scope) - 1; place >= 0; --place)
            backward(place, scratch_, scratch_, noisy(place));
        for (int place = 0, state = 0; place < count(scope); ++place) {
            const Automaton::Step& step = *automaton_.steps[place];
            const Automaton::Arc best =
                std::ranges::min(step.from(state), {}, [&](const Automaton::Arc& arc) {
                    return noisy(place)(arc) + scratch_[first_[place + 1] + arc.head];
                });
            state = best.head;
            const int size = best.label == kept_[place] ? 0 : count(step.labels);
            for (int tried = 0, value = random.below(size); tried < size;
                 ++tried, value = (value + 1) % size) {
                if (step.labels[value] != best.label) continue;
                changes.push_back({.variable = scope[place], .value = value});
                break;
            }
        }
    }

private:
    [[nodiscard]] bool isHard() const { return automaton_.misreading >= kMaxCost; }
    [[nodiscard]] int labelIn(const Tuple& values, int place) const {
        return automaton_.steps[place]->labels[values[scope[place]]];
    }

    /// Prices the arcs where a value with one label is taken.
    struct Reading {
        int label;
        double misreading;

        double operator()(const Automaton::Arc& arc) const {
            return static_cast<double>(arc.cost) + (arc.label == label ? 0 : misreading);
        }
    };
    [[nodiscard]] Reading reading(int label) const { return {.label = label, .misreading = misreading_}; }

    std::span<const Automaton::Arc> arcsAt(int place) {
        work += 12 + (2 * count(automaton_.steps[place]->arcs));
        return automaton_.steps[place]->arcs;
    }

    double* cleared(std::vector<double>& distances, int layer) const {
        std::fill(distances.begin() + first_[layer], distances.begin() + first_[layer + 1], kNoRun);
        return distances.data() + first_[layer];
    }

    void forward(int place) {
        const double* own = fromStart_.data() + first_[place];
        double* next = cleared(fromStart_, place + 1);
        const Reading price = reading(kept_[place]);
        for (const Automaton::Arc& arc : arcsAt(place))
            next[arc.head] = std::min(next[arc.head], own[arc.tail] + price(arc));
    }

    template <typename Price>
    void backward(int place, const std::vector<double>& later, std::vector<double>& distances, Price price) {
        const double* next = later.data() + first_[place + 1];
        double* own = cleared(distances, place);
        for (const Automaton::Arc& arc : arcsAt(place))
            own[arc.tail] = std::min(own[arc.tail], next[arc.head] + price(arc));
    }

    Charge across(const Tuple& values, int first, int last) {
        for (int place = last; place >= first; --place)
            backward(place, place == last ? toEnd_ : scratch_, scratch_, reading(labelIn(values, place)));
        double least = kNoRun;
        for (int state = first_[first]; state < first_[first + 1]; ++state)
            least = std::min(least, fromStart_[state] + scratch_[state]);
        if (least == kNoRun) return {.cost = 0, .violation = 1};
        const double wrong = isHard() ? std::floor(least / misreading_) : 0;
        return {.cost = least - (wrong * misreading_), .violation = wrong};
    }

    const Automaton& automaton_;
    double misreading_;
    std::vector<int> first_{0, 1};   // where the states before each place begin
    std::vector<int> kept_;          // the label at each place
    std::vector<double> fromStart_;  // right up to the place `reached_`
    std::vector<double> toEnd_;      // right from the place `remaining_` on
    std::vector<double> scratch_;
    int reached_ = 0;
    int remaining_ = 0;
};

}  // namespace

std::unique_ptr<Function> makeRun(const Automaton& automaton) { return std::make_unique<Run>(automaton); }

}  // namespace tb2lp
