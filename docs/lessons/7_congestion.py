# %% [markdown]
# # 7. Congestion and nodal prices
#
# So far any unit could serve any load. On a grid, power divides among the lines by their
# reactances, and one full line can keep a cheap unit from the load. Then prices differ by bus.
#
# We begin with a triangle of equal lines. Power costs 10 per MWh at bus 1 and 30 at bus 2. Bus 3
# takes 150 MW, and the line from 1 to 3 may carry 80 MW.

# %%
import matplotlib.pyplot as plt
import pandas as pd

import ucmodel


def unit(bus, cost):
    return {
        "bus": bus,
        "power_output_minimum": 0,
        "power_output_maximum": 200,
        "quadratic_production": {"quadratic": 0, "linear": cost, "constant": 0},
        "startup": [{"lag": 1, "cost": 0}],
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "unit_on_t0": True,
        "time_up_t0": 1,
        "time_down_t0": 0,
    }


def triangle(limit=80, load=150, names=("1-2", "1-3", "2-3")):
    lines = {name: {"from_bus": name[0], "to_bus": name[2], "reactance": 0.1} for name in names}
    if "1-3" in lines:
        lines["1-3"]["limit"] = limit
    units = {"cheap": unit("1", 10), "dear": unit("2", 30)}
    network = {"buses": {"1": {}, "2": {}, "3": {"load_share": 1}}, "lines": lines}
    layout = {"time_periods": 1, "demand": [load], "thermal_generators": units}
    return ucmodel.load_case(layout | {"network": network})


def solve(case):
    return ucmodel.solve_exact(ucmodel.build_model(case))


base = solve(triangle())
print(f"cost {base.cost:,.0f}, output", base.schedule.dispatch.loc[1].round().to_dict())
base.plot_network(triangle())
plt.show()

# %% [markdown]
# ## Shift factors
#
# Nobody steers the power. A MW from bus 1 to bus 3 has a direct path, and another with twice the
# reactance, so two thirds of it take the direct line. Those shares are the shift factors. To
# measure them, we lift the limit and let one unit alone serve a load of 1 MW.

# %%
factors = {}
for bus, idle in (("1", "dear"), ("2", "cheap")):
    model = ucmodel.build_model(triangle(limit=None, load=1))
    model.on[idle, 1].fix(0)
    factors[f"from {bus} to 3"] = ucmodel.solve_exact(model).schedule.flows.loc[1]
factors = pd.DataFrame(factors)
print(factors.round(3))

# %% [markdown]
# Flows add up, so line 1-3 carries ⅔ P₁ + ⅓ P₂. The cheap unit alone would put 100 MW on it. With
# P₁ + P₂ = 150 and a limit of 80, the best that can be done is P₁ = 90 and P₂ = 60, for 2,700.
#
# ## A price above every unit's cost
#
# A bus's price is the cost of one more MW of load there. At buses 1 and 2 the local unit gives it,
# for 10 and for 30. But a MW for bus 3 from either unit would overload line 1-3. To leave that flow
# as it is, the dear unit must rise by 2 MW while the cheap one falls by 1 MW. That costs
# 2 * 30 - 10 = 50, which is more than either unit asks.

# %%
model = ucmodel.build_model(triangle())
model.bus_demand["3", 1] = 151
more = ucmodel.solve_exact(model)
print("prices", base.nodal_prices.loc[1].round(2).to_dict())
print("change", (more.schedule.dispatch - base.schedule.dispatch).loc[1].round(2).to_dict())
print(f"one more MW at bus 3 costs {more.cost - base.cost:.2f}")

# %% [markdown]
# ## Congestion changes the commitment
#
# In `grid6` the cheap coal is at the mine, and half of the load is in the city. We solve its day
# three times. The first ignores the lines' limits, and the second keeps them. The third is secure
# against N-1: if any one of the listed lines is lost, the others must stay within their emergency
# limits, with no time to change any output.

# %%
grid = ucmodel.load_case("grid6")


def solve_without(*rules):
    model = ucmodel.build_model(grid)
    for rule in rules:
        model.component(rule).deactivate()
    return ucmodel.solve_exact(model)


days = {
    "no limits": solve_without("line_limit", "emergency_limit"),
    "limits": solve_without("emergency_limit"),
    "N-1": solve_without(),
}
print(pd.Series({name: day.cost for name, day in days.items()}).round())
hours_on = pd.DataFrame({name: day.schedule.commitment.sum() for name, day in days.items()})

figure, axes = plt.subplots(figsize=(7, 3), layout="constrained")
hours_on.plot.bar(ax=axes, rot=0, ylabel="Hours on", title="Which units run")
plt.show()

# %% [markdown]
# A unit is now worth running for where it stands, and not only for what it costs. The limits keep
# the gas at the port on for longer. Security starts `gas2`, which neither of the other days needs.
#
# ## N-1: a line can bind while it is not full
#
# When a line is lost, its flow moves at once to the others, in shares that are called outage
# factors. A secure dispatch allows for that. So the limit that sets the prices may be that of a
# line with room to spare. Each binding limit names the line whose loss it guards against.

# %%
secure = days["N-1"]
for limit in secure.binding:
    if limit.period == 19:
        flow = abs(secure.schedule.flows.loc[19, limit.line])
        print(
            f"{limit.line} carries {flow:.0f} MW, and would carry {limit.limit:.0f} MW "
            f"without {limit.contingency}. One more MW would save {limit.price:.2f}."
        )
secure.plot_network(grid, period=19)
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. In the triangle, what is one more MW of the limit worth? Above which limit is there one price?
# 2. The load pays the price of its bus, and each unit is paid that of its own. How much is left
#    over, and how does that relate to the limit?
# 3. Take line 1-3 out of the triangle altogether. What happens to the cost, and why?
# 4. In `grid6`, you may feed in 5 MW for free in hour 19, through `bus_supply`. Choose between the
#    mine and the town from their prices, and then check the saving with the commitment fixed.
