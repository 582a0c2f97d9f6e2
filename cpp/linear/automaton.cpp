#include "linear/automaton.hpp"

#include <algorithm>

namespace tb2lp {
namespace {

/// Numbers one end of the arcs from zero, in the order of the states. Returns the states.
std::vector<int> renumber(std::vector<Automaton::Arc>& arcs, int Automaton::Arc::* end) {
    std::vector<int> states;
    states.reserve(arcs.size());
    for (const Automaton::Arc& arc : arcs) states.push_back(arc.*end);
    std::ranges::sort(states);
    states.erase(std::ranges::unique(states).begin(), states.end());
    for (Automaton::Arc& arc : arcs)
        arc.*end = static_cast<int>(std::ranges::lower_bound(states, arc.*end) - states.begin());
    return states;
}

}  // namespace

void Automaton::unroll(const std::function<std::vector<int>(int)>& labelsAt,
                       const std::function<void(int, int, std::vector<Arc>&)>& leaving) {
    std::vector<Step> made(variables.size());
    std::vector<int> states{0};
    for (int place = 0; place < count(made); ++place) {
        Step& step = made[place];
        std::vector<int> readable = step.labels = labelsAt(place);
        std::ranges::sort(readable);
        for (int tail = 0; tail < count(states); ++tail) {
            const int first = count(step.arcs);
            leaving(place, states[tail], step.arcs);
            for (Arc& arc : std::span(step.arcs).subspan(first)) arc.tail = tail;
        }
        std::erase_if(step.arcs, [&](const Arc& arc) {
            return price(arc, std::ranges::binary_search(readable, arc.label) ? arc.label : -1) >= kMaxCost;
        });
        states = renumber(step.arcs, &Arc::head);
    }
    std::vector<int> renamed(states.size(), 0);
    std::vector<std::shared_ptr<const Step>> distinct;
    steps.resize(made.size());
    for (int place = count(made) - 1; place >= 0; --place) {
        Step& step = made[place];
        std::vector<bool> used;
        for (Arc& arc : step.arcs) arc.head = arc.head < count(renamed) ? renamed[arc.head] : -1;
        std::erase_if(step.arcs, [](const Arc& arc) { return arc.head < 0; });
        for (const Arc& arc : step.arcs) {
            step.heads = std::max(step.heads, arc.head + 1);
            used.resize(std::max(count(used), arc.label + 1));
            used[arc.label] = true;
        }
        for (int& label : step.labels) label = label >= 0 && label < count(used) && used[label] ? label : -1;
        states = renumber(step.arcs, &Arc::tail);
        renamed.assign(states.empty() ? 0 : states.back() + 1, -1);
        for (int state = 0; state < count(states); ++state) renamed[states[state]] = state;
        const auto twin = std::ranges::find_if(distinct, [&](const auto& other) { return *other == step; });
        steps[place] = twin != distinct.end() ? *twin : distinct.emplace_back(std::make_shared<Step>(step));
    }
}

void Automaton::read(int place, int value, const Front& front, Front& next) const {
    const Step& step = *steps[place];
    next.clear();
    for (const auto& [state, paid] : front) {
        for (const Arc& arc : step.from(state)) {
            if (const Cost cost = paid + price(arc, step.labels[value]); cost < kMaxCost)
                next.emplace_back(arc.head, cost);
        }
    }
    std::ranges::sort(next);
    next.erase(std::ranges::unique(next, {}, &Front::value_type::first).begin(), next.end());
}

Cost Automaton::cost(std::span<const int> tuple) const {
    Front front{{0, 0}};
    Front next;
    for (int place = 0; place < count(steps); ++place) {
        read(place, tuple[variables[place]], front, next);
        std::swap(front, next);
    }
    return front.empty() ? kMaxCost : front.front().second;
}

std::int64_t Automaton::arcs() const {
    std::int64_t arcs = 0;
    for (const auto& step : steps) arcs += count(step->arcs);
    return arcs;
}

}  // namespace tb2lp
