"""Plain surfaces, eight at a time: a film curve, radiation and a flux, all toward given temperatures.

In an ADI step the faces would otherwise take a quarter of the time. Whatever is out of the ordinary is
left to `solve_surfaces`, which finds the same root.
"""

from typing import Any

import numpy as np

from calorix.kernels.arrays import Model
from calorix.kernels.compiling import inline, inner
from calorix.kernels.faces import KELVIN, LEAST_STIFFNESS, knot_below, solve_interfaces, solve_surfaces
from calorix.kernels.materials import vector_potential, vector_potential_at
from calorix.kernels.rows import first_lane
from calorix.kernels.simd import (
    ALL_LANES,
    LANES,
    greater,
    lane,
    lanes_below,
    lanes_within,
    largest,
    prefetch,
    select,
    spread,
    with_lane,
)
from calorix.kernels.team import SIZE, barrier, share, team_kernel


@inline
def _films_at(curves: np.ndarray, law: Any, temperature: Any) -> tuple[Any, Any]:
    film, slope = spread(curves[law.first, 1]), spread(0.0)
    left = lanes_below(curves[law.first, 0], temperature)
    while left:
        first = first_lane(left)
        knot = knot_below(curves, law, lane(temperature, first))
        ceiling = curves[knot + 1, 0] if knot < law.last else np.inf
        lanes = left & lanes_within(temperature, curves[knot, 0], ceiling) | 1 << first
        film = select(lanes, (temperature - curves[knot, 0]) * curves[knot, 2] + curves[knot, 1], film)
        slope, left = select(lanes, curves[knot, 2], slope), left & ~lanes
    return film, slope


@inline
def _gain(model: Model, law: Any, moment: int, surface: Any) -> tuple[Any, Any]:
    """The flux into the faces, and its slope against their temperature."""
    values = model.signals.values
    film, film_slope = _films_at(model.surfaces.curves, law, surface)
    excess, factor = values[moment, law.ambient] - surface, values[moment, law.factor]
    gain, slope = film * excess * factor + values[moment, law.flux], (film_slope * excess - film) * factor
    if law.radiation:
        surroundings, zero = values[moment, law.surroundings], model.datum + KELVIN
        a, b = surroundings + zero, greater(surface + zero, spread(0.0))
        gain += (b * b + a * a) * (b + a) * (surroundings - surface) * law.radiation
        slope -= b * b * b * (4.0 * law.radiation)
    return gain, slope


@inline
def _alike(model: Model, moment: int, index: int) -> bool:
    """Whether the next eight faces are plain surfaces, with one law and one conductivity."""
    surfaces, first = model.surfaces, model.surfaces.faces[index]
    if first.law < 0 or surfaces.local.size or surfaces.coupling.size:
        return False
    law, region = surfaces.laws[surfaces.owner[first.law]], model.regions[first.region]
    if law.fixed or (law.linear and region.linear) or model.signals.values[moment, law.resistance]:
        return False
    differ = 0
    for each in range(1, LANES):
        face = surfaces.faces[index + each]
        differ |= (face.law ^ first.law) | (face.region ^ first.region)
        if region.orthotropic:
            differ |= (face.side >> 1) ^ (first.side >> 1)
    return differ == 0


@inner
def _solve_eight(model: Model, state: np.ndarray, moment: int, index: int) -> bool:
    """Newton's method, given up unless every change is under half the last, and so needs no bracket."""
    faces, segments, first = model.surfaces.faces, model.segments, model.surfaces.faces[index]
    law, region = model.surfaces.laws[model.surfaces.owner[first.law]], model.regions[first.region]
    area = reach = surface = enthalpy = spread(0.0)
    for each in range(LANES):
        face = faces[index + each]
        prefetch(state, faces[min(index + each + 2 * LANES, faces.size - 1)].cell)
        area, reach = with_lane(area, each, face.area), with_lane(reach, each, face.reach)
        surface = with_lane(surface, each, face.temperature)
        enthalpy = with_lane(enthalpy, each, state[face.cell])
    inside, size = vector_potential(segments, region, first.side >> 1, enthalpy), spread(np.inf)
    while True:
        gain, slope = _gain(model, law, moment, surface)
        potential, conductivity = vector_potential_at(segments, region, first.side >> 1, surface)
        conductance, conducted = reach * conductivity, reach * (potential - inside)
        stiffness = conductance - area * slope
        give = 1.0 / stiffness
        change = (gain * area - conducted) * give
        limit, size = size * 0.5, largest(spread(0.0), change)
        settled = lanes_below(size, model.settled)
        stable = lanes_below(conductance * LEAST_STIFFNESS, stiffness)
        if stable & (settled | lanes_below(size, limit)) != ALL_LANES:
            return False
        if settled == ALL_LANES:
            break
        surface = select(settled, surface, surface + change)  # so no face's answer depends on its neighbours
    surface += change
    flow, own = area * (gain * conductance - slope * conducted) * give, area * slope * reach * give
    for each in range(LANES):
        face = faces[index + each]
        face.temperature, face.flow, face.own = lane(surface, each), lane(flow, each), -lane(own, each)
    return True


@team_kernel
def solve_faces_in_vectors(team: np.ndarray, rank: int, model: Model, state: np.ndarray, moment: int) -> None:
    """As `solve_faces`. Threads share whole vectors, so that their count changes no digit."""
    count = model.surfaces.faces.size
    first, last = share(-(-count // LANES), rank, team[SIZE])
    for index in range(first * LANES, last * LANES, LANES):
        plain = index + LANES <= count and _alike(model, moment, index)
        if not (plain and _solve_eight(model, state, moment, index)):
            solve_surfaces(model, state, moment, index, min(index + LANES, count))
    first, last = share(model.surfaces.interfaces.size, rank, team[SIZE])
    solve_interfaces(model, state, first, last)
    barrier(team)
