"""A clinic's month: from a workbook to a rota with priorities, a re-plan, a what-if and two reports."""

import datetime
from pathlib import Path

import openpyxl

import tb2lp

book = openpyxl.load_workbook(Path(__file__).with_name("clinic.xlsx"))
staff, leave, wishes = (list(book[name].values)[1:] for name in ("Staff", "Leave", "Wishes"))
days = [datetime.date(2027, 3, 1) + datetime.timedelta(number) for number in range(28)]
shares = {name: share for name, share, _ in staff}
work, hours = ["early", "late", "night"], {"early": 8, "late": 8, "night": 10}
LAW, CONTRACT, WISHES = 2, 1, 0

model = tb2lp.Model("Clinic, March 2027")
may_work = {name: ["off", "early", "late"] + ["night"] * (nights == "yes") for name, _, nights in staff}
shift = model.add_array("shift", [shares, days], may_work)

for day in days:
    model.require(tb2lp.count(shift[:, day], "night") == 1, name="night cover")
    model.require(tb2lp.count(shift[:, day], "late") == 2, name="late cover")
    model.require(tb2lp.count(shift[:, day], "early") == (3 if day.weekday() < 5 else 2), name="early cover")
for name, first, last in leave:
    model.require(shift[name, first : last + datetime.timedelta(1)] == "off", name=f"leave of {name}")

for name, share in shares.items():
    row = shift[name]
    model.add(tb2lp.SoftPattern(row, ["night", ["early", "late"]], name="rest after a night"), priority=LAW)
    model.add(tb2lp.SoftRunLength(row, work, upper=5, name="five days in a row"), priority=LAW)
    model.prefer(tb2lp.lookup(row, hours) <= 160 * share, name="contracted hours", priority=CONTRACT)
    weekends = [tb2lp.any(row[days[saturday : saturday + 2]] != "off") for saturday in range(5, 28, 7)]
    model.add(
        tb2lp.SoftRunLength(weekends, [1], upper=2, weight=8, name="weekends in a row"), priority=CONTRACT
    )
    model.add(tb2lp.SoftPattern(row, ["late", "early"], name="late then early"), priority=WISHES)
for name, day, wished, weight in wishes:
    model.prefer(shift[name, day] == wished, weight, name="wishes", priority=WISHES)
nights = {name: tb2lp.count(shift[name], "night") for name in shares if "night" in may_work[name]}
model.add(tb2lp.SoftSpread(nights, shares=shares, tolerance=1, name="fair nights"), priority=WISHES)

plan = model.solve(time_limit=4)
print("The plan costs", plan.levels)

# Bo falls ill in the third week. What is past stays, and as little else as possible changes.
ill, past = shift["Bo", days[14:17]] == "off", {shift[:, : days[14]]: plan}
replan = model.what_if(plan, ill, time_limit=2, max_changes=12, fixed=past)
print(replan)
model.require(ill, name="Bo is ill")
rota = replan.result

# Can Amara have the last weekend off?
print(model.what_if(rota, shift["Amara", days[26:]] == "off", time_limit=2, max_changes=6, fixed=past))

model.report(rota, shift, "rota.xlsx", blank="off")
model.report(rota, shift, "rota.html", blank="off")
print(model.violations(model.read_assignment(shift, "rota.xlsx")))
