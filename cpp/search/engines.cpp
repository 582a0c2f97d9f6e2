#include "search/engines.hpp"

#include "clusters/cluster_engine.hpp"
#include "lns/block_search.hpp"
#include "local/probing.hpp"
#include "search/subsearch.hpp"

namespace tb2lp {

// A new engine takes one line here.
Engines::Engines(const Structure& structure, const EngineSettings& settings, Context& context)
    : decomposition(structure) {
    if (parameters.hulls) hulls = &add<HullBound>(decomposition, context.counters, settings.whole);
    if (!settings.solutions) return;
    const Landscape& terrain = landscape.emplace(structure);
    if (terrain.impossible || terrain.searched.empty()) return;
    const std::uint64_t seed = settings.seed;
    const int variant = settings.variant;
    SharedWalk& shared = walk.emplace(terrain, seed);
    add<Annealer>(shared, Annealer::Start::Hot, settings.infeasibleStart);
    add<Annealer>(shared, Annealer::Start::Lp);
    add<Annealer>(shared, Annealer::Start::Best, std::nullopt, variant % 4 == 3);
    add<Probing>(structure.form);
    if (parameters.blockSearch) add<BlockSearch>(decomposition, terrain, shared.steps, seed);
    if (parameters.neighbourhoodSearch)
        add<NeighbourhoodSearch>(terrain, exactSearchIn(context), seed, variant > 0 && variant % 2 == 0);
    if (hulls != nullptr) add<HullDives>(*hulls, seed);
    if (parameters.clusters) add<clusters::ClusterEngine>(structure, proverIn(context), seed);
}

}  // namespace tb2lp
