// A model as blocks, each with the decision diagram of its own rules, and the sums that link them. The hulls,
// their dives and the block search all work on this one.
//
// It is a relaxation of the model whatever the blocks are. A sum that fits in no diagram is a link. Any other
// rule that does not fit is left out, which can only lower a cost.
#pragma once

#include <vector>

#include "blocks/diagram.hpp"
#include "blocks/link.hpp"
#include "blocks/paths.hpp"
#include "engine/engine.hpp"
#include "structure/structure.hpp"

namespace tb2lp {

class Decomposition {
public:
    /// What a value adds to a link.
    struct Share {
        int link;
        float amount;
    };

    /// Finds the blocks. A model without any, which is too large for an LP, gets one for each variable.
    explicit Decomposition(const Structure& structure);
    Decomposition(const Decomposition&) = delete;
    Decomposition& operator=(const Decomposition&) = delete;

    [[nodiscard]] bool isCompiled() const { return diagrams.size() == blocks_.size(); }

    /// Compiles the next diagram, and returns the work.
    std::int64_t compileNext();

    /// Puts the hard side sums of one block that have a multiplier into its diagram, as far as they fit. They
    /// stay links too. Returns whether it has changed, and adds to `work`.
    bool refine(int block, std::span<const double> multipliers, std::int64_t& work);

    /// The price of an indicator that costs so much, under these multipliers.
    [[nodiscard]] float priceOf(int column, Cost cost, std::span<const double> ofLinks) const {
        auto price = static_cast<double>(cost);
        for (const auto [link, amount] : shares[column]) price += ofLinks[link] * amount;
        return static_cast<float>(price);
    }

    /// Narrows what `focused` gives to the paths that are within `slack` of the cheapest under the
    /// `multipliers`. Returns the work.
    std::int64_t focus(int block, float slack);

    [[nodiscard]] bool isFocused(int block) const { return focused_[block].has_value(); }
    void unfocus() { std::ranges::fill(focused_, std::nullopt); }

    /// The block's diagram, or the part of it where good solutions are likely. It proves nothing.
    [[nodiscard]] const Diagram& focused(int block) const {
        const std::optional<Diagram>& own = focused_[block];
        return own ? *own : diagrams[block];
    }

    /// Whether the diagrams hold enough of the model for a bound that an LP might lack.
    [[nodiscard]] bool holdsEnough() const;

    /// Whether each path of each block costs what the model says, and nothing else does.
    [[nodiscard]] bool isExact() const { return leftOut_ == 0 && firstContinuous == variables.variables(); }

    /// The weight of a continuous variable's upper end at which its augmented cost is least. `slope` takes a
    /// link, and what to add to its sum without this variable.
    template <typename Slope>
    [[nodiscard]] double level(int variable, Slope slope) const {
        const int top = variables.begin(variable) + 1;
        const auto rise = [&](double weight) {
            auto total = static_cast<double>(costs[top] - costs[top - 1]);
            for (const auto [link, amount] : shares[top]) total += amount * slope(link, weight * amount);
            return total;
        };
        // In the middle of a flat stretch, it leaves room on both sides.
        double middle = 0;
        for (const double flat : {-1e-9, 1e-9}) {
            double weight = 0.5;
            for (int halving = 2; halving < kHalvings / 2; ++halving)
                weight += std::ldexp(rise(weight) > flat ? -1 : 1, -halving);
            middle += weight / 2;
        }
        return rise(0) > 0 ? 0 : middle;
    }
    static constexpr int kHalvings = 44;  // in all

    /// Each variable's heaviest value, for the variables of the model.
    [[nodiscard]] Tuple round(std::span<const double> point) const;

    [[nodiscard]] Obstacles obstacles() const;

    const Structure& structure;
    bool hasBlocks = false;
    bool hasHardLinks = false;  // between blocks

    /// The structure's variables. After them, each extra column that several links share is one, whose two
    /// values are the ends of its range.
    Form variables;
    int firstContinuous;
    std::vector<Cost> costs;  // per indicator; negative for a value that is not allowed
    Wide constant;            // beside that of the structure's form

    std::vector<int> blockOf;  // per variable
    std::vector<Diagram> diagrams;

    // These come with the last diagram.
    std::vector<Link> links;
    Lists<Share> shares;  // per indicator, in the order of the links
    std::vector<int>
        firstSides;  // per block, and one more: the last links are few long sums within one block

    /// Per link, those that give the best bound, once an engine has found them.
    std::vector<double> multipliers;

private:
    void restate();
    void leaveOut(const Component& component, std::string_view reason);
    void leaveOut(const Automaton& automaton, std::string_view reason);
    void place(const PricedSum& sum);
    [[nodiscard]] std::int64_t stepsFor(int block) const;
    void indexLinks();

    std::vector<std::vector<int>> blocks_;
    std::vector<std::optional<Diagram>> focused_;
    std::vector<float> prices_;  // per indicator
    Paths paths_;
    std::vector<int> depthOf_;
    std::vector<BlockRules> rules_;  // per block; once it is compiled, the side sums that it lacks
    Obstacles obstacles_;
    std::vector<PricedSum> restated_;
    std::vector<const PricedSum*> linking_;
    std::vector<int> failures_;  // per block, of `refine`

    // Sizes in coefficients.
    std::int64_t held_ = 0;
    std::int64_t linked_ = 0;
    std::int64_t leftOut_ = 0;
};

}  // namespace tb2lp
