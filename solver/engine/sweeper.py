"""ADI and LOD steps in 2D and 3D."""

import numpy as np

from calorix.engine.lean import lean_of
from calorix.engine.problem import Problem
from calorix.kernels.adi import STRIP, Sweeps, adi_step, note_flows, tile_count
from calorix.kernels.arrays import aligned
from calorix.kernels.face_vectors import solve_faces_in_vectors
from calorix.kernels.faces import add_flows
from calorix.kernels.lean import lean_step
from calorix.kernels.signals import sample_signals
from calorix.kernels.team import Team
from calorix.kernels.thomas import PATCH

# Doubles in a tile. Long rows stream better from memory, which outweighs spilling from the nearer caches.
TILE = 65_536


class Sweeper:
    def __init__(self, problem: Problem, team: Team, scheme: str) -> None:
        self.model, self.loads, self.team, self.scheme = problem.model, problem.loads, team, scheme
        self.lean = lean_of(problem, team.size) if scheme == "adi" else None
        self.sweeps = None if self.lean else _sweeps(problem, team.size)
        self.dimensions = len(problem.mesh.shape)
        self.varying = bool(problem.loads.face_loads) or any(each.varies for each in problem.book.signals)

    def step(self, new: np.ndarray, heats: np.ndarray, state: np.ndarray, times: tuple[float, float]) -> bool:
        if self.scheme == "adi":
            self._douglas(new, heats, state, *times)
        else:
            self._fractional(new, heats, state, *times)
        heats[-1] += (times[1] - times[0]) * self.model.power[0]
        return True

    def _douglas(
        self, new: np.ndarray, heats: np.ndarray, state: np.ndarray, start: float, end: float
    ) -> None:
        model, run, step = self.model, self.team.run, float(end - start)
        if self.varying:
            sample_signals(model.signals, 0, start, end, start, 0.0)
            sample_signals(model.signals, 1, start, end, end, 0.5)
            self.loads.on_faces(0, start)
            self.loads.on_faces(1, end)
        self.loads.in_cells(1, start + 0.5 * step)
        if self.lean:
            run(lean_step, new, heats, state, model, self.lean, step, 1 + self.varying)
            return
        for moment in range(1 + self.varying):
            run(solve_faces_in_vectors, model, state, moment)
            if self.varying:
                run(note_flows, model.surfaces.faces, moment == 1)
        run(adi_step, new, state, model, self.sweeps, (step, step, step, step), 0.5)
        run(add_flows, heats, model.surfaces, step)

    def _fractional(
        self, new: np.ndarray, heats: np.ndarray, state: np.ndarray, start: float, end: float
    ) -> None:
        """A backward-Euler step along each axis in turn. The sources go with the first."""
        model, run, step = self.model, self.team.run, float(end - start)
        sample_signals(model.signals, 0, start, end, end, 1.0)
        self.loads.on_faces(0, end)
        self.loads.in_cells(0, end)
        for axis in range(self.dimensions):
            spans = tuple(step * (axis == each) for each in (0, 1, 2, 0))
            before = new.copy() if axis else state
            run(solve_faces_in_vectors, model, before, 0)
            run(adi_step, new, before, model, self.sweeps, spans, 1.0)
            run(add_flows, heats, model.surfaces, step)


def _sweeps(problem: Problem, threads: int) -> Sweeps:
    box, dimensions = problem.box, len(problem.mesh.shape)
    longest = max(box.ny, box.nz)
    width = min(max(TILE // longest // 8 * 8, 32), 512)
    across = box.pitch * (box.ny if dimensions == 3 else 1)
    width = min(width, max(across // (32 * threads) * 8, 32))  # every thread needs several tiles
    fields = 3 if any(each.orthotropic for each in problem.materials) else 1
    inertia = aligned(fields * box.end)
    inertia.fill(1.0)
    patches, starts = _patches(problem, width)
    return Sweeps(
        dimensions=dimensions,
        width=width,
        patches=patches,
        starts=starts,
        potential=aligned(fields * box.end),
        inertia=inertia,
        turned=aligned(threads, 3, box.pitch * STRIP),
        work=aligned(threads, max((2 * box.nx + 5) * STRIP, (2 * longest + 5) * width)),
    )


def _patches(problem: Problem, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Each face's batch, its position along the lines, and its lane."""
    box, listed = problem.box, problem.skin.listed
    batches = [
        box.nz * tile_count(box, 0, width),
        box.nz * tile_count(box, 1, width),
        tile_count(box, 2, width),
    ]
    patches, starts, done = np.zeros(len(listed), PATCH), np.zeros((3, max(batches) + 1), np.int64), 0
    for axis in range(len(problem.mesh.shape)):
        faces = np.flatnonzero(listed.side >> 1 == axis)
        i, j, k = [*listed[faces].indices(problem.mesh), np.zeros_like(faces)][:3]
        position, across, lanes = ((i, j, STRIP), (j, i, width), (k, j * box.pitch + i, width))[axis]
        tile = across // lanes
        batch = tile + (k * tile_count(box, axis, width) if axis < 2 else 0)
        order = np.argsort(batch * box[axis] + position, kind="stable")
        mine = patches[done : done + len(faces)]
        mine["face"], mine["position"], mine["lane"] = (
            faces[order],
            position[order],
            (across - tile * lanes)[order],
        )
        starts[axis] = done + np.searchsorted(batch[order], np.arange(starts.shape[1]))
        done += len(faces)
    return patches, starts
