#include "blocks/partition.hpp"

#include <algorithm>

#include "blocks/compile.hpp"
#include "linear/sums.hpp"

namespace tb2lp {
namespace {

constexpr int kOnNoLine = -1;
constexpr int kOnSeveralLines = -2;
constexpr int kLongRulesHeld = 4;  // about as many fit in one diagram

struct Position {
    int line = kOnNoLine;
    int first = 0;
    int last = 0;

    /// Spans both, if they are on one line.
    void join(Position other) {
        if (other.line == kOnNoLine) return;
        first = line == kOnNoLine ? other.first : std::min(first, other.first);
        last = std::max(last, other.last);
        line = line == kOnNoLine || line == other.line ? other.line : kOnSeveralLines;
    }
};

class Partitioner {
public:
    explicit Partitioner(const Structure& structure) : structure_(structure), form_(structure.variables) {
        std::vector<int> scope;
        for (const PricedSum& sum : structure.sums) {
            scope.clear();
            forEachVariable(form_, sum.terms,
                            [&](int variable, auto /*terms*/) { scope.push_back(variable); });
            add(scope, sum.floor() > sum.least || sum.ceiling() < sum.most, 1);
        }
        for (const Automaton& automaton : structure.automata)
            add(automaton.variables, automaton.misreading >= kMaxCost, count(automaton.variables));
        for (const Table& table : structure.form.tables) add(table.variables, false, 1);
    }

    [[nodiscard]] std::vector<std::vector<int>> run() const {
        std::vector<Position> best;
        std::int64_t mostHeld = 0;
        for (const Axis& axis : structure_.axes) {
            if (axis.lines.size() < 2) continue;
            std::vector<Position> positions = positionsOn(axis);
            const std::optional<std::int64_t> held = score(axis, positions);
            if (!held || (!best.empty() && *held <= mostHeld)) continue;
            mostHeld = *held;
            best = std::move(positions);
        }
        return best.empty() ? std::vector<std::vector<int>>() : blocksAt(best);
    }

private:
    /// An automaton weighs as much as a short rule at each of its places.
    struct Kind {
        bool hard;
        int weight;
    };

    void add(std::span<const int> scope, bool hard, int weight) {
        if (scope.size() < 2) return;
        scopes_.add(scope);
        kinds_.push_back({.hard = hard, .weight = weight});
    }

    [[nodiscard]] Position positionOf(int rule, const std::vector<Position>& positions) const {
        Position position;
        for (const int variable : scopes_[rule]) position.join(positions[variable]);
        return position;
    }

    // A variable that is on no line, as helpers are, follows those with which it shares hard rules.
    [[nodiscard]] std::vector<Position> positionsOn(const Axis& axis) const {
        std::vector<Position> positions(form_.variables());
        const int longest = count(std::ranges::max(axis.lines, {}, count<std::vector<int>>));
        for (int variable = 0; variable < form_.variables(); ++variable) {
            const int place = (parameters.blockOrderPasses + 1) * axis.placeOf[variable];
            if (parameters.blockShortLine * count(axis.through(variable)) >= longest)
                positions[variable] = {.line = axis.lineOf[variable], .first = place, .last = place};
        }
        for (int pass = 0; pass < parameters.blockOrderPasses; ++pass) {
            const std::vector<Position> given = positions;
            for (int rule = 0; rule < count(kinds_); ++rule) {
                const Position own = kinds_[rule].hard ? positionOf(rule, given) : Position{};
                for (const int variable : scopes_[rule]) {
                    if (own.line >= 0 && given[variable].line == kOnNoLine)
                        positions[variable].join(
                            {.line = own.line, .first = own.last + 1, .last = own.last + 1});
                }
            }
        }
        for (Position& position : positions)
            position.line = position.line < 0 ? kOnSeveralLines : position.line;
        return positions;
    }

    // The rules that the diagrams could hold, less those within a block that they could not.
    [[nodiscard]] std::optional<std::int64_t> score(const Axis& axis,
                                                    const std::vector<Position>& positions) const {
        std::int64_t held = 0;
        std::int64_t lead = 0;  // of the rules within blocks
        std::int64_t hardLead = 0;
        std::vector<int> longRules(axis.lines.size(), 0);
        for (int rule = 0; rule < count(kinds_); ++rule) {
            const auto [line, first, last] = positionOf(rule, positions);
            const auto [hard, weight] = kinds_[rule];
            lead += line >= 0 ? weight : -weight;
            hardLead += !hard ? 0 : line >= 0 ? weight : -weight;
            if (line < 0) continue;
            const int span = 1 + ((last - first) / (parameters.blockOrderPasses + 1));
            const bool fits =
                weight > 1 || !isLong(span, count(axis.lines[line])) || ++longRules[line] <= kLongRulesHeld;
            held += fits ? weight : -weight;
        }
        return lead > 0 || hardLead > 0 ? std::optional(held) : std::nullopt;
    }

    // The variables of an automaton trade places until they come in its order.
    [[nodiscard]] std::vector<std::vector<int>> blocksAt(std::vector<Position> positions) const {
        for (const Automaton& automaton : structure_.automata) {
            std::vector<Position> own;
            for (const int variable : automaton.variables) own.push_back(positions[variable]);
            if (std::ranges::count(own, own[0].line, &Position::line) < count(own)) continue;
            std::ranges::sort(own, {}, &Position::last);
            for (int place = 0; place < count(own); ++place)
                positions[automaton.variables[place]] = own[place];
        }
        std::vector<std::vector<int>> blocks(
            std::max(0, std::ranges::max(positions, {}, &Position::line).line + 1));
        for (int variable = 0; variable < form_.variables(); ++variable) {
            const int line = positions[variable].line;
            (line < 0 ? blocks.emplace_back() : blocks[line]).push_back(variable);
        }
        std::erase(blocks, std::vector<int>());
        for (std::vector<int>& block : blocks)
            std::ranges::stable_sort(block, {}, [&](int variable) { return positions[variable].last; });
        return blocks;
    }

    const Structure& structure_;
    const Form& form_;
    Lists<int> scopes_;  // per rule
    std::vector<Kind> kinds_;
};

}  // namespace

std::vector<std::vector<int>> findBlocks(const Structure& structure) { return Partitioner(structure).run(); }

}  // namespace tb2lp
