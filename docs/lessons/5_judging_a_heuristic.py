# %% [markdown]
# # 5. How to judge a heuristic
#
# A heuristic's cost is an upper bound on the optimum, and says nothing of how far away that is.
# Beating another heuristic says nothing either. Only a lower bound does.

# %%
import matplotlib.pyplot as plt
import numpy as np

import ucmodel
import validation

QUICK = globals().get("QUICK", False)  # the tests set it, for a smaller case

case = ucmodel.load_case("kazarlis10" if QUICK else "kazarlis20")
model = ucmodel.build_model(case)
methods = ["hho-igwo", "gwo", "random", "priority-list"]
trials, budget = (5, 300) if QUICK else (15, 3000)
comparison = validation.compare(model, trials, methods, evaluations=budget, workers=1)
print(comparison)

# %% [markdown]
# ## Show every trial
#
# Each seed is one draw from a distribution. The best of many trials measures the number of trials
# as much as the method, so report the mean and the spread too, at one budget for all.

# %%
figure, axes = plt.subplots(figsize=(8, 3.5), layout="constrained")
gaps = {m.method: [100 * comparison.gap(cost) for cost in m.costs] for m in comparison.methods}
for row, values in enumerate(gaps.values()):
    axes.plot(values, row + np.linspace(-0.2, 0.2, len(values)), "o", alpha=0.6)
axes.axvline(0, color="black")
axes.set(yticks=range(len(gaps)), yticklabels=list(gaps), xlabel="Gap to the proven optimum (%)")
plt.show()

# %% [markdown]
# ## A bound is enough
#
# The exact solve need not finish. At any moment, the optimum lies between its bound and the best
# schedule. A gap to the bound is then a guarantee: the true gap can only be smaller.

# %%
exact, swarm = comparison.exact, comparison.methods[0]
steps = [step for step in (*exact.history, exact) if step.bound and step.bound > 0.99 * exact.cost]
seconds, bounds = [step.seconds for step in steps], [step.bound for step in steps]
figure, axes = plt.subplots(figsize=(8, 4), layout="constrained")
axes.fill_between(seconds, bounds, swarm.mean, step="post", alpha=0.15, label="the guaranteed gap")
axes.step(seconds, bounds, where="post", label="proven bound")
axes.axhline(swarm.mean, color="C1", label=f"mean of {swarm.method}")
axes.axhline(exact.cost, color="black", ls=":", label="optimum")
axes.yaxis.set_major_formatter("{x:,.0f}")
axes.set(xlabel="Seconds into the exact solve", ylabel="Cost")
axes.legend()
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. A paper reports 563,435.9964 for the ten-unit system. Is that a new record?
# 2. A heuristic costs 1,010 and the bound is 1,000. What do you know of its gap to the optimum?
# 3. You test your method against ten rivals that are all just as good, each at the 5 % level. How
#    likely is at least one "significant" difference? What do you do about it?
# 4. Does the heuristic earn its place on this case?
