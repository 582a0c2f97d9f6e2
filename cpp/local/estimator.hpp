// Costs a tuple as the local search would. A shrunken form has no definitions to ask.
#pragma once

#include "local/state.hpp"

namespace tb2lp {

class Estimator {
public:
    explicit Estimator(Form form) : structure_(std::move(form)), landscape_(structure_), state_(landscape_) {}

    Cost cost(const Tuple& tuple, std::int64_t& work) {
        state_.reset(tuple);
        work += state_.takeWork();
        const bool taken = std::equal(tuple.begin(), tuple.end(), state_.kept().begin());
        if (!taken || !state_.broken().empty() || landscape_.impossible) return kMaxCost;
        return static_cast<Cost>(std::clamp(state_.cost(), 0.0, static_cast<double>(kMaxCost)));
    }

private:
    Structure structure_;
    Landscape landscape_;
    State state_;
};

}  // namespace tb2lp
