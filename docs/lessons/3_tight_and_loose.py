# %% [markdown]
# # 3. Tight and loose formulations
#
# Two formulations can allow the very same schedules, and still differ a hundredfold in solving
# time. A MILP solver proves optimality with LPs in which a unit may be partly on. The nearer their
# cost lies to the optimum, the less is left to search.

# %%
import matplotlib.pyplot as plt
import numpy as np

import ucmodel
import validation

QUICK = globals().get("QUICK", False)  # the tests set it, for a smaller case

# %% [markdown]
# ## One rule, stated twice
#
# A unit that was off has a minimum up time of three hours, and the day has just three. With u for
# `on`, the summed form has a row for a start in each hour: u1 + u2 + u3 ≥ 3 u1, and
# u2 + u3 ≥ 2 (u2 - u1). Rajan and Takriti's says that a start stays on: u2 ≥ u1 and u3 ≥ u2.
# Both allow the same whole numbers: (0, 0, 0), (0, 0, 1), (0, 1, 1) and (1, 1, 1). Here is what
# they allow if the unit is half on in hour 1, where the second summed row cuts nothing off.

# %%
figure, axes = plt.subplots(figsize=(5, 5), layout="constrained")
axes.fill([0, 1, 1, 0], [1, 0, 1, 1], color="#e69f00", alpha=0.5, label="summed: u2 + u3 ≥ 1")
axes.fill([0.5, 1, 0.5], [0.5, 1, 1], color="#0072b2", label="Rajan and Takriti")
axes.set(xlabel="u2", ylabel="u3", xlim=(0, 1), ylim=(0, 1), title="What each allows at u1 = 0.5")
axes.legend(loc="lower left")
plt.show()

# %% [markdown]
# The blue triangle holds just the mixtures of real schedules. All that is orange is
# fiction, and the LP will use it if it is cheap.
#
# ## A whole system
#
# Ten units with ramps follow a load with two peaks a day. The solver gets at most 15 s for each
# formulation, to prove a schedule within 0.5 % of the optimum.

# %%
layout = ucmodel.load_case("kazarlis10").model_dump()
for unit in layout["thermal_generators"].values():
    low, high = unit["power_output_minimum"], unit["power_output_maximum"]
    unit["ramp_up_limit"] = unit["ramp_down_limit"] = 0.4 * high
    unit["ramp_startup_limit"] = unit["ramp_shutdown_limit"] = low + 0.1 * high
    unit["power_output_t0"] = 350 * unit["unit_on_t0"]
hours = 6 if QUICK else 24
demand = 0.85 * np.array(layout["demand"][:hours])
case = ucmodel.load_case(
    layout | {"time_periods": hours, "demand": demand.tolist(), "reserves": None}, reserve="5%"
)

names = ["textbook", "rajan-takriti", "knueven"]
study = validation.compare_formulations(case, names, gap=0.005, time_limit=15, linear=True)
print(study)

figure, panels = plt.subplots(len(names), sharex=True, figsize=(9, 7), layout="constrained")
for axes, each in zip(panels, study.formulations, strict=True):
    cells = axes.imshow(
        each.fractions.T, cmap="Blues", aspect="auto", extent=(0.5, hours + 0.5, 10.5, 0.5)
    )
    gap = study.integrality_gap(each)
    axes.set(ylabel="Unit", title=f"{each.name}: the LP lies {gap:.2%} below the best cost")
panels[-1].set_xlabel("Hour")
figure.colorbar(cells, ax=panels, label="Commitment in the LP")
plt.show()

# %% [markdown]
# Pale cells are units that are partly on. The loose LP pays a fraction of a start and has a whole
# unit's freedom. The solver must undo that. First it adds cuts: rows that a tighter formulation
# would have had from the start. On so small a case, that takes most of the time, and the count of
# nodes stays low. Then it branches, and each fraction that is left can double the search.
#
# Watch the bound close in on the best schedule. Two things may surprise you. Cuts are found by
# rules of thumb, so a slightly better LP need not stay ahead. And `optimal` means within the gap
# that we asked for, so the quickest solve need not have the lowest cost.

# %%
figure, axes = plt.subplots(figsize=(8, 4), layout="constrained")
for each in study.formulations:
    steps = [step for step in (*each.result.history, each.result) if step.bound and step.bound > 0]
    gaps = [100 * (1 - step.bound / study.best_cost) for step in steps]
    axes.step([step.seconds for step in steps], gaps, where="post", label=each.name)
axes.set(xlabel="Seconds", ylabel="Bound below the best cost (%)")
axes.legend()
plt.show()

# %% [markdown]
# The difference grows with the system: `docs/reference/benchmarks.md` has it for 73 and 610 units.

# %% [markdown]
# ## Exercises
#
# 1. Show that (0.5, 1, 0) is no mixture of real schedules, though the summed form allows it.
# 2. Which single part of `knueven` does most for the bound of `textbook`?
# 3. Write a part of your own: a start in hour t implies `on` in each of the next hours, one row for
#    each pair. Where does its bound lie?
