#include "local/moves.hpp"

#include <algorithm>
#include <bit>

namespace tb2lp {
namespace {

constexpr std::int64_t kLpFavour = 4;  // weight of a value that the LP takes or prices at zero
constexpr int kMoveDraws = 12;         // draws for a variable that suits a move
constexpr int kMoveMostRepairs = 4;    // changes that follow a move to satisfy hard rules
constexpr int kKempeChainMost = 200;   // variables in a Kempe chain
constexpr int kLineChainMost = 24;     // variables in a chain between two lines
constexpr int kRunMost = 10;           // variables in a short run

/// The coefficient of `value` among the members around `at` that belong to the same variable.
int coefficientNear(std::span<const Member> members, int at, int value) {
    for (const int step : {1, -1}) {
        for (int next = at;
             next >= 0 && next < count(members) && members[next].variable == members[at].variable;
             next += step) {
            if (members[next].value == value) return members[next].coefficient;
        }
    }
    return 0;
}

}  // namespace

Moves::Moves(const Landscape& landscape, State& state, Random& random)
    : landscape_(landscape), state_(state), random_(random) {
    for (int function = 0; function < count(state_.functions()); ++function) {
        if (state_.functions()[function]->proposes()) proposers_.push_back(function);
    }
}

std::vector<Move> Moves::catalogue() const {
    const bool hard = landscape_.hardRows > 0;
    const bool functions = !state_.functions().empty();
    const int axes = count(landscape_.axes);
    std::vector<Move> moves;
    for (const Origin origin :
         {Origin::Anywhere, Origin::Broken, Origin::Costly, Origin::RareValue, Origin::LpHint}) {
        if (origin == Origin::Broken && !hard && !functions) continue;
        if (origin == Origin::Costly && landscape_.hardRows == count(landscape_.rows) && !functions) continue;
        if (origin == Origin::Costly && !parameters.costlyOrigins) continue;
        if (origin == Origin::RareValue && !parameters.rareOrigins) continue;
        const auto add = [&](MoveKind kind, int across = Move::kAnyScope, int along = 0) {
            moves.push_back({.kind = kind, .origin = origin, .across = across, .along = along});
        };
        add(MoveKind::Change);
        if (parameters.swapMoves) add(MoveKind::Swap);
        if (parameters.mendedChanges && hard) add(MoveKind::ChangeAndMend);
        if (parameters.kempeChains && landscape_.conflicts.items() > 0) add(MoveKind::Kempe);
        if (parameters.valueChains && hard) add(MoveKind::ValueChain);
        if (parameters.proposalMoves && !proposers_.empty() && origin <= Origin::Costly)
            add(MoveKind::Propose);
        for (int axis = 0; axis < axes; ++axis) {
            if (parameters.swapMoves) add(MoveKind::Swap, axis);
            if (parameters.runFills) add(MoveKind::Fill, axis, axis);
            if (parameters.runReversals) add(MoveKind::Reverse, axis, axis);
            for (int along = 0; along < axes; ++along) {
                if (parameters.runSwaps) add(MoveKind::SwapRuns, axis, along);
                if (parameters.lineChains && hard && along != axis) add(MoveKind::LineChain, axis, along);
            }
        }
    }
    return moves;
}

void Moves::favour(const LpHint& lpHint) {
    favourites_.clear();
    for (const int variable : landscape_.searched) {
        if (variable >= landscape_.modelVariables) break;
        for (const int value : landscape_.choices(variable)) {
            const int column = landscape_.form.begin(variable) + value;
            const Cost draws = (kLpFavour / (1 + lpHint.reducedCosts[column])) +
                               (lpHint.point[column] > 1e-4 ? kLpFavour : 0);
            favourites_.insert(favourites_.end(), draws, {.variable = variable, .value = value});
        }
    }
    work += 5 * count(lpHint.point);
}

void Moves::survey() {
    commonSymbol_ = landscape_.commonSymbol(state_.kept());
    work += 3 * count(landscape_.searched);
}

// A change that would lower `sign` times the row's sum.
std::optional<Moves::Wish> Moves::toLower(int row, int sign) {
    const std::span<const Member> members = landscape_.members[row];
    const int* values = state_.values().data();
    const int size = count(members);
    // Scanning on from a random place favours the members that follow a long gap, so a few are drawn first.
    const int draws = std::min(kMoveDraws, size / 2) + 1;
    for (int tried = 0, at = 0; tried < size + draws && size > 0; ++tried) {
        at = tried < draws ? random_.below(size) : (at + 1 == size ? 0 : at + 1);
        const auto [variable, value, coefficient] = members[at];
        const bool leave = sign * coefficient > 0;
        if ((values[variable] == value) != leave || state_.isChanged(variable)) continue;
        work += 30 + (3 * tried);
        return Wish{.variable = variable, .value = leave ? -1 : value};
    }
    work += 30 + (3 * size);
    return std::nullopt;
}

// A helper is moved by one of its inputs.
std::optional<Moves::Wish> Moves::throughHelpers(Wish wish) {
    const Helpers& helpers = landscape_.helpers;
    while (landscape_.isHelper(wish.variable)) {
        const Helper& helper = helpers.helpers[helpers.ofVariable[wish.variable]];
        const auto level = [&](int value) { return std::ranges::find(helper.values, value); };
        const int value = wish.value < 0 ? otherValue(wish.variable) : wish.value;
        const int sign = level(value) > level(state_.values()[wish.variable]) ? 1 : -1;
        const int definitions = helper.endDefinition - helper.firstDefinition;
        std::optional<Wish> input;
        for (int tried = 0, at = random_.below(definitions); tried < definitions && !input; ++tried, ++at) {
            input = toLower(count(landscape_.rows) + helper.firstDefinition + (at % definitions), sign);
        }
        if (!input) return std::nullopt;
        wish = *input;
    }
    return landscape_.isSearched(wish.variable) ? std::optional(wish) : std::nullopt;
}

std::optional<Moves::Wish> Moves::inRule(int rule) {
    if (rule < count(landscape_.rows)) {
        const std::optional<Wish> wish = toLower(rule, state_.excess(rule));
        return wish ? throughHelpers(*wish) : wish;
    }
    const std::vector<int>& scope = state_.functions()[rule - count(landscape_.rows)]->scope;
    return scope.empty() ? std::nullopt : throughHelpers({.variable = random_.among(scope), .value = -1});
}

std::optional<Moves::Wish> Moves::first(Origin origin) {
    if (origin == Origin::Broken || origin == Origin::Costly) {
        const std::vector<int>& rules = origin == Origin::Broken ? state_.broken() : state_.costly();
        if (!rules.empty()) return inRule(random_.among(rules));
    }
    for (int draw = 0; origin == Origin::LpHint && draw < kMoveDraws && hasLpHint(); ++draw) {
        const Wish wish = random_.among(favourites_);
        if (state_.values()[wish.variable] != wish.value) return wish;
    }
    int variable = random_.among(landscape_.searched);
    for (int draw = 0; origin == Origin::RareValue && draw < kMoveDraws; ++draw) {
        if (state_.symbol(variable) != commonSymbol_) break;
        variable = random_.among(landscape_.searched);
        work += 10;
    }
    return Wish{.variable = variable, .value = -1};
}

int Moves::otherValue(int variable) {
    const std::span<const int> choices = landscape_.choices(variable);
    const int value = choices[random_.below(count(choices) - 1)];
    return value == state_.values()[variable] ? choices.back() : value;
}

// Another variable on the line, with the wished value if one turns up, and else with a different one.
int Moves::partner(Wish wish, int axis) {
    const std::span<const int> line =
        axis == Move::kAnyScope ? std::span<const int>() : landscape_.axes[axis].through(wish.variable);
    const int own = state_.symbol(wish.variable);
    const int wanted = wish.value < 0 ? own : landscape_.symbol(wish.variable, wish.value);
    int found = -1;
    for (int draw = 0; draw < kMoveDraws; ++draw) {
        const int other = line.empty() ? landscape_.neighbour(wish.variable, random_) : random_.among(line);
        const int symbol = state_.symbol(other);
        work += line.empty() ? 40 : 15;
        if (symbol == own || !landscape_.isSearched(other)) continue;
        found = other;
        if (wish.value < 0 || symbol == wanted) break;
    }
    return found;
}

void Moves::change(Wish wish) {
    state_.set(wish.variable, wish.value < 0 ? otherValue(wish.variable) : wish.value);
}

/// Gives `to` the value that `from` had before this move.
bool Moves::copy(int from, int to) {
    const int value = landscape_.translate(from, state_.kept()[from], to);
    if (value < 0 || landscape_.isHelper(to)) return false;
    if (value != state_.values()[to]) state_.set(to, value);
    return true;
}

bool Moves::swap(int one, int other) {
    const Tuple& values = state_.values();
    const int first = landscape_.translate(other, values[other], one);
    const int second = landscape_.translate(one, values[one], other);
    work += 15;
    if (first < 0 || second < 0 || first == values[one] || landscape_.isHelper(one) ||
        landscape_.isHelper(other))
        return false;
    state_.set(one, first);
    state_.set(other, second);
    return true;
}

void Moves::mend(int steps) {
    for (int next = 0; steps > 0; ++next) {
        state_.settle();
        state_.tryHardRows();
        if (next == count(state_.touched())) return;
        const Entry entry = state_.touched()[next];
        work += 2;
        if (state_.excess(landscape_.rowOf(entry)) * landscape_.amountOf(entry) <= 0) continue;
        const std::optional<Wish> wish = inRule(landscape_.rowOf(entry));
        if (!wish) continue;
        change(*wish);
        --steps;
    }
}

// Mends each hard row that the move has broken by a variable for which `image` names a step that helps. It is
// called with a variable and a test of that variable's next value, and returns whether it has staged the
// step.
template <typename Image>
void Moves::closeChain(int longest, Image image) {
    const int* values = state_.values().data();
    state_.tryHardRows();
    for (int next = 0; next < count(state_.touched()) && state_.changes() < longest; ++next) {
        const Entry entry = state_.touched()[next];
        const int sign = state_.excess(landscape_.rowOf(entry));
        work += 3;
        if (sign * landscape_.amountOf(entry) <= 0) continue;
        const std::span<const Member> members = landscape_.members[landscape_.rowOf(entry)];
        const int size = count(members);
        int tried = 0;
        for (int at = random_.below(size); tried < size; ++tried, at = at + 1 == size ? 0 : at + 1) {
            const int variable = members[at].variable;
            if ((values[variable] == members[at].value) != (sign * members[at].coefficient > 0)) continue;
            const auto helps = [&](int value) {
                return value >= 0 && sign * (coefficientNear(members, at, value) -
                                             coefficientNear(members, at, values[variable])) <
                                         0;
            };
            work += 10;
            if (!state_.isChanged(variable) && image(variable, helps)) break;
        }
        work += 30 + (3 * tried);
        state_.tryHardRows();
    }
}

void Moves::kempe(Wish wish) {
    change(wish);
    for (int next = 0; next < state_.changes(); ++next) {
        const int variable = state_.changed()[next];
        if (!landscape_.isContested(variable, state_.values()[variable])) continue;
        const int symbol = landscape_.symbol(variable, state_.values()[variable]);
        const std::span<const int> conflicts = landscape_.conflicts[variable];
        for (const int rival : conflicts) {
            if (state_.symbol(rival) == symbol && !state_.isChanged(rival)) copy(variable, rival);
        }
        work += count(conflicts);
    }
}

void Moves::valueChain(Wish wish) {
    const int start = wish.variable;
    change(wish);
    const int before = state_.kept()[start];
    const int after = state_.values()[start];
    closeChain(kKempeChainMost, [&](int variable, auto helps) {
        const int symbol = landscape_.symbol(variable, state_.values()[variable]);
        const bool back = symbol == landscape_.symbol(start, after);
        if (!back && symbol != landscape_.symbol(start, before)) return false;
        const int value = landscape_.translate(start, back ? before : after, variable);
        if (!helps(value) || landscape_.isHelper(variable)) return false;
        state_.set(variable, value);
        return true;
    });
}

void Moves::lineChain(int one, int other, const MeasuredAxis& axis) {
    const int first = axis.lineOf[one];
    const int second = axis.lineOf[other];
    if (first < 0 || second < 0 || first == second || !swap(one, other)) return;
    const int offset = axis.placeOf[other] - axis.placeOf[one];
    closeChain(kLineChainMost, [&](int variable, auto helps) {
        const int line = axis.lineOf[variable];
        if (line != first && line != second) return false;
        const std::vector<int>& opposite = axis.lines[line == first ? second : first];
        const int place = axis.placeOf[variable] + (line == first ? offset : -offset);
        if (place < 0 || place >= count(opposite)) return false;
        const int twin = opposite[place];
        return helps(landscape_.translate(twin, state_.values()[twin], variable)) && swap(variable, twin);
    });
}

void Moves::swapRuns(int one, int other, const MeasuredAxis& axis) {
    const std::span<const int> first = axis.through(one);
    const std::span<const int> second = axis.through(other);
    if (first.empty() || second.empty()) return;
    const int here = axis.placeOf[one];
    const int there = axis.placeOf[other];
    int length = 2 + random_.below(1 + random_.below(kRunMost - 1));
    if (first.data() == second.data()) length = std::min(length, std::abs(here - there));
    const int from = -random_.below(length);
    const int end = std::min({from + length, count(first) - here, count(second) - there});
    for (int step = std::max({from, -here, -there}); step < end; ++step)
        swap(first[here + step], second[there + step]);
}

void Moves::fill(Wish wish, const MeasuredAxis& axis) {
    const std::span<const int> line = axis.through(wish.variable);
    const int value = wish.value < 0 ? otherValue(wish.variable) : wish.value;
    const int length = 2 + random_.below(1 + random_.below(kRunMost / 2));
    const int from = axis.placeOf[wish.variable] - random_.below(length);
    for (int place = std::max(0, from); place < std::min(from + length, count(line)); ++place) {
        const int own = landscape_.translate(wish.variable, value, line[place]);
        if (own >= 0 && own != state_.values()[line[place]] && landscape_.isSearched(line[place]))
            state_.set(line[place], own);
    }
}

// Where the soft rows are windows that slide along the line, reversing a run only moves those inside it
// about. The price is then that of the windows across its two ends. The full trial has the last word.
double Moves::priceAtEnds(std::span<const int> run, const MeasuredAxis& axis) {
    const int first = axis.placeOf[run.front()];
    const int last = axis.placeOf[run.back()];
    const auto shift = [&](int variable, int value, int sign) {
        const std::span<const Entry> entries = landscape_.entries(variable, value).soft;
        for (const Entry entry : entries) {
            const int row = landscape_.rowOf(entry);
            const auto [from, to] = axis.extents[row - landscape_.hardRows];
            if (from >= first && to <= last) continue;
            shifts_[row] += sign * landscape_.amountOf(entry);
            shifted_.push_back(row);
        }
        work += 10 + (3 * count(entries));
    };
    shifts_.resize(landscape_.rows.size());
    for (int depth = 0; depth < axis.window - 1; ++depth) {
        for (const int at : {depth, count(run) - 1 - depth}) {
            const int mirror = run[count(run) - 1 - at];
            const int value = landscape_.translate(mirror, state_.values()[mirror], run[at]);
            if (value < 0 || value == state_.values()[run[at]]) continue;
            shift(run[at], state_.values()[run[at]], -1);
            shift(run[at], value, 1);
        }
    }
    double price = 0;
    for (const int row : shifted_) price += state_.priceOf(row, std::exchange(shifts_[row], 0));
    work += 3 * count(shifted_);
    shifted_.clear();
    return price;
}

// Lengths are spread evenly over the powers of two.
void Moves::reverse(int variable, const MeasuredAxis& axis) {
    const std::span<const int> line = axis.through(variable);
    if (line.size() < 3) return;
    const int longest = 4 << random_.below(static_cast<int>(std::bit_width(line.size())) - 1);
    const int place = axis.placeOf[variable];
    const int step = random_.coin() ? 1 : -1;
    const int room = step > 0 ? count(line) - place : place + 1;
    if (room < 3) return;
    const int length = 3 + random_.below(std::min(longest, room) - 2);
    if (length > 2 * axis.window && axis.window > 0 &&
        priceAtEnds(line.subspan(step > 0 ? place : place + 1 - length, length), axis) > tolerance_) {
        return;
    }
    for (int at = 0; at < length; ++at)
        copy(line[place + (step * (length - 1 - at))], line[place + (step * at)]);
    work += 5 * length;
}

void Moves::propose(Origin origin) {
    const int rows = count(landscape_.rows);
    const std::vector<int>& rules = origin == Origin::Broken ? state_.broken() : state_.costly();
    const int aimed = origin == Origin::Anywhere || rules.empty() ? -1 : random_.among(rules) - rows;
    Function& function = *state_.functions()[aimed >= 0 ? aimed : random_.among(proposers_)];
    proposal_.clear();
    function.propose(aimed < 0, random_, proposal_);
    work += std::exchange(function.work, 0);
    for (const Assignment& wanted : proposal_) {
        if (state_.values()[wanted.variable] == wanted.value ||
            !landscape_.allows(wanted.variable, wanted.value))
            continue;
        if (const std::optional<Wish> wish = throughHelpers(wanted)) change(*wish);
    }
}

void Moves::stage(const Move& move, double tolerance) {
    tolerance_ = tolerance;
    work += 100;
    if (move.kind == MoveKind::Propose) return propose(move.origin);
    const std::optional<Wish> wish = first(move.origin);
    if (!wish) return;
    const MeasuredAxis& axis = landscape_.axes[move.along];
    switch (move.kind) {
        case MoveKind::Change:
            return change(*wish);
        case MoveKind::ChangeAndMend:
            change(*wish);
            return mend(1 + random_.below(kMoveMostRepairs));
        case MoveKind::Kempe:
            return kempe(*wish);
        case MoveKind::ValueChain:
            return valueChain(*wish);
        case MoveKind::Fill:
            return fill(*wish, axis);
        case MoveKind::Reverse:
            return reverse(wish->variable, axis);
        default:
            break;
    }
    const int other = partner(*wish, move.across);
    if (other < 0) return;
    if (move.kind == MoveKind::SwapRuns) {
        swapRuns(wish->variable, other, axis);
    } else if (move.kind == MoveKind::LineChain) {
        lineChain(wish->variable, other, axis);
    } else {
        swap(wish->variable, other);
    }
}

}  // namespace tb2lp
