"""A week's roster for a ward that is too short of nurses to keep every rule."""

import math

import tb2lp

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SHIFTS = ["early", "late", "night", "off"]
WORK = ["early", "late", "night"]
CONTRACTS = {"Amara": 5, "Bo": 5, "Chidi": 5, "Dana": 4, "Eli": 4}  # The most shifts in a week.
DAYS_OFF = [("Amara", "Sat"), ("Amara", "Sun"), ("Bo", "Wed"), ("Chidi", "Sat"), ("Eli", "Sat")]
TOO_LITTLE_REST = [("late", "early"), ("night", "early"), ("night", "late")]


def build_model() -> tb2lp.Model:
    model = tb2lp.Model("ward")
    shift = {
        (nurse, day): model.add_variable(f"{nurse} {day}", SHIFTS) for nurse in CONTRACTS for day in DAYS
    }

    for day in DAYS:
        staff = [shift[nurse, day] for nurse in CONTRACTS]
        early = 1 if day in ("Sat", "Sun") else 2
        cover = {"early": (early, early), "late": (1, 1), "night": (1, 1)}
        model.add(tb2lp.SoftGlobalCardinality(staff, cover, "val", weight=20, name=f"cover on {day}"))

    for nurse, most in CONTRACTS.items():
        week = [shift[nurse, day] for day in DAYS]
        model.add(
            tb2lp.SoftAmong(week, WORK, 3, most, weight=5, penalty="quadratic", name=f"{nurse}'s contract"),
            tb2lp.SoftAmong(week, ["night"], 0, 2, weight=4, name=f"{nurse}'s nights"),
        )
        for first in range(len(DAYS) - 1):
            model.add_table(week[first : first + 2], dict.fromkeys(TOO_LITTLE_REST, math.inf))
        for first in range(len(DAYS) - 4):
            # Functions that share a name are reported together.
            model.add(
                tb2lp.SoftAmong(week[first : first + 5], ["off"], 1, 5, weight=3, name=f"{nurse}'s breaks")
            )

    for nurse, day in DAYS_OFF:
        model.add_table([shift[nurse, day]], {"off": 0}, default=2, name=f"{nurse}'s wish for {day}")
    return model


def main() -> None:
    result = build_model().solve(time_limit=60)
    print(result.status, result.cost)

    print(f"\n{'':6}", *(f"{day:>5}" for day in DAYS))
    for nurse in CONTRACTS:
        print(f"{nurse:6}", *(f"{result[f'{nurse} {day}']:>5}" for day in DAYS))

    print("\nViolated:")
    for name, cost in result.costs.items():
        if cost:
            print(f"{cost:4}  {name}")


if __name__ == "__main__":
    main()
