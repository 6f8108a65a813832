"""Which scheme to use, and why.

ADI is accurate when the axes' operators nearly commute, as in one material filling its box. Elsewhere
its splitting error can grow without bound, or freeze where no comparison of passes would see it.
"""

from dataclasses import dataclass

import numpy as np

from calorix.case import Boundary, Table
from calorix.case.films import Convection
from calorix.case.radiant import CAVITY
from calorix.engine.films import steady_value
from calorix.engine.geometry import Geometry

MOST_GRADING = 100.0
MOST_VARIATION = 4.0


@dataclass(frozen=True)
class Choice:
    scheme: str
    reason: str
    automatic: bool = False
    warnings: tuple[str, ...] = ()


def choose(geometry: Geometry) -> Choice:
    case = geometry.case
    scheme, mode = case.time.scheme, case.time.mode
    if scheme in ("adi", "lod") and (mode != "transient" or case.zones or geometry.cut):
        what = (
            f"a {mode} case needs" if mode != "transient" else "zones need" if case.zones else "shapes need"
        )
        raise case.fault("time.scheme", scheme, f'{what} the implicit scheme. Use "auto" or "implicit".')
    following = next(filter(None, map(_following, case.boundaries)), None)
    if following and scheme in ("adi", "lod"):
        raise case.fault(
            "time.scheme", scheme, f'{following} needs the implicit scheme. Use "auto" or "implicit".'
        )
    if scheme == "implicit":
        return Choice(scheme, "asked for")
    if mode != "transient":
        return Choice("implicit", f"a {mode} state is solved for directly", automatic=True)
    obstacle = following or _obstacle(geometry)
    if scheme == "auto":
        if obstacle:
            return Choice("implicit", f"ADI is not safe with {obstacle}", automatic=True)
        return Choice(
            "adi", "one material fills an even grid, where ADI is accurate and fastest", automatic=True
        )
    if obstacle and len(geometry.mesh.shape) > 1:
        warning = (
            f'Scheme "{scheme}" can be far off with {obstacle}, in ways that its own checks do not show. '
            'Compare with scheme = "auto".'
        )
        return Choice(scheme, "asked for", warnings=(warning,))
    return Choice(scheme, "asked for")


def _following(boundary: Boundary) -> str | None:
    """What makes a boundary's load depend on the solution."""
    if boundary.surroundings == CAVITY:
        return "radiation across a cavity"
    if isinstance(boundary.film, Convection) and steady_value(boundary.ambient) is None:
        return "a correlation under an ambient that varies"
    return (
        "a gas whose temperature varies"
        if boundary.gas and steady_value(boundary.surroundings) is None
        else None
    )


def _obstacle(geometry: Geometry) -> str | None:
    case, mesh = geometry.case, geometry.mesh
    if case.zones:
        return "zones"
    if geometry.cut:
        return "curved surfaces"
    if len(geometry.interface):
        return "several materials or contacts"
    if geometry.cells < geometry.region.size:
        return "voids"
    material = case.materials[geometry.materials[0]]
    if material.latent:
        return "latent heat"
    for curve in (material.conductivity, material.specific_heat):
        if isinstance(curve, Table) and max(curve.value) > MOST_VARIATION * min(curve.value):
            return "properties that vary severalfold"
    if any(thickest > MOST_GRADING * thinnest for thinnest, thickest in mesh.width_ranges):
        return "a strongly graded grid"
    sides = geometry.surface.side
    for boundary, shown in zip(case.boundaries, geometry.shown, strict=True):
        if boundary.temperature is None and boundary.film is None and boundary.emissivity is None:
            continue
        covered = np.bincount(sides[shown]).tolist()
        if any(0 < count < geometry.cells // mesh.shape[side >> 1] for side, count in enumerate(covered)):
            return "a boundary that covers part of a side"
    return None
