"""Boundaries and zones as the kernels' records."""

from typing import Any

import numpy as np

from calorix.case import Boundary, Case, InZone
from calorix.case.radiant import CAVITY
from calorix.engine.curves import Knots
from calorix.engine.functions import by_place
from calorix.engine.furnace import emissivity_toward
from calorix.engine.geometry import Geometry
from calorix.engine.signals import SignalBook
from calorix.kernels.arrays import LAW, LINK, ZONE
from calorix.physics.radiation import STEFAN_BOLTZMANN


def groups_of(geometry: Geometry) -> tuple[np.ndarray, np.ndarray]:
    """Number the surface's faces by the laws that can act on them. Law n is boundary n − 1."""
    group = np.zeros(len(geometry.surface), np.int32)
    members: list[list[int]] = [[]]
    for law, (boundary, faces) in enumerate(zip(geometry.case.boundaries, geometry.shown, strict=True), 1):
        if boundary.during is None:
            group[faces] = len(members)
            members.append([law])
            continue
        beneath, which = np.unique(group[faces], return_inverse=True)
        group[faces] = len(members) + which
        members += [[*members[each], law] for each in beneath]
    covers = np.zeros((len(members), len(geometry.shown) + 1), bool)
    for row, laws in enumerate(members):
        for law in laws:
            covers[row, law] = True
    return group, covers


def laws_of(case: Case, book: SignalBook) -> np.ndarray:
    laws = np.zeros(len(case.boundaries) + 1, LAW)
    laws["zone"], laws["linear"], laws["begins"], laws["ends"] = -1, 1, -np.inf, np.inf
    for law, boundary in zip(laws[1:], case.boundaries, strict=True):
        _fill(law, boundary, case, book)
    return laws


def _fill(law: Any, boundary: Boundary, case: Case, book: SignalBook) -> None:
    def enter(name: str, kind: str) -> int:
        value = getattr(boundary, name)
        plain = not isinstance(value, InZone) and not by_place(value)
        return book.enter(f"boundaries.{boundary.name}.{name}", value, kind) if plain else 0

    law["fixed"] = boundary.temperature is not None
    law["ambient"] = enter("temperature" if law["fixed"] else "ambient", "temperature")
    if boundary.emissivity:
        same = boundary.surroundings is boundary.ambient or boundary.surroundings == boundary.ambient
        if boundary.surroundings == CAVITY:  # it faces the datum, and a load adds the rest
            law["surroundings"] = book.enter("", 0.0, "factor")
        else:
            law["surroundings"] = law["ambient"] if same else enter("surroundings", "temperature")
        emissivity = emissivity_toward(boundary, book.signals[law["surroundings"]])
        law["radiation"], law["linear"] = emissivity * STEFAN_BOLTZMANN, 0
    law["flux"], law["resistance"] = enter("flux", "amount"), enter("resistance", "factor")
    law["factor"] = enter("film_factor", "factor") or book.enter("", 1.0, "factor")
    if boundary.during:
        law["begins"], law["ends"] = boundary.during
    zones = {value.zone for value in (boundary.ambient, boundary.surroundings) if isinstance(value, InZone)}
    if len(zones) > 1:
        problem = "a boundary can face one zone only. Use the same zone as in `ambient`."
        raise case.fault(f"boundaries.{boundary.name}.surroundings", boundary.surroundings, problem)
    for zone in zones:
        law["zone"] = list(case.zones).index(zone)
        law["film_zone"] = isinstance(boundary.ambient, InZone)
        law["radiation_zone"] = isinstance(boundary.surroundings, InZone)


def film_table(laws: np.ndarray, films: list[Knots], datum: float) -> np.ndarray:
    """Gather each law's film, and tell the laws where theirs lies."""
    curves, start = np.zeros((sum(len(film.value) for film in films), 3)), 0
    for law, film in zip(laws, films, strict=True):
        law["first"], law["last"] = start, (last := start + len(film.value) - 1)
        curves[start : last + 1, 0], curves[start : last + 1, 1] = film.temperature - datum, film.value
        if last > start:
            curves[start:last, 2] = (film.value[1:] - film.value[:-1]) * per_width(film.temperature)
            law["linear"] = 0
        start = last + 1
    return curves


def per_width(knots: np.ndarray) -> np.ndarray:
    """One over each interval, and zero at a jump."""
    widths = knots[1:] - knots[:-1]
    widths[widths <= 0] = np.inf
    return 1 / widths


def zones_of(case: Case, book: SignalBook) -> tuple[np.ndarray, np.ndarray]:
    zones, links = [], []
    for number, (name, zone) in enumerate(case.zones.items()):
        facing = [each for each in case.boundaries if InZone(zone=name) in (each.ambient, each.surroundings)]
        if zone.gain and not (zone.heat_capacity or zone.links) and all(each.during for each in facing):
            problem = "it has nowhere to go while the boundaries are off. Add a heat_capacity or a link."
            raise case.fault(f"zones.{name}.gain", zone.gain, problem)
        zones.append((book.enter(f"zones.{name}.gain", zone.gain, "amount"), zone.heat_capacity))
        for index, link in enumerate(zone.links):
            key = f"zones.{name}.links.{index}"
            conductance = book.enter(f"{key}.conductance", link.conductance, "factor")
            links.append(
                (number, conductance, book.enter(f"{key}.temperature", link.temperature, "temperature"))
            )
    return np.array(zones, ZONE), np.array(links, LINK)
