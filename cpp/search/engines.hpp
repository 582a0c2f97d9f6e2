// The engines of one search, and what they share.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "hulls/hull_engine.hpp"
#include "local/annealer.hpp"

namespace tb2lp {

struct EngineSettings {
    std::uint64_t seed = 1;
    int variant = 0;                       // workers that share a search favour different engines
    bool solutions = true;                 // whether to seek any
    bool whole = false;                    // the tree has one function, and may bound it by the hulls
    std::optional<Tuple> infeasibleStart;  // to be repaired
};

struct Engines {
    /// `structure` must outlive this object.
    Engines(const Structure& structure, const EngineSettings& settings, Context& context);

    Decomposition decomposition;
    std::optional<Landscape> landscape;
    std::optional<SharedWalk> walk;
    HullBound* hulls = nullptr;
    std::vector<std::unique_ptr<Engine>> all;

private:
    template <typename Kind, typename... Arguments>
    Kind& add(Arguments&&... arguments) {
        return static_cast<Kind&>(
            *all.emplace_back(std::make_unique<Kind>(std::forward<Arguments>(arguments)...)));
    }
};

}  // namespace tb2lp
