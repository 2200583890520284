"""Small grids, and their rules stated a second time: by bus angles, with each line really out."""

import math

import numpy as np

from tests.support import operation
from tests.support.operation import PlainModel, at
from tests.support.tiny import case, unit


def line(ends, reactance=0.1, **fields):
    return {"from_bus": ends[0], "to_bus": ends[1], "reactance": reactance} | fields


def grid(loads, lines, units, **network):
    """`loads` are by bus, each a number for one hour or a list."""
    buses = {bus: {"demand": np.atleast_1d(mw).tolist()} for bus, mw in loads.items()}
    demand = np.sum([bus["demand"] for bus in buses.values()], axis=0).tolist()
    return case(demand, **units) | {"network": {"buses": buses, "lines": lines} | network}


def triangle(limited="13", **fields):
    """Three equal lines; 10 at bus 1, 30 at bus 2, and a load of 150 at bus 3."""
    lines = {"12": line("12"), "23": line("23"), "13": line(limited, limit=80, **fields)}
    units = {"A": unit(0, 200, 10, bus="1"), "B": unit(0, 200, 30, bus="2")}
    return grid({"1": 0, "2": 0, "3": 150}, lines, units)


def random_layout(seed):
    """A random case of real operation, on a ring with chords, parallel lines and perhaps a spur."""
    layout, rng = operation.random_layout(seed), np.random.default_rng([seed, 1])
    ring = list("pqrs"[: rng.integers(2, 5)])
    buses = ring + ["t"] * (rng.random() < 0.5)
    pairs = [*zip(ring, np.roll(ring, 1).tolist(), strict=True), rng.permutation(ring)[:2].tolist()]
    pairs += [("t", ring[-1])] * ("t" in buses)
    lines = {
        f"l{n}": _random_line(ends, rng, layout["time_periods"]) for n, ends in enumerate(pairs)
    }
    loads = {
        bus: {"load_share": int(rng.integers(1, 5))} for bus in rng.permutation(buses).tolist()
    }
    loads[ring[0]] = {"demand": rng.integers(-15, 25, layout["time_periods"]).tolist()}
    for kind in ("thermal_generators", "renewable_generators", "stores", "flexible_loads"):
        for device in layout[kind].values():
            device["bus"] = str(rng.choice(buses))
    lost = [name for name in lines if rng.random() < 0.6]
    return layout | {"network": {"buses": loads, "lines": lines, "contingencies": lost}}


def _random_line(ends, rng, periods):
    limit = (
        rng.integers(20, 70, periods).tolist() if rng.random() < 0.3 else int(rng.integers(20, 70))
    )
    figures = {
        "limit": limit,
        "emergency_limit": int(rng.integers(40, 90)),
        "overload_price": int(rng.integers(5, 300)),
        "phase_shift": float(rng.uniform(-1, 1)),
    }
    chosen = zip(figures.items(), rng.random(4) < [0.8, 0.6, 0.5, 0.2], strict=True)
    return line(
        ends, float(rng.uniform(0.05, 0.3)), **dict(item for item, taken in chosen if taken)
    )


class ByAngles(PlainModel):
    """`waived` holds pairs of a line and a lost line, or None, whose limit does not count."""

    def __init__(self, layout, waived=(), transfer=None, most_flow=None):
        super().__init__(layout)
        self.waived, self.transfer, self.most_flow = waived, transfer, most_flow or {}

    def add_balance(self, t):
        network, need = self.case["network"], self.m.rows.add
        net = {bus: self.net_supply(bus, t, mw) for bus, mw in self.loads(t).items()}
        if self.transfer is not None:
            source, sink, most = self.transfer
            net[source] -= (sent := self.new(0, most, price=1))
            net[sink] += sent
        lines = network["lines"]
        over = {name: self.soft(each.get("overload_price"), t) for name, each in lines.items()}
        for lost in (None, *network["contingencies"]):
            left = {name: each for name, each in lines.items() if name != lost}
            if not _is_connected(net, left):
                continue
            for name, flow in self.flows(net, left).items():
                limit = left[name].get("limit")
                limit = left[name].get("emergency_limit", limit) if lost else limit
                if limit is not None and (name, lost) not in self.waived:
                    need(flow <= at(limit, t) + over[name])
                    need(-flow <= at(limit, t) + over[name])
                if lost is None and name in self.most_flow:
                    need(flow <= self.most_flow[name])

    def loads(self, t):
        buses = self.case["network"]["buses"]
        own = {name: at(bus.get("demand", 0), t) for name, bus in buses.items()}
        rest, shares = (
            self.case["demand"][t] - sum(own.values()),
            {n: b.get("load_share", 0) for n, b in buses.items()},
        )
        return {name: own[name] + rest * shares[name] / sum(shares.values()) for name in buses}

    def flows(self, net, lines):
        angle = {bus: self.new(None if n else 0, None if n else 0) for n, bus in enumerate(net)}
        flows, left = {}, dict(net)
        for name, each in lines.items():
            start, end = each["from_bus"], each["to_bus"]
            shift = 100 * math.radians(each.get("phase_shift", 0))
            flows[name] = (angle[start] - angle[end] - shift) / each["reactance"]
            left[start], left[end] = left[start] - flows[name], left[end] + flows[name]
        for remainder in left.values():
            self.m.rows.add(remainder == 0)
        return flows


def _is_connected(buses, lines):
    reached, pairs = (
        {next(iter(buses))},
        [{each["from_bus"], each["to_bus"]} for each in lines.values()],
    )
    for _ in buses:
        reached = reached.union(*(pair for pair in pairs if pair & reached))
    return len(reached) == len(buses)
