"""The faces at which something other than plain conduction happens."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from calorix.meshes.mesh import Mesh

OUTSIDE = -1


@dataclass(frozen=True)
class Faces:
    """Sides of cells. A cell's number has x running fastest; a side is 2·axis, plus 1 for the high one.

    Where shapes cut the grid, faces are `measured`. One may then be part of a side, or a piece of surface
    inside its cell, which goes by the side that it most nearly faces. A cell can have several to a side.
    """

    cell: np.ndarray
    side: np.ndarray
    label: np.ndarray  # of the cell
    beyond: np.ndarray  # the label of the cell across the face, or OUTSIDE
    area: np.ndarray | None = None
    depth: np.ndarray | None = None  # of the cell's node beneath the face
    centre: np.ndarray | None = None  # [face, axis]
    normal: np.ndarray | None = None  # [face, axis], outward

    def __len__(self) -> int:
        return len(self.cell)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Faces":
        return Faces(**{name: array[chosen] for name, array in vars(self).items() if array is not None})

    def measured(self, area: Any, depth: Any, centre: Any, normal: Any) -> "Faces":
        return replace(self, area=area, depth=depth, centre=centre, normal=normal)

    def side_areas(self, mesh: Mesh) -> np.ndarray:
        """The whole areas of the cells' sides."""
        found = np.ones(len(self))
        for axis, index in enumerate(self.indices(mesh)):
            own = mesh.areas(axis)[index + (self.side & 1)]
            found *= np.where(self.side >> 1 == axis, own, mesh.measures(axis)[index])
        return found

    @property
    def squareness(self) -> np.ndarray:
        """The cosine between each face's normal and its side's."""
        if self.normal is None:
            return np.ones(len(self))
        return np.abs(self.normal[np.arange(len(self)), self.side >> 1])

    def indices(self, mesh: Mesh) -> list[np.ndarray]:
        """The cells' indices along each axis."""
        found, rest = [], self.cell
        for count in mesh.shape[:-1]:
            above = rest // count
            found.append(rest - above * count)
            rest = above
        return [*found, rest]

    def centres(self, mesh: Mesh) -> list[np.ndarray]:
        if self.centre is not None:
            return list(self.centre.T)
        axis, high = self.side >> 1, self.side & 1
        return [
            np.where(axis == each, mesh.edges[each][index + high], mesh.centres[each][index])
            for each, index in enumerate(self.indices(mesh))
        ]


def joined(parts: list[Faces]) -> Faces:
    names = [name for name, array in vars(parts[0]).items() if array is not None]
    return Faces(**{name: np.concatenate([getattr(each, name) for each in parts]) for name in names})


def strides(mesh: Mesh) -> list[int]:
    return [math.prod(mesh.shape[:axis]) for axis in range(len(mesh.shape))]


def borders(mesh: Mesh, labels: np.ndarray, *, uniform: bool = False) -> Faces:
    """The grid's outer faces, and both sides of every face between unlike labels, sorted by cell.

    `labels` is flat, and need not be searched if it is known to be `uniform`. An axis of symmetry has no
    area, and is no face.
    """
    parts: list[tuple[int, np.ndarray, Any]] = []
    for axis, (count, stride) in enumerate(zip(mesh.shape, strides(mesh), strict=True)):
        first = (np.arange(0, labels.size, stride * count)[:, None] + np.arange(stride)).ravel()
        if mesh.names[axis] != "r" or mesh.edges[axis][0] > 0:
            parts.append((2 * axis, first, OUTSIDE))
        parts.append((2 * axis + 1, first + stride * (count - 1), OUTSIDE))
        if not uniform:
            unlike = np.flatnonzero(labels[stride:] != labels[:-stride])
            unlike = unlike[unlike // stride % count != count - 1]
            parts += [
                (2 * axis, unlike + stride, labels[unlike]),
                (2 * axis + 1, unlike, labels[unlike + stride]),
            ]
    cell, done = np.concatenate([chosen for _, chosen, _ in parts]), 0
    side, beyond = np.empty(len(cell), np.uint8), np.empty(len(cell), np.int32)
    for which, chosen, across in parts:
        side[done : done + len(chosen)], beyond[done : done + len(chosen)] = which, across
        done += len(chosen)
    order = cell.argsort(kind="stable")
    cell = cell[order]
    return Faces(cell, side[order], labels[cell], beyond[order])
