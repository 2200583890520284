# %% [markdown]
# # 1. From economic dispatch to commitment
#
# Three units must meet a load. We first ask how to share it among units that are running, then
# which units should run, and last what changes when the hours depend on each other.

# %%
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import ucmodel
import validation

units = pd.DataFrame(
    {
        "p_min": [100, 50, 10],
        "p_max": [400, 250, 100],
        "cost_quadratic": [0.005, 0.01, 0.02],
        "cost_linear": [10, 12, 22],
        "cost_constant": [600, 500, 100],
    },
    index=pd.Index(["coal", "gas", "oil"], name="unit"),
)


def build(demand, start_cost=0, min_up=1):
    """Only the gas unit, which begins off, has the start cost and the minimum up time."""
    starts = {"hot_start_cost": [0, start_cost, 0], "cold_start_cost": [0, start_cost, 0]}
    times = {"min_up": [1, min_up, 1], "min_down": 1, "cold_start_hours": 0}
    table = units.assign(**starts, **times, initial_status=[5, -5, -5])
    load = pd.DataFrame({"demand": demand})
    return ucmodel.build_model(ucmodel.load_case({"units": table, "load": load}))


# %% [markdown]
# ## Dispatch: equal marginal cost
#
# An hour at P MW costs a P² + b P + c, so one more MW costs 2 a P + b. If two running units differ
# in that, moving a MW from the dearer to the cheaper saves money. At the optimum, all that are not
# at a limit have one marginal cost. That is the price.

# %%
model = build([450])
model.on[:, 1].fix(1)
dispatched = ucmodel.solve_exact(model)
output, price = dispatched.schedule.dispatch.loc[1], dispatched.prices["energy"][1]
print(output.round(1).to_dict(), f"at a price of {price:.2f}")

figure, axes = plt.subplots(layout="constrained")
for name, unit in units.iterrows():
    mw = np.array([unit.p_min, output[name], unit.p_max])
    axes.plot(mw, 2 * unit.cost_quadratic * mw + unit.cost_linear, "o-", markevery=[1], label=name)
axes.axhline(price, color="grey", ls=":", label="price")
axes.set(xlabel="MW", ylabel="Marginal cost", title="Oil stays at its minimum")
axes.legend()
plt.show()

# %% [markdown]
# ## Commitment: which units should run?
#
# The constant c played no part so far. It is paid for being on at all, so oil should not have run.
# With coal on, only four sets are left to try. The least cost is the lowest of their curves, and
# it is not convex: that is what makes commitment hard.

# %%
loads = np.arange(100, 751, 10)
figure, axes = plt.subplots(layout="constrained")
for gas, oil in product((0, 1), repeat=2):
    on = pd.Series({"coal": 1, "gas": gas, "oil": oil})
    reachable = loads[(loads >= units.p_min @ on) & (loads <= units.p_max @ on)]
    audit = validation.check(build(reachable), pd.DataFrame([on] * len(reachable)))
    mw = audit.schedule.dispatch
    costs = mw**2 @ units.cost_quadratic + mw @ units.cost_linear + units.cost_constant @ on
    axes.plot(reachable, costs / reachable, label=" + ".join(on.index[on == 1]))
axes.set(xlabel="Load (MW)", ylabel="Average cost", title="Each set is best for some load")
axes.legend()
plt.show()

# %% [markdown]
# ## Time ties the hours together
#
# Without start costs or minimum times, each hour takes its own best set. With them, what is best
# now depends on what comes later.

# %%
day = [300, 480, 350, 350, 480, 300]
variants = {
    "Hour by hour": {},
    "Gas runs for 4 hours": {"min_up": 4},
    "Its start costs 900": {"start_cost": 900},
}
figure, panels = plt.subplots(1, 3, figsize=(10, 3.5), sharey=True, layout="constrained")
for axes, (title, options) in zip(panels, variants.items(), strict=True):
    result = ucmodel.solve_exact(build(day, **options))
    result.schedule.dispatch.plot.bar(stacked=True, rot=0, ax=axes, legend=axes is panels[0])
    axes.set(title=f"{title}: {result.cost:,.0f}", ylabel="MW", ylim=(0, 650))
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. Find the dispatch above by hand. Oil is at 10 MW, and the others share 440 MW.
# 2. For one hour at 410 MW, coal needs help. Which unit gives it, and why not the other?
# 3. How dear must a start of the gas unit be before it stays off all day?
