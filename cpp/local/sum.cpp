// A sum whose numbers are too large for the state's rows, or whose price has many pieces.
#include "linear/sums.hpp"
#include "local/function.hpp"

namespace tb2lp {
namespace {

class WideSum final : public Function {
public:
    WideSum(const Form& form, const PricedSum& sum) : sum_(sum) {
        forEachVariable(form, sum.terms, [&](int variable, std::span<const Term> terms) {
            std::vector<Integer> own(form.size(variable), 0);
            for (const Term& term : terms) own[term.column - form.begin(variable)] = term.coefficient;
            scope.push_back(variable);
            amounts_.add(own);
        });
        kept_.resize(scope.size());
    }

    Charge reset(const Tuple& values) override {
        total_ = 0;
        for (int place = 0; place < count(scope); ++place)
            total_ += kept_[place] = amounts_[place][values[scope[place]]];
        return trial(values, {});
    }

    Charge trial(const Tuple& values, std::span<const int> places) override {
        tried_ = total_;
        for (const int place : places) tried_ += amounts_[place][values[scope[place]]] - kept_[place];
        work += 40;
        const auto [cost, unabsorbed] = sum_.at(tried_);
        return {.cost = static_cast<double>(cost), .violation = static_cast<double>(unabsorbed)};
    }

    void commit(const Tuple& values, std::span<const int> places) override {
        for (const int place : places) kept_[place] = amounts_[place][values[scope[place]]];
        total_ = tried_;
    }

private:
    const PricedSum& sum_;
    Lists<Integer> amounts_;  // per place and value
    std::vector<Integer> kept_;
    Integer total_ = 0;
    Integer tried_ = 0;
};

}  // namespace

std::unique_ptr<Function> makeSum(const Form& form, const PricedSum& sum) {
    return std::make_unique<WideSum>(form, sum);
}

}  // namespace tb2lp
