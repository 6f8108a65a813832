"""Cell edges along one axis, landing on given breaks (the edges of regions and boundaries)."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

# Two places this close, as a share of the axis, are one: "30 cm" and 0.1 + 0.2 must not make a sliver.
SAME_PLACE = 1e-10


def stops(low: float, high: float, breaks: Iterable[float]) -> list[float]:
    """The two ends and the distinct breaks between them, in order."""
    gap = SAME_PLACE * (high - low)
    found = [low]
    for place in sorted(breaks):
        if found[-1] + gap < place < high - gap:
            found.append(place)
    return [*found, high]


def with_spaced(places: list[float], more: Iterable[float], gap: float) -> list[float]:
    """The stops, and those of `more` that lie between their ends and no nearer than `gap` to another."""
    found = list(places)
    for place in more:
        if places[0] < place < places[-1] and min(abs(place - each) for each in found) > gap:
            found.append(float(place))
    return sorted(found)


def even_edges(places: list[float], cells: int) -> np.ndarray:
    """`cells` cells, equal between consecutive stops; more only if the stops outnumber them."""
    lengths = [high - low for low, high in pairwise(places)]
    whole = sum(lengths)
    counts = [max(1, math.floor(cells * length / whole + 1e-6)) for length in lengths]
    for _ in range(cells - sum(counts)):
        counts[np.argmax(np.divide(lengths, counts))] += 1
    pieces = [
        np.arange(n) * (length / n) + low for low, length, n in zip(places, lengths, counts, strict=False)
    ]
    return np.concatenate([*pieces, places[-1:]])


def graded_count(length: float, min_cell: float, growth: float) -> int:
    """The fewest cells that fill a length, growing inward from `min_cell` at both ends."""
    if growth == 1:
        return max(1, math.ceil(length / min_cell - 1e-9))
    half = math.floor(math.log1p(0.5 * length / min_cell * (growth - 1)) / math.log(growth))
    spare = length / min_cell - 2 * (growth**half - 1) / (growth - 1)
    if half and spare < 1e-9:
        return 2 * half
    return 2 * half + (1 if spare <= growth**half + 1e-9 else 2)


def graded_edges(places: list[float], min_cell: float, growth: float) -> np.ndarray:
    """Cells of at most `min_cell` beside every stop, each `growth` times its neighbour."""
    pieces = []
    for low, high in pairwise(places):
        index = np.arange(graded_count(high - low, min_cell, growth))
        sums = np.cumsum(growth ** np.minimum(index, index[::-1]).astype(float))
        pieces.append(low + (high - low) * np.append(0.0, sums[:-1] / sums[-1]))
    return np.concatenate([*pieces, places[-1:]])


def given_edges(edges: np.ndarray, places: list[float]) -> np.ndarray:
    """The user's own edges, with a cell split wherever a stop falls inside one."""
    gap = SAME_PLACE * (edges[-1] - edges[0])
    missing = [place for place in places if np.abs(edges - place).min() > gap]
    return np.sort(np.concatenate([edges, missing]))
