#include "structure/flow_graph.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "linear/priced_sums.hpp"

namespace tb2lp {
namespace {

class GraphReader {
public:
    explicit GraphReader(const Component& component)
        : component_(component), form_(component.form), columns_(component.columns.size()) {}

    std::optional<FlowGraph> read() {
        if (!readNodes() || !orient() || !readLinks()) return std::nullopt;
        listArcs();
        priceLinks();
        return std::move(graph_);
    }

private:
    struct End {
        int node;
        Integer sign;
    };
    struct Column {
        std::array<End, 3> ends{};
        int degree = 0;
        int link = -1;
    };
    struct Link {
        PricedSum penalty;
        Integer flow;  // the coefficient of its arcs
    };

    Column& own(int column) {
        return columns_[std::ranges::lower_bound(component_.columns, column) - component_.columns.begin()];
    }

    bool readNodes() {
        for (const int index : component_.rows) {
            const Row& row = form_.rows[index];
            if (std::ranges::any_of(row.terms, [&](Term term) { return term.column < form_.indicators(); })) {
                linkRows_.push_back(&row);
                continue;
            }
            if (row.lower != row.upper || (row.lower != 0 && (row.lower != 1 || source_ >= 0))) return false;
            if (row.lower == 1) source_ = count(nodeRows_);
            for (const auto& [column, sign] : row.terms) {
                Column& arc = own(column);
                if (arc.degree == count(arc.ends) || (sign != 1 && (sign != -1 || row.lower == 1)))
                    return false;
                arc.ends.at(arc.degree++) = {.node = count(nodeRows_), .sign = sign};
            }
            nodeRows_.push_back(&row);
        }
        return source_ >= 0;
    }

    // The arcs that leave a node have the other sign than the first arc that reaches it.
    bool orient() {
        leaving_.assign(nodeRows_.size(), 0);
        leaving_[source_] = 1;
        order_ = {source_};
        std::vector<int> entering(nodeRows_.size(), 0);
        for (std::size_t next = 0; next < order_.size(); ++next) {
            bool sound = true;
            forEachArc(order_[next], [&](int /*column*/, const Column& arc) {
                for (const End& end : std::span(arc.ends).first(arc.degree)) {
                    if (end.node == order_[next]) continue;
                    if (entering[end.node]++ == 0 && leaving_[end.node] == 0) {
                        leaving_[end.node] = -end.sign;
                        order_.push_back(end.node);
                    }
                    sound = sound && leaving_[end.node] == -end.sign;
                }
            });
            if (!sound) return false;
        }
        std::vector<int> sorted{source_};
        for (std::size_t next = 0; next < sorted.size(); ++next) {
            const int node = sorted[next];
            forEachArc(node, [&](int /*column*/, const Column& arc) {
                for (const End& end : std::span(arc.ends).first(arc.degree)) {
                    if (end.node != node && --entering[end.node] == 0) sorted.push_back(end.node);
                }
            });
        }
        graph_.cyclic = sorted.size() < order_.size();
        if (!graph_.cyclic) order_ = std::move(sorted);
        const auto gains = [&](int column) { return form_.costs[column] < 0; };
        return !graph_.cyclic || std::ranges::none_of(component_.columns, gains);
    }

    template <typename Visit>
    void forEachArc(int node, Visit visit) {
        for (const auto& [column, sign] : nodeRows_[node]->terms) {
            if (sign == leaving_[node] && form_.uppers[column] > 0) visit(column, own(column));
        }
    }

    bool readLinks() {
        std::unordered_map<int, int> places;
        std::vector<std::pair<int, int>> linksOf;
        std::int64_t prices = 0;
        for (const Row* row : linkRows_) {
            Row rest{.terms = {}, .lower = row->lower, .upper = row->upper};
            Integer flow = 0;
            for (const Term& term : row->terms) {
                if (term.column < form_.indicators() || own(term.column).degree == 0) {
                    if (term.column >= form_.indicators() && component_.uses[term.column] > 1) return false;
                    rest.terms.push_back(term);
                    continue;
                }
                if (std::exchange(own(term.column).link, count(links_)) >= 0) return false;
                if (flow != 0 && flow != term.coefficient) return false;
                flow = term.coefficient;
            }
            std::optional<PricedSum> penalty = asPricedSum(form_, rest);
            if (!penalty) return false;
            const int variable = form_.owner[penalty->terms.front().column];
            if (std::ranges::any_of(penalty->terms,
                                    [&](Term term) { return form_.owner[term.column] != variable; }))
                return false;
            const auto [place, fresh] = places.try_emplace(variable, count(graph_.scope));
            if (fresh) graph_.scope.push_back(variable);
            linksOf.emplace_back(place->second, count(links_));
            graph_.placeOf.push_back(place->second);
            links_.push_back({.penalty = std::move(*penalty), .flow = flow});
            prices += form_.size(variable);
        }
        graph_.linksOf = Lists(count(graph_.scope), linksOf);
        return !links_.empty() && prices <= parameters.flowMostPrices * count(columns_);
    }

