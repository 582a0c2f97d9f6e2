// Clause learning as an engine.
#pragma once

#include <memory>

#include "engine/engine.hpp"
#include "learning/optimiser.hpp"
#include "lp/context.hpp"

namespace tb2lp::learning {

class ClauseEngine final : public Engine {
public:
    ClauseEngine(const Structure& structure, const Context& context, std::uint64_t seed)
        : Engine("clause learning", Goal::Both), structure_(structure), context_(context), seed_(seed) {}

    [[nodiscard]] Claim claim(const Known& known) override;
    Turn run(const Known& known, std::int64_t work) override;
    [[nodiscard]] Obstacles obstacles() const override;

private:
    [[nodiscard]] double hope(const Known& known) const;
    void shareRemovals(const Known& known, Turn& turn);

    const Structure& structure_;
    const Context& context_;
    std::uint64_t seed_;
    double size_ = static_cast<double>(structure_.size());
    std::unique_ptr<Encoding> encoding_;
    std::unique_ptr<Optimiser> optimiser_;
    std::vector<bool> removed_;  // per indicator, as far as both sides know
    Cost first_ = 0;             // its bound before any core
    Cost bound_ = 0;
    Cost proposedAt_ = 0;  // the best cost before its last proposal
    double work_ = 0;
    double gainedAt_ = 0;
    Cost gainedTo_ = 0;
};

}  // namespace tb2lp::learning
