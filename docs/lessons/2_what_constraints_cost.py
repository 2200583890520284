# %% [markdown]
# # 2. What each constraint costs
#
# A constraint can only raise the optimum. To learn by how much, switch it off and solve again. We
# use the standard ten-unit system, whose model is plain Pyomo.

# %%
import matplotlib.pyplot as plt
import pandas as pd

import ucmodel
import validation

case = ucmodel.load_case("kazarlis10")


def solve_without(*rules):
    model = ucmodel.build_model(case, "morales-espana")
    for rule in rules:
        model.component(rule).deactivate()
    return ucmodel.solve_exact(model)


base = solve_without()
relaxed = {rule: solve_without(rule) for rule in ("reserve", "min_output", "min_up", "min_down")}
savings = pd.Series({rule: base.cost - result.cost for rule, result in relaxed.items()})
print(savings.round(2))

figure, axes = plt.subplots(figsize=(7, 3), layout="constrained")
axes.bar_label(axes.barh(savings.index, savings), fmt="{:,.0f}", padding=3)
axes.set(xlabel=f"Saving a day, out of {base.cost:,.0f}", title="Without one rule")
axes.margins(x=0.12)
plt.show()

# %% [markdown]
# ## Where the money goes
#
# The reserve is by far the dearest. It keeps units on that the load does not need. An audit of the
# relaxed schedule against the whole model shows just where the rule was binding.

# %%
audit = validation.check(ucmodel.build_model(case), relaxed["reserve"])
print(*audit.violations[:3], sep="\n")

figure, axes = plt.subplots(figsize=(8, 4), layout="constrained")
capacity = pd.Series({name: unit.p_max for name, unit in case.thermal_generators.items()})
hours = base.schedule.commitment.index
axes.bar(hours, case.demand, color="lightgrey", label="demand")
for label, result in (("on, with reserve", base), ("on, without", relaxed["reserve"])):
    axes.step(hours, result.schedule.commitment @ capacity, where="mid", label=label)
axes.set(xlabel="Hour", ylabel="MW", title="Capacity that is on")
axes.legend()
plt.show()

# %% [markdown]
# A caution. In a tight formulation one rule may be repeated in the rows of another, so that
# switching it off frees less than you meant. The default, `knueven`, prices only the rests that
# `min_down` allows, and would show no saving for that rule. Hence `morales-espana` here. Changing
# the data, as exercise 4 does, is always safe.

# %% [markdown]
# ## Exercises
#
# 1. Do the savings add up? Switch off `reserve` and `min_up` together.
# 2. The hourly price of reserve is zero in the optimum. How can the reserve then cost anything?
# 3. What does it cost to keep G5 off in hour 4? And G3 in hour 12?
# 4. Confirm the cost of `min_down` from the data, by setting each minimum down time to one hour.