    void listArcs() {
        std::vector<int> rank(nodeRows_.size());
        for (int at = 0; at < count(order_); ++at) rank[order_[at]] = at;
        for (const int node : order_) {
            graph_.firstArc.push_back(count(graph_.arcs));
            forEachArc(node, [&](int column, const Column& arc) {
                std::array<int, 2> heads{count(order_), count(order_)};
                int found = 0;
                for (const End& end : std::span(arc.ends).first(arc.degree)) {
                    if (end.node != node) heads.at(found++) = rank[end.node];
                }
                graph_.arcs.push_back({.tail = rank[node],
                                       .head = heads[0],
                                       .secondHead = heads[1],
                                       .link = arc.link < 0 ? count(links_) : arc.link,
                                       .cost = static_cast<double>(form_.costs[column])});
            });
        }
        graph_.firstArc.push_back(count(graph_.arcs));
        const auto isArc = [&](int column) { return form_.uppers[column] > 0 && own(column).degree > 0; };
        graph_.complete = std::ranges::count_if(component_.columns, isArc) == count(graph_.arcs);
    }

    void priceLinks() {
        double total = 1;
        for (const int column : component_.columns) {
            const Integer most = own(column).degree > 0 ? 1 : form_.uppers[column];
            total += std::abs(static_cast<double>(form_.costs[column])) * static_cast<double>(most);
        }
        graph_.forbidden = std::ldexp(4.0, std::ilogb(total));
        std::vector<std::vector<double>> base(graph_.scope.size());
        for (int link = 0; link < graph_.links(); ++link) {
            const auto& [penalty, flow] = links_[link];
            const int variable = graph_.scope[graph_.placeOf[link]];
            std::vector<Integer> sums(form_.size(variable), 0);
            for (const Term& term : penalty.terms)
                sums[term.column - form_.begin(variable)] = term.coefficient;
            const auto price = [&, &penalty = penalty](Wide sum) {
                const auto [cost, unabsorbed] = penalty.at(sum);
                return static_cast<double>(cost) + (unabsorbed > 0 ? graph_.forbidden : 0);
            };
            std::vector<double>& unused = base[graph_.placeOf[link]];
            unused.resize(sums.size());
            std::vector<double> prices;
            for (int value = 0; value < count(sums); ++value) {
                unused[value] += price(sums[value]);
                prices.push_back(price(Wide{sums[value]} + flow) - price(sums[value]));
            }
            graph_.prices.add(prices);
        }
        for (const std::vector<double>& unused : base) graph_.base.add(unused);
    }

    const Component& component_;
    const Form& form_;
    std::vector<Column> columns_;
    std::vector<const Row*> nodeRows_;
    std::vector<const Row*> linkRows_;
    std::vector<Link> links_;
    int source_ = -1;
    std::vector<Integer> leaving_;  // per node, the sign of its arcs
    std::vector<int> order_;
    FlowGraph graph_;
};

}  // namespace

std::optional<FlowGraph> FlowGraph::read(const Component& component) { return GraphReader(component).read(); }

std::optional<Automaton> FlowGraph::asAutomaton(const Form& form, Wide& offset) const {
    constexpr double kExactPrices = 0x1p36;  // below it, the prices and their sums are whole numbers
    if (cyclic || !complete || forbidden > kExactPrices) return std::nullopt;
    const int length = count(scope);
    std::vector<int> depths(nodes() + 1, -1);
    std::vector<int> places(length, -1);
    std::vector<double> least(length, forbidden);
    std::vector<std::vector<int>> used(length);
    depths[0] = 0;
    depths[sink()] = length;
    for (const Arc& arc : arcs) {
        const int depth = depths[arc.tail];
        if (depth < 0 || depth >= length || arc.secondHead != sink()) return std::nullopt;
        if (depths[arc.head] < 0) depths[arc.head] = depth + 1;
        if (arc.link < links() && places[depth] < 0) places[depth] = placeOf[arc.link];
        if (depths[arc.head] != depth + 1 || (depth + 1 == length && arc.head != sink()) ||
            (arc.link < links() && places[depth] != placeOf[arc.link]))
            return std::nullopt;
        least[depth] = std::min(least[depth], arc.cost);
        if (std::ranges::count(used[depth], arc.link) == 0) used[depth].push_back(arc.link);
    }
    Automaton automaton;
    std::vector<std::vector<int>> labels(length);
    std::vector<bool> read(length);
    for (int depth = 0; depth < length; ++depth) {
        const int place = places[depth];
        if (place < 0 || read[place]) return std::nullopt;
        read[place] = true;
        automaton.variables.push_back(scope[place]);
        for (int value = 0; value < form.size(scope[place]); ++value) {
            int& label = labels[depth].emplace_back(-1);
            for (int at = 0; at < count(used[depth]); ++at) {
                const int link = used[depth][at];
                const double price = base[place][value] + (link < links() ? prices[link][value] : 0);
                if (price >= forbidden / 2 || form.uppers[form.begin(scope[place]) + value] == 0) continue;
                if (price != 0 || std::exchange(label, at) >= 0) return std::nullopt;
            }
        }
    }
    automaton.unroll([&](int depth) { return labels[depth]; },
                     [&](int depth, int node, std::vector<Automaton::Arc>& leaving) {
                         for (int at = firstArc[node]; at < firstArc[node + 1]; ++at) {
                             const auto label =
                                 std::ranges::find(used[depth], arcs[at].link) - used[depth].begin();
                             leaving.push_back({.tail = node,
                                                .label = static_cast<int>(label),
                                                .head = arcs[at].head,
                                                .cost = static_cast<Cost>(arcs[at].cost - least[depth])});
                         }
                     });
    for (const double cost : least) offset += static_cast<Cost>(cost);
    return automaton;
}

}  // namespace tb2lp
