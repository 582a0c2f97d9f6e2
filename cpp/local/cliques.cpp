#include "local/cliques.hpp"

#include <algorithm>
#include <map>

namespace tb2lp {
namespace {

constexpr int kMostVertices = 4'000;
constexpr std::int64_t kMostSteps = 100'000'000;  // of all covers

using Clique = std::vector<int>;

class Cover {
public:
    explicit Cover(const std::vector<const Clique*>& given) {
        for (const Clique* clique : given) vertices_.insert(vertices_.end(), clique->begin(), clique->end());
        terms_ = count(vertices_);
        std::ranges::sort(vertices_);
        vertices_.erase(std::ranges::unique(vertices_).begin(), vertices_.end());
        // Cliques that hardly overlap are as good as they get.
        if (count(vertices_) > kMostVertices || terms_ < 3 * count(vertices_)) return;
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
                if (terms_ <= 0 || steps > kMostSteps) return {};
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

PricedSum exclusiveSum(const Structure& structure, const Clique& clique, int symbol) {
    PricedSum sum{.terms = {}, .lower = 0, .upper = 1, .least = 0, .most = count(clique)};
    for (const int variable : clique) {
        const auto own = structure.symbols.begin() + structure.variables.begin(variable);
        const auto column =
            std::find(own, own + structure.variables.size(variable), symbol) - structure.symbols.begin();
        sum.terms.push_back({.column = static_cast<int>(column), .coefficient = 1});
    }
    return sum;
}

}  // namespace

bool isExclusive(const PricedSum& sum, const std::vector<int>& symbols) {
    const int shared = symbols[sum.terms.front().column];
    const auto counts = [&](Term term) { return term.coefficient == 1 && symbols[term.column] == shared; };
    return sum.ceiling() == 1 && sum.floor() == 0 && sum.most > 1 && std::ranges::all_of(sum.terms, counts);
}

std::vector<PricedSum> mergeCliques(const Structure& structure, std::vector<const PricedSum*>& sums) {
    // Scopes that are exclusive for the same symbols share one cover.
    std::map<Clique, std::vector<int>> sumsByScope;
    for (int at = 0; at < count(sums); ++at) {
        if (!sums[at]->isHard() || !isExclusive(*sums[at], structure.symbols)) continue;
        Clique scope;
        for (const Term& term : sums[at]->terms) scope.push_back(structure.variables.owner[term.column]);
        sumsByScope[std::move(scope)].push_back(at);
    }
    std::map<std::vector<int>, std::vector<const Clique*>> scopesBySymbols;
    for (const auto& [scope, own] : sumsByScope) {
        std::vector<int> symbols;
        for (const int at : own) symbols.push_back(structure.symbols[sums[at]->terms.front().column]);
        std::ranges::sort(symbols);
        scopesBySymbols[symbols].push_back(&scope);
    }
    std::vector<PricedSum> merged;
    std::int64_t steps = 0;
    for (const auto& [symbols, scopes] : scopesBySymbols) {
        const std::vector<Clique> cliques = Cover(scopes).find(steps);
        if (cliques.empty()) continue;
        for (const Clique* scope : scopes) {
            for (const int at : sumsByScope.at(*scope)) sums[at] = nullptr;
        }
        for (const Clique& clique : cliques) {
            for (const int symbol : symbols) merged.push_back(exclusiveSum(structure, clique, symbol));
        }
    }
    std::erase(sums, nullptr);
    return merged;
}

}  // namespace tb2lp
