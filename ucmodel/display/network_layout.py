"""Where the buses of a small grid stand on the page, in inches. One grid has one layout."""

from collections.abc import Sequence

import networkx
import numpy as np

from ucmodel.core.arrays import Floats, Indices

_STEP = 0.14  # between the places that a bus may take
_SWEEPS = 4
_STARTS, _ROUNDS = 4, 150
_ROOM = 0.42  # that a line needs between two boxes, for its arrow and its figure


def bus_places(count: int, ends: Sequence[tuple[int, int]], page: Floats, box: Floats) -> Floats:
    """The middle of each bus's box. The page and a box are each a width and a height."""
    if count == 1:
        return page[None] / 2
    graph = networkx.Graph()
    graph.add_nodes_from(range(count))
    graph.add_edges_from(ends)
    edges, low, high = np.array(graph.edges), box / 2, page - box / 2
    steps = (
        np.linspace(a, b, 1 + 2 * round((b - a) / _STEP / 2))
        for a, b in zip(low, high, strict=True)
    )
    lattice = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
    hops = networkx.floyd_warshall_numpy(graph)
    sketches = (low + (high - low) * _sketch(hops, seed, page) for seed in range(_STARTS))
    wanted = min(sketches, key=lambda places: _all_clutter(places, edges, box))
    places = wanted.copy()
    for _ in range(_SWEEPS):
        before = places.copy()
        for bus in range(count):
            away = ((lattice - wanted[bus]) ** 2).sum(axis=1)
            near = np.flatnonzero(away < 1.2)
            cost = 1.5 * away[near] + _clutter(bus, lattice[near], places, edges, box)
            places[bus] = lattice[near[cost.round(6).argmin()]]
        if np.array_equal(before, places):
            break
    return places


def _sketch(hops: Floats, seed: int, page: Floats) -> Floats:
    """In the unit square, with distances like those in the graph, and lying along the page.

    It majorises the stress. The solver behind networkx's layouts takes seconds on a busy machine.
    """
    places = np.random.default_rng(seed).random((len(hops), 2))
    weights = np.maximum(hops, 1)[..., None] ** -2.0
    for _ in range(_ROUNDS):
        apart = places[:, None] - places
        stretch = hops / np.maximum(np.hypot(apart[..., 0], apart[..., 1]), 1e-9)
        places = (weights * (places + stretch[..., None] * apart)).sum(axis=1) / weights.sum(axis=1)
    places -= places.mean(axis=0)
    places = places @ np.linalg.svd(places)[2].T
    places = places[:, ::-1] if page[1] > page[0] else places
    places *= np.where(places[0] > 0, [-1, 1], [1, -1])  # the first bus is towards the top left
    size = np.ptp(places, axis=0)
    middle = places.min(axis=0) + size / 2
    return 0.5 + (places - middle) / np.maximum(size, 0.3 * size.max())


def _all_clutter(places: Floats, edges: Indices, box: Floats) -> float:
    each = (_clutter(bus, places[[bus]], places, edges, box) for bus in range(len(places)))
    return round(float(np.sum(list(each))), 3)


def _clutter(bus: int, spots: Floats, places: Floats, edges: Indices, box: Floats) -> Floats:
    """For each spot that the bus could take: boxes that touch, hidden lines, and crossings."""
    others = np.delete(np.arange(len(places)), bus)
    is_own = (edges == bus).any(axis=1)
    neighbours, rest = edges[is_own].sum(axis=1) - bus, edges[~is_own]
    spot, a, b = spots[:, None], places[rest[:, 0]], places[rest[:, 1]]
    gaps = (np.abs(spot - places) - box).max(axis=-1)
    cost = 200 * np.maximum(0.08 - gaps[:, others], 0).sum(axis=1)
    cost += 12 * (np.maximum(_ROOM - gaps[:, neighbours], 0) ** 2).sum(axis=1)
    cost += _hidden(spot, a, b, box).sum(axis=1)
    for neighbour in neighbours:
        end = places[neighbour]
        cost += _hidden(places[others[others != neighbour]], spot, end, box).sum(axis=1)
        cut = _side(spot, end, a) * _side(spot, end, b), _side(a, b, spot) * _side(a, b, end)
        cost += 0.6 * (np.maximum(*cut) < -1e-12).sum(axis=1)
    return cost


def _hidden(point: Floats, start: Floats, end: Floats, box: Floats) -> Floats:
    """A penalty for a line that passes under the box at this point, or close by it."""
    along, off = (end - start) / box, (point - start) / box
    share = (off * along).sum(axis=-1) / np.maximum((along**2).sum(axis=-1), 1e-12)
    distance = np.linalg.norm(off - share.clip(0, 1)[..., None] * along, axis=-1)
    return 8 * np.maximum(0.9 - distance, 0)


def _side(start: Floats, end: Floats, point: Floats) -> Floats:
    along, off = end - start, point - start
    return along[..., 0] * off[..., 1] - along[..., 1] * off[..., 0]
