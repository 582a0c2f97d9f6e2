"""A week's roster for a ward that is too short of nurses to keep every rule."""

import math

import tb2lp

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WORK = ["early", "late", "night"]
CONTRACTS = {"Amara": 5, "Bo": 5, "Chidi": 5, "Dana": 4, "Eli": 4}  # The most shifts in a week.
DAYS_OFF = [("Amara", "Sat"), ("Amara", "Sun"), ("Bo", "Wed"), ("Chidi", "Sat"), ("Eli", "Sat")]


def build_model() -> tb2lp.Model:
    model = tb2lp.Model("ward")
    shift = model.add_array("shift", [CONTRACTS, DAYS], ["off", *WORK])

    for day in DAYS:
        needed = {"early": 1 if day in ("Sat", "Sun") else 2, "late": 1, "night": 1}
        for kind, nurses in needed.items():
            model.prefer(tb2lp.count(shift[:, day], kind) == nurses, weight=20, name="cover")

    for nurse, most in CONTRACTS.items():
        week = shift[nurse]
        model.prefer(tb2lp.count(week, WORK).between(3, most), weight=5, name="contracts")
        model.prefer(tb2lp.count(week, "night") <= 2, weight=4, name="nights")
        model.add(
            tb2lp.SoftPattern(week, ["late", "early"], math.inf),
            tb2lp.SoftPattern(week, ["night", ["early", "late"]], math.inf),
            tb2lp.SoftRunLength(week, WORK, upper=4, weight=3, name="breaks"),
        )

    for nurse, day in DAYS_OFF:
        model.prefer(shift[nurse, day] == "off", weight=2, name="wishes")
    return model


if __name__ == "__main__":
    print(build_model().solve(time_limit=60))
