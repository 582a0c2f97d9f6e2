"""A cost function of your own: a fee for each different value in use."""

from collections.abc import Sequence
from dataclasses import dataclass

import tb2lp


@dataclass(frozen=True, eq=False)
class ValuesUsed(tb2lp.LinearCostFunction):
    """Charge `fee` for each value that some variable of `scope` takes."""

    fee: int = 1

    def cost(self, values: Sequence[int | str]) -> int:
        return self.fee * len(set(values))

    def linearize(self, form: tb2lp.LinearForm) -> None:
        for value in dict.fromkeys(value for variable in self.scope for value in variable.domain):
            used = form.column(upper=1, cost=self.fee)
            for variable in self.scope:
                form.require(form.indicator(variable, value) - used, upper=0)


def main() -> None:
    depots = ["north", "east", "south"]
    delivery = {"bakery": [1, 4, 9], "florist": [2, 3, 8], "grocer": [9, 4, 1], "tailor": [7, 2, 3]}

    model = tb2lp.Model()
    shops = [model.add_variable(shop, depots) for shop in delivery]
    for shop in shops:
        model.add_table([shop], delivery[shop.name])

    rent = ValuesUsed(shops, fee=5)
    print(tb2lp.check_function(rent))

    model.add(rent & tb2lp.SoftAmong(shops, ["east"], 0, 2, weight=10))
    result = model.solve()
    print(result.status, result.cost, {shop.name: result[shop] for shop in shops})


if __name__ == "__main__":
    main()
