#include "blocks/layout.hpp"

#include <algorithm>

#include "blocks/partition.hpp"
#include "linear/penalties.hpp"
#include "linear/table_rows.hpp"
#include "structure/flow_graph.hpp"

namespace tb2lp {
namespace {

constexpr double kExactPrices = 0x1p36;  // below it, a graph's prices and their sums are whole numbers

/// Nothing unless each layer of the graph reads one variable, which no other layer reads.
std::optional<Automaton> asAutomaton(const primal::FlowGraph& graph) {
    const int layers = count(graph.layers) - 2;
    if (!graph.complete || layers != count(graph.scope) || graph.forbidden > kExactPrices)
        return std::nullopt;
    std::vector<int> places(layers, -1);
    for (int place = 0; place < layers; ++place) {
        const auto [first, last] = graph.spans[place];
        if (first != last || std::exchange(places[first], place) >= 0) return std::nullopt;
    }
    Automaton automaton;
    for (int depth = 0; depth < layers; ++depth) {
        const int tails = graph.layers[depth];
        const int heads = graph.layers[depth + 1];
        Automaton::Layer& layer = automaton.layers.emplace_back();
        layer.variable = graph.scope[places[depth]];
        layer.heads = graph.layers[depth + 2] - heads;
        const std::span<const double> base = graph.base[places[depth]];
        for (int at = graph.firstArc[tails]; at < graph.firstArc[heads]; ++at) {
            const primal::FlowGraph::Arc& arc = graph.arcs[at];
            std::vector<Cost> costs;
            for (int value = 0; value < count(base); ++value) {
                const double cost =
                    arc.cost + base[value] + (arc.link < graph.links() ? graph.prices[arc.link][value] : 0);
                costs.push_back(cost < graph.forbidden / 2 ? static_cast<Cost>(cost) : kMaxCost);
            }
            layer.arcs.push_back(
                {.tail = arc.tail - tails, .head = arc.head - heads, .costs = std::move(costs)});
        }
    }
    return automaton;
}

bool sortRows(const Form& form, Layout& layout) {
    const primal::Components components(form);
    for (int column = form.indicators(); column < form.columns(); ++column) {
        if (components.uses[column] == 0 && form.costs[column] < 0) return false;
    }
    for (int index = 0; index < count(components.rows); ++index) {
        const std::span<const int> rows = components.rows[index];
        if (rows.size() == 1) {
            if (!asPenalty(form, *layout.rows.emplace_back(&form.rows[rows[0]]))) return false;
            continue;
        }
        const std::optional<primal::FlowGraph> graph = primal::FlowGraph::read(
            {.form = form, .rows = rows, .columns = components.columns[index], .uses = components.uses});
        std::optional<Automaton> automaton = graph ? asAutomaton(*graph) : std::nullopt;
        if (!automaton) return false;
        layout.automata.push_back(std::move(*automaton));
    }
    return true;
}

// The longest automata start the blocks. Any other variable follows the last one of the shortest hard row
// that ties it to one block. An automaton that then lies across blocks is refused when the diagrams are
// built.
void growFromAutomata(const Form& form, Layout& layout) {
    struct Seat {
        int block = -1;
        int place = 0;
        int lag = 0;
    };
    std::vector<Seat> seats(form.variables());
    std::ranges::stable_sort(layout.automata, std::greater(),
                             [](const Automaton& one) { return one.layers.size(); });
    int blocks = 0;
    for (const Automaton& automaton : layout.automata) {
        if (std::ranges::any_of(automaton.layers,
                                [&](const auto& layer) { return seats[layer.variable].block >= 0; }))
            continue;
        for (int place = 0; place < count(automaton.layers); ++place)
            seats[automaton.layers[place].variable] = {.block = blocks, .place = place};
        ++blocks;
    }
    std::vector<std::vector<int>> scopes;
    for (const Row* row : layout.rows) {
        if (!form.isHard(*row)) continue;
        std::vector<int>& scope = scopes.emplace_back();
        forEachVariable(form, row->terms, [&](int variable, auto /*own*/) { scope.push_back(variable); });
    }
    std::ranges::stable_sort(scopes, {}, count<std::vector<int>>);
    for (const std::vector<int>& scope : scopes) {
        Seat last;
        bool several = false;
        for (const int variable : scope) {
            const Seat& own = seats[variable];
            several = several || (own.block >= 0 && last.block >= 0 && own.block != last.block);
            if (own.block >= 0 && (last.block < 0 || own.place >= last.place)) last = own;
        }
        ++last.lag;
        for (const int variable : scope) {
            if (!several && seats[variable].block < 0) seats[variable] = last;
        }
    }
    layout.blocks.resize(blocks);
    for (int variable = 0; variable < form.variables(); ++variable) {
        const int block = seats[variable].block;
        (block < 0 ? layout.blocks.emplace_back() : layout.blocks[block]).push_back(variable);
    }
    for (std::vector<int>& block : layout.blocks)
        std::ranges::stable_sort(block, {},
                                 [&](int one) { return std::pair(seats[one].place, seats[one].lag); });
}

}  // namespace

std::vector<const Automaton*> Layout::automataOf(int block) const {
    std::vector<const Automaton*> own;
    if (automata.empty()) return own;
    std::vector<bool> inside(form->variables());
    for (const int variable : blocks[block]) inside[variable] = true;
    for (const Automaton& automaton : automata) {
        if (inside[automaton.layers.front().variable]) own.push_back(&automaton);
    }
    return own;
}

std::optional<Layout> readLayout(const Form& form) {
    Layout layout;
    layout.form = &form;
    if (!form.tables.empty()) {
        std::optional<Form> rows = withTablesAsRows(form, form.size() - form.indicators());
        if (!rows) return std::nullopt;
        layout.restated = std::make_unique<const Form>(std::move(*rows));
        layout.form = layout.restated.get();
    }
    return sortRows(*layout.form, layout) ? std::optional(std::move(layout)) : std::nullopt;
}

bool placeBlocks(Layout& layout, const primal::Landscape* known) {
    const Form& form = *layout.form;
    if (!layout.automata.empty()) {
        growFromAutomata(form, layout);
        return true;
    }
    primal::Partition partition = known != nullptr
                                      ? primal::partitionByAxes(*known)
                                      : primal::partitionByAxes(primal::Landscape(primal::Instance(form)));
    for (primal::Block& block : partition.blocks) {
        std::erase_if(block.variables, [&](int variable) { return variable >= form.variables(); });
        if (!block.variables.empty()) layout.blocks.push_back(std::move(block.variables));
    }
    return !layout.blocks.empty();
}

}  // namespace tb2lp
