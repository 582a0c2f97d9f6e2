#include "structure/cliques.hpp"

#include <algorithm>
#include <map>

namespace tb2lp::primal {
namespace {

using Clique = std::vector<int>;

class Cover {
public:
    explicit Cover(const std::vector<const Clique*>& given) {
        for (const Clique* clique : given) vertices_.insert(vertices_.end(), clique->begin(), clique->end());
        terms_ = count(vertices_);
        std::ranges::sort(vertices_);
        vertices_.erase(std::ranges::unique(vertices_).begin(), vertices_.end());
        // Cliques that hardly overlap are as good as they get.
        if (count(vertices_) > parameters.cliqueMostVertices || terms_ < 3 * count(vertices_)) return;
        edges_.assign(vertices_.size(), std::vector<Edge>(vertices_.size(), Edge::None));
        for (const Clique* clique : given) {
            Clique own;
            for (const int variable : *clique)
                own.push_back(
                    static_cast<int>(std::ranges::lower_bound(vertices_, variable) - vertices_.begin()));
            mark(own, Edge::Open);
        }
    }

    /// Empty unless it is smaller than the cliques given. `steps` counts against a limit for all covers.
    std::vector<Clique> find(std::int64_t& steps) {
        std::vector<Clique> cliques;
        for (int first = 0; first < count(edges_); ++first) {
            for (int second = first + 1; second < count(edges_); ++second) {
                if (edges_[first][second] != Edge::Open) continue;
                Clique clique = grow(first, second);
                mark(clique, Edge::Covered);
                terms_ -= count(clique);
                steps += std::ssize(clique) * count(edges_);
                if (terms_ <= 0 || steps > parameters.cliqueMostSteps) return {};
                for (int& vertex : clique) vertex = vertices_[vertex];
                cliques.push_back(std::move(clique));
            }
        }
        return cliques;
    }

private:
    enum class Edge : std::uint8_t { None, Open, Covered };

    void mark(const Clique& clique, Edge edge) {
        for (const int one : clique) {
            for (const int other : clique) edges_[one][other] = one == other ? Edge::None : edge;
        }
    }

    // Adds the common neighbour that covers most open edges, for as long as one covers any.
    [[nodiscard]] Clique grow(int first, int second) const {
        std::vector<std::pair<int, int>> candidates;  // open edges into the clique, and the vertex
        candidates.reserve(edges_.size());
        for (int vertex = 0; vertex < count(edges_); ++vertex) candidates.emplace_back(0, vertex);
        Clique clique;
        const auto add = [&](int member) {
            clique.push_back(member);
            std::erase_if(candidates,
                          [&](const auto& one) { return edges_[member][one.second] == Edge::None; });
            for (auto& [open, vertex] : candidates) open += edges_[member][vertex] == Edge::Open ? 1 : 0;
        };
        add(first);
        add(second);
        while (!candidates.empty() && std::ranges::max(candidates).first > 0)
            add(std::ranges::max(candidates).second);
        return clique;
    }

    std::vector<int> vertices_;
    int terms_ = 0;
    std::vector<std::vector<Edge>> edges_;
};

Rule exclusiveRule(const Rules& rules, const Clique& clique, int symbol) {
    Rule rule;
    for (const int variable : clique) {
        const auto own = rules.symbols.begin() + rules.variables.begin(variable);
        const auto column =
            std::find(own, own + rules.variables.size(variable), symbol) - rules.symbols.begin();
        rule.terms.push_back({.column = static_cast<int>(column), .coefficient = 1});
    }
    rule.lower = 0;
    rule.upper = 1;
    rule.most = count(clique);
    return rule;
}

}  // namespace

bool isExclusive(const Rule& rule, const std::vector<int>& symbols) {
    const int shared = symbols[rule.terms.front().column];
    const auto counts = [&](Term term) { return term.coefficient == 1 && symbols[term.column] == shared; };
    return rule.hard && rule.upper == 1 && rule.lower == 0 && std::ranges::all_of(rule.terms, counts);
}

void mergeCliques(Rules& rules) {
    // Scopes that are exclusive for the same symbols share one cover.
    std::map<Clique, std::vector<int>> rowsByScope;
    for (int row = 0; row < count(rules.rows); ++row) {
        if (!isExclusive(rules.rows[row], rules.symbols)) continue;
        Clique scope;
        for (const Term& term : rules.rows[row].terms) scope.push_back(rules.variables.owner[term.column]);
        rowsByScope[std::move(scope)].push_back(row);
    }
    std::map<std::vector<int>, std::vector<const Clique*>> scopesBySymbols;
    for (const auto& [scope, rows] : rowsByScope) {
        std::vector<int> symbols;
        for (const int row : rows) symbols.push_back(rules.symbols[rules.rows[row].terms.front().column]);
        std::ranges::sort(symbols);
        scopesBySymbols[symbols].push_back(&scope);
    }
    std::int64_t steps = 0;
    for (const auto& [symbols, scopes] : scopesBySymbols) {
        const std::vector<Clique> cliques = Cover(scopes).find(steps);
        if (cliques.empty()) continue;
        for (const Clique* scope : scopes) {
            for (const int row : rowsByScope.at(*scope)) rules.rows[row].terms.clear();
        }
        for (const Clique& clique : cliques) {
            for (const int symbol : symbols) rules.rows.push_back(exclusiveRule(rules, clique, symbol));
        }
    }
    std::erase_if(rules.rows, [](const Rule& rule) { return rule.terms.empty(); });
}

}  // namespace tb2lp::primal
