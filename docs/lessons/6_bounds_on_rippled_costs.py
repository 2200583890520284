# %% [markdown]
# # 6. Why a bound is still possible
#
# A steam turbine opens its valves one after another, and a half-open valve wastes steam. So its
# fuel cost has a ripple, with a cusp wherever a valve is fully open. Papers often say that only a
# metaheuristic can handle such a cost. This lesson proves an optimum on it, with chords alone.

# %%
import matplotlib.pyplot as plt
import numpy as np

import ucmodel

case = ucmodel.load_case("sinha13-1800")
units = {name: case.thermal_generators[name] for name in ("G1", "G2")}
demand = 700


def ripple(unit, mw):
    return unit.excess.cost(mw)


def cost(unit, mw):
    return unit.fuel.cost(mw) + ripple(unit, mw)


# %% [markdown]
# ## Many valleys
#
# Two units share a demand, so the output of the first settles that of the second. A method that
# only walks downhill ends in the valley where it began.

# %%
first = np.linspace(demand - units["G2"].p_max, units["G1"].p_max, 34_001)
outputs = {"G1": first, "G2": demand - first}
true_cost = sum(cost(unit, outputs[name]) for name, unit in units.items())
figure, axes = plt.subplots(figsize=(8, 3.5), layout="constrained")
axes.plot(first, true_cost)
axes.set(xlabel="Output of G1 (MW)", ylabel="Cost of both units")
plt.show()

# %% [markdown]
# ## Chords lie below an arch
#
# Between two valve points the ripple is concave, so a chord between any two of its points lies
# below it. Put chords in place of the ripple, and no dispatch costs more than it truly does. The
# least estimated cost is therefore a lower bound. The true cost of that dispatch is an upper one.
#
# Where the two differ, add a corner at that dispatch. The estimate is then exact there, so the next
# round must either find another dispatch or close the gap.

# %%
corners = {name: unit.excess.corners() for name, unit in units.items()}
figure, axes = plt.subplots(figsize=(8, 4), layout="constrained")
axes.plot(first, true_cost, color="black", label="true cost")
rounds, best = [], np.inf
while not rounds or best - rounds[-1] > 1e-6:
    estimate = sum(
        unit.fuel.cost(outputs[g]) + np.interp(outputs[g], corners[g], ripple(unit, corners[g]))
        for g, unit in units.items()
    )
    at = estimate.argmin()
    best = min(best, true_cost[at])
    rounds.append(estimate[at])
    print(f"round {len(rounds):2}: {estimate[at]:,.2f} <= optimum <= {best:,.2f}")
    corners = {name: np.union1d(corners[name], outputs[name][at]) for name in units}
    if len(rounds) in (1, 4):
        axes.plot(first, estimate, "--", label=f"estimate in round {len(rounds)}")
axes.plot(first, estimate, ":", label="last estimate")
axes.set(xlabel="Output of G1 (MW)", ylabel="Cost of both units")
axes.legend()
plt.show()

# %% [markdown]
# The last estimate is still poor in most places. It only has to be good enough to show that nothing
# there beats the best dispatch.
#
# ## More units
#
# Here a fine grid stood in for the search for the least estimate. With 13 units a grid is hopeless.
# But the estimate is piecewise linear, so binaries can pick each unit's chord, and a MILP solver
# finds its least value. That is what the exact solve does.

# %%
result = ucmodel.solve_exact(ucmodel.build_model(case), gap=1e-7)
print(result)
for name, unit in case.thermal_generators.items():
    mw = result.schedule.dispatch.loc[1, name]
    is_on_a_corner = np.abs(unit.excess.corners() - mw).min() < 1e-6
    print(f"{name:>3} {mw:7.2f} MW", "" if is_on_a_corner else "takes up the rest")

# %% [markdown]
# ## Exercises
#
# 1. Why must every valve point be a corner from the start?
# 2. Why does at most one unit run between its valve points, if the quadratic terms are small?
# 3. The first round charges almost no ripple. How good is such a bound on `sinha13-1800`?
# 4. A paper reports 17,960.37 for this system. What can you say?
