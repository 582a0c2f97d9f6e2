#include "blocks/partition.hpp"

#include <algorithm>

#include "blocks/layout.hpp"
#include "linear/penalties.hpp"

namespace tb2lp::primal {
namespace {

constexpr int kOnNoLine = -1;
constexpr int kOnSeveralLines = -2;

struct Position {
    int line = kOnNoLine;
    int place = 0;

    /// Becomes the last place of both, if they are on one line.
    void join(Position other) {
        if (other.line == kOnNoLine) return;
        line = line == kOnNoLine || line == other.line ? other.line : kOnSeveralLines;
        place = std::max(place, other.place);
    }
};

Position positionOf(const Form& form, const Rule& rule, const std::vector<Position>& positions) {
    Position position;
    for (const Term& term : rule.terms) position.join(positions[form.owner[term.column]]);
    return position;
}

/// A variable that is on no line, as helpers are, follows those with which it shares hard rules.
std::vector<Position> positionsOn(const Axis& axis, const Form& form, std::span<const Rule* const> hard) {
    std::vector<Position> positions(form.variables());
    const int longest = count(std::ranges::max(axis.lines, {}, count<std::vector<int>>));
    for (int variable = 0; variable < form.variables(); ++variable) {
        if (parameters.blockShortLine * count(axis.through(variable)) >= longest)
            positions[variable] = {.line = axis.lineOf[variable],
                                   .place = (parameters.blockOrderPasses + 1) * axis.placeOf[variable]};
    }
    for (int pass = 0; pass < parameters.blockOrderPasses; ++pass) {
        const std::vector<Position> given = positions;
        for (const Rule* rule : hard) {
            const Position own = positionOf(form, *rule, given);
            for (const Term& term : rule->terms) {
                const int variable = form.owner[term.column];
                if (given[variable].line == kOnNoLine && own.line >= 0)
                    positions[variable].join({.line = own.line, .place = own.place + 1});
            }
        }
    }
    for (Position& position : positions) position.line = position.line < 0 ? kOnSeveralLines : position.line;
    return positions;
}

Partition partitionBy(const Axis& axis, const Form& form, std::span<const Rule* const> hard) {
    const std::vector<Position> positions = positionsOn(axis, form, hard);
    Partition partition{.blocks = std::vector<Block>(axis.lines.size()), .links = {}, .ofTables = nullptr};
    for (const Rule* rule : hard) {
        const int line = positionOf(form, *rule, positions).line;
        (line < 0 ? partition.links : partition.blocks[line].rules).push_back(rule);
    }
    for (int variable = 0; variable < form.variables(); ++variable) {
        const int line = positions[variable].line;
        (line < 0 ? partition.blocks.emplace_back() : partition.blocks[line]).variables.push_back(variable);
    }
    std::erase_if(partition.blocks, [](const Block& block) { return block.variables.empty(); });
    for (Block& block : partition.blocks)
        std::ranges::stable_sort(block.variables, {},
                                 [&](int variable) { return positions[variable].place; });
    return partition;
}

/// Nothing if the values that are left cannot break it.
std::optional<Rule> asRule(const Landscape& landscape, Penalty clash) {
    std::erase_if(clash.terms, [&](Term term) { return landscape.form.uppers[term.column] == 0; });
    const auto owner = [&](Term term) { return landscape.form.owner[term.column]; };
    if (clash.terms.empty() || owner(clash.terms.front()) == owner(clash.terms.back())) return std::nullopt;
    Rule rule;
    rule.terms = std::move(clash.terms);
    rule.lower = 0;
    rule.upper = 1;
    rule.most = 2;
    rule.hard = clash.above.empty();
    rule.above = rule.hard ? 0 : static_cast<double>(clash.above.front().price);
    return rule;
}

}  // namespace

Partition findBlocks(const Instance& instance, const Landscape& landscape) {
    const Rules& rules = landscape.rules;
    if (rules.pairs.empty() && rules.functions.empty()) return partitionByAxes(landscape);
    std::optional<Layout> layout = instance.sparseTables.empty() ? readLayout(instance.form) : std::nullopt;
    if (!layout || landscape.form.variables() > instance.form.variables() ||
        rules.functions.size() > layout->automata.size() + instance.form.tables.size() ||
        !placeBlocks(*layout, &landscape))
        return {};
    Partition partition{.blocks = {}, .links = {}, .ofTables = std::make_unique<std::deque<Rule>>()};
    std::vector<Position> positions(instance.form.variables());
    for (int line = 0; line < count(layout->blocks); ++line) {
        Block& block = partition.blocks.emplace_back();
        block.variables = layout->blocks[line];
        for (const int variable : block.variables) positions[variable].line = line;
    }
    for (Automaton& automaton : layout->automata)
        partition.blocks[positions[automaton.layers.front().variable].line].automata.push_back(
            std::move(automaton));
    const auto place = [&](const Rule& rule) {
        const int line = rule.hard ? positionOf(landscape.form, rule, positions).line : kOnSeveralLines;
        (line < 0 ? partition.links : partition.blocks[line].rules).push_back(&rule);
    };
    std::ranges::for_each(rules.rows, place);
    std::ranges::for_each(landscape.helpers.satisfied, place);
    for (const Row& row : std::span(layout->form->rows).subspan(instance.form.rows.size())) {
        std::optional<Penalty> clash = asPenalty(*layout->form, row);
        if (std::optional<Rule> rule = clash ? asRule(landscape, std::move(*clash)) : std::nullopt)
            place(partition.ofTables->emplace_back(std::move(*rule)));
    }
    return partition.blocks.size() > 1 ? std::move(partition) : Partition{};
}

Partition partitionByAxes(const Landscape& landscape) {
    const Rules& rules = landscape.rules;
    std::vector<const Rule*> hard;
    for (const Rule& rule : std::span(rules.rows).first(landscape.hardRows)) hard.push_back(&rule);
    for (const Rule& rule : landscape.helpers.satisfied) hard.push_back(&rule);
    Partition best;
    std::size_t links = (hard.size() + 1) / 2;
    for (const Axis& axis : landscape.axes) {
        Partition partition = axis.lines.size() > 1 ? partitionBy(axis, landscape.form, hard) : Partition{};
        if (partition.blocks.empty() || partition.links.size() >= links) continue;
        links = partition.links.size();
        best = std::move(partition);
    }
    for (const Rule& rule : std::span(rules.rows).subspan(landscape.hardRows)) best.links.push_back(&rule);
    return best;
}

}  // namespace tb2lp::primal
