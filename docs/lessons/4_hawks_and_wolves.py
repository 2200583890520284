# %% [markdown]
# # 4. Hawks and wolves, step by step
#
# HHO-IGWO moves a swarm of vectors through a box. It knows nothing of power systems: a repair turns
# each vector into a schedule, and hands back a cost. This lesson imports the moves themselves from
# `heuristics/optimisers/`. They are there to be read, and are no public interface.

# %%
import matplotlib.pyplot as plt
import numpy as np

import heuristics
import ucmodel
from heuristics.optimisers import hawks, wolves
from heuristics.optimisers.swarm import Swarm


def flowchart(title, boxes, arrows):
    """Boxes are name: (x, y, text), and arrows are (from, to, label)."""
    figure, axes = plt.subplots(figsize=(10, 1 + 0.9 * max(y for _, y, _ in boxes.values())))
    drawn = {}
    for name, (x, y, text) in boxes.items():
        style = {"boxstyle": "round,pad=0.5", "fc": "#fdf0d5" if "?" in text else "#dcebf7"}
        drawn[name] = axes.text(x, y, text, ha="center", va="center", size=9, bbox=style)
    for start, end, label in arrows:
        ends = np.array([boxes[start][:2], boxes[end][:2]], float)
        patches = {"patchA": drawn[start].get_bbox_patch(), "patchB": drawn[end].get_bbox_patch()}
        axes.annotate("", ends[1], ends[0], arrowprops={"arrowstyle": "-|>", **patches}, zorder=5)
        if label:
            white = {"fc": "white", "ec": "none", "pad": 1}
            axes.text(
                *ends.mean(axis=0), label, size=8, ha="center", va="center", bbox=white, zorder=6
            )
    axes.set(title=title, xlim=(0, 10), ylim=(max(y for _, y, _ in boxes.values()) + 0.5, -0.5))
    axes.axis("off")
    figure.tight_layout()
    plt.show()


# %% [markdown]
# ## The hawks
#
# The prey is the best place so far. Its energy E is random, and fades as the budget is spent. While
# it is high the hawks scatter, and when it is low they close in.

# %%
flowchart(
    "One hawk's move",
    {
        "energy": (4, 0, "Draw the energy E (Eq. 15)"),
        "high": (4, 1, "|E| ≥ 1?"),
        "perch": (1.3, 2, "Perch by another hawk,\nor at random (Eq. 13)"),
        "escapes": (6, 2, "Does the prey dart away?\n(a coin)"),
        "besiege": (3.5, 3.2, "Besiege: softly if |E| ≥ 0.5 (Eq. 16),\nor else hard (Eq. 18)"),
        "dive": (8, 3.2, "Dive to Y (Eq. 19 or 22)"),
        "better": (8, 4.2, "Is Y better?"),
        "take": (5.5, 5.3, "Move to Y"),
        "levy": (8.3, 5.3, "Try a Lévy step Z. Move if it is\nbetter, or stay (Eq. 21, 24)"),
    },
    [
        *(("energy", "high", ""), ("high", "perch", "yes"), ("high", "escapes", "no")),
        *(("escapes", "besiege", "no"), ("escapes", "dive", "yes"), ("dive", "better", "")),
        *(("better", "take", "yes"), ("better", "levy", "no")),
    ],
)

# %% [markdown]
# ## The wolves
#
# Each wolf steps to a point near each of the three best places, and takes a weighted mean of them.

# %%
flowchart(
    "One wolf's move",
    {
        "a": (5, 0, "a falls from 2 to 0 (Eq. 25). Draw A in [-a, a] and C in [0, 2]"),
        "alpha": (1.8, 1.2, "W1 = alpha - A |C alpha - x|"),
        "beta": (5, 1.2, "W2 = beta - A |C beta - x|"),
        "delta": (8.2, 1.2, "W3 = delta - A |C delta - x|"),
        "mean": (5, 2.4, "Move to their mean, weighted by |A C| (Eq. 34)"),
    },
    [arrow for w in ("alpha", "beta", "delta") for arrow in (("a", w, ""), (w, "mean", ""))],
)

# %% [markdown]
# Watch both on a bowl whose lowest point, the cross, is not at the origin.

# %%
BOTTOM = np.array([6.0, -3.0])


def new_swarm(bottom, rng, size=12):
    ends = np.full(len(bottom), 10.0)
    swarm = Swarm(lambda x: float(np.sum((x - bottom) ** 2)), -ends, ends, budget=1)
    swarm.scatter(size, rng)
    return swarm


rng = np.random.default_rng(1)
swarm = new_swarm(BOTTOM, rng)
figure, panels = plt.subplots(2, 3, figsize=(10, 6.5), sharex=True, sharey=True)
for column, progress in zip(panels.T, (0.0, 0.5, 0.9), strict=True):
    for axes, animals in zip(column, (hawks, wolves), strict=True):
        before = np.array([agent.position for agent in swarm.agents])
        animals.hunt(swarm, progress, rng)
        after = np.array([agent.position for agent in swarm.agents])
        axes.quiver(
            *before.T, *(after - before).T, angles="xy", scale_units="xy", scale=1, color="grey"
        )
        axes.plot(*after.T, "o", ms=4)
        axes.plot(*BOTTOM, "rx", ms=10)
        name = animals.__name__.rpartition(".")[2]
        axes.set(title=f"{name}, {progress:.0%} through", xlim=(-11, 11), ylim=(-11, 11))
figure.tight_layout()
plt.show()

# %% [markdown]
# ## The repair
#
# A vector has a number for each unit and hour, and above 0.5 means on. A random one breaks nearly
# every rule.

# %%
flowchart(
    "From a vector to a cost",
    {
        "on": (2, 0, "On where x > 0.5"),
        "short": (2, 1.1, "Is an hour short of reserve?"),
        "commit": (7, 1.1, "Commit the cheapest unit that is off"),
        "again": (7, 0.2, "Count the reserve again"),
        "times": (2, 2.2, "Prolong short runs,\nand bridge short rests"),
        "drop": (7, 2.2, "From the dearest unit down,\ndrop what saves money"),
        "price": (7, 3.3, "Dispatch at equal marginal cost"),
    },
    [
        *(("on", "short", ""), ("short", "commit", "yes"), ("commit", "again", "")),
        ("again", "short", ""),
        *(("short", "times", "no"), ("times", "drop", ""), ("drop", "price", "")),
    ],
)

model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
problem, best = heuristics.Problem(model), ucmodel.solve_exact(model)
x = rng.uniform(problem.lower, problem.upper)
repaired = problem.result(x)
views = {
    "A random vector": x.reshape(10, 24) > 0.5,
    f"Repaired: {repaired.cost:,.0f}": repaired.schedule.commitment.T,
    f"The optimum: {best.cost:,.0f}": best.schedule.commitment.T,
}
figure, panels = plt.subplots(1, 3, figsize=(10, 2.8), sharey=True, layout="constrained")
for axes, (title, on) in zip(panels, views.items(), strict=True):
    axes.imshow(on, cmap="Blues", vmax=1.3, aspect="auto", extent=(0.5, 24.5, 10.5, 0.5))
    axes.set(title=title, xlabel="Hour")
panels[0].set_ylabel("Unit")
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. A hawk is at (1, -2) and the prey at (3, 1). Where does a hard besiege with E = 0.25 put it?
# 2. Run the hawks alone on a bowl in ten dimensions, with its bottom at the origin and then away
#    from it. Explain the difference from Eq. 16.
# 3. How good is the best of 300 random vectors after repair? What does that say of the swarm?
