#include "search/engines.hpp"

#include "clusters/cluster_engine.hpp"
#include "learning/clause_engine.hpp"
#include "lns/block_search.hpp"
#include "search/subsearch.hpp"

namespace tb2lp {

// A new engine takes one line here.
Engines::Engines(const Structure& structure, const EngineSettings& settings, Context& context)
    : decomposition(structure) {
    if (parameters.hulls) hulls = &add<HullBound>(decomposition, context.counters, settings.whole);
    if (parameters.clauseLearning && settings.variant % 4 == 0)
        add<learning::ClauseEngine>(structure, context, settings.seed);
    if (!settings.solutions) return;
    const Landscape& terrain = landscape.emplace(structure);
    if (terrain.impossible || terrain.searched.empty()) return;
    const std::uint64_t seed = settings.seed;
    const int variant = settings.variant;
    SharedWalk& shared = walk.emplace(terrain, seed);
    add<Annealer>(shared, Annealer::Start::Hot, settings.infeasibleStart);
    if (parameters.annealingFromLp) add<Annealer>(shared, Annealer::Start::Lp);
    if (parameters.reheating) add<Annealer>(shared, Annealer::Start::Best, std::nullopt, variant % 4 == 3);
    if (parameters.blockSearch) add<BlockSearch>(decomposition, terrain, shared.steps, seed);
    if (parameters.neighbourhoodSearch)
        add<NeighbourhoodSearch>(terrain, exactSearchIn(context), seed, variant > 0 && variant % 2 == 0);
    if (hulls != nullptr && parameters.dives) add<HullDives>(*hulls, seed);
    if (parameters.clusters) add<clusters::ClusterEngine>(structure, proverIn(context), seed);
}

}  // namespace tb2lp
