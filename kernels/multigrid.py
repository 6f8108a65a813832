"""Conjugate gradients, with a multigrid V-cycle as the preconditioner."""

import numpy as np

from calorix.kernels.arrays import Box
from calorix.kernels.compiling import inline
from calorix.kernels.matrix import Matrix, level_box, product
from calorix.kernels.rows import peak, total
from calorix.kernels.simd import LANES, largest, load, spread, store
from calorix.kernels.team import SIZE, barrier, chunk_count, share, team_kernel
from calorix.kernels.v_cycle import Cycle, v_cycle


@inline
def _chunk_cells(box: Box, chunk: int, chunks: int) -> range:
    """A share of the finest level's vectors. Padding is zero, and adds nothing to a sum."""
    first, last = share(box.plane * box.nz // LANES, chunk, chunks)
    return range(box.origin + first * LANES, box.origin + last * LANES, LANES)


@inline
def _sum(sums: np.ndarray, quantity: int, chunks: int) -> float:
    result = 0.0
    for chunk in range(chunks):
        result += sums[quantity, chunk]
    return result


@team_kernel
def multiply(team: np.ndarray, rank: int, out: np.ndarray, matrix: Matrix, x: np.ndarray) -> None:
    box = level_box(matrix, 0)
    for cell in _chunk_cells(box, rank, team[SIZE]):
        store(out, cell, product(matrix.conductance, matrix.sink, x, box, cell))
    barrier(team)


@team_kernel
def conjugate_gradients(
    team: np.ndarray,
    rank: int,
    out: np.ndarray,
    matrix: Matrix,
    cycle: Cycle,
    goal: tuple[float, float, float],
    limit: int,
) -> tuple[int, float]:
    """Solve for `matrix.rhs`, which becomes the residual. Returns the iterations and the error left.

    The preconditioned residual stands for the error, in kelvin. It must fall under goal[0] and by the
    factor goal[1], or else under goal[2]. The iterations are negative if it did not.
    """
    box, conductance, sink = level_box(matrix, 0), matrix.conductance, matrix.sink
    residual, smoothed, direction, sums = matrix.rhs, cycle.guess, cycle.direction, cycle.sums
    chunks = chunk_count(box.plane * box.nz // LANES)
    first, last = share(chunks, rank, team[SIZE])
    for chunk in range(first, last):
        for cell in _chunk_cells(box, chunk, chunks):
            store(out, cell, spread(0.0))
            store(smoothed, cell, spread(0.0))
            store(direction, cell, spread(0.0))
    wanted, previous, error, count = 0.0, np.inf, 0.0, -limit
    for iteration in range(1, limit + 1):
        barrier(team)
        v_cycle(team, rank, matrix, cycle)
        for chunk in range(first, last):
            overlap, size = spread(0.0), spread(0.0)
            for cell in _chunk_cells(box, chunk, chunks):
                overlap += load(residual, cell) * load(smoothed, cell)
                size = largest(size, load(smoothed, cell))
            sums[0, chunk], sums[1, chunk] = total(overlap), peak(size)
        barrier(team)
        energy, error = _sum(sums, 0, chunks), 0.0
        for chunk in range(chunks):
            error = max(error, sums[1, chunk])
        if iteration == 1:
            wanted = max(min(goal[0], goal[1] * error), goal[2])
        if not energy > 0.0:
            count = iteration if energy == 0.0 else -iteration
            break
        for chunk in range(first, last):
            for cell in _chunk_cells(box, chunk, chunks):
                store(direction, cell, load(smoothed, cell) + load(direction, cell) * (energy / previous))
        barrier(team)
        for chunk in range(first, last):  # `smoothed` is free until the next cycle: it takes the product
            overlap = spread(0.0)
            for cell in _chunk_cells(box, chunk, chunks):
                pushed = product(conductance, sink, direction, box, cell)
                store(smoothed, cell, pushed)
                overlap += pushed * load(direction, cell)
            sums[2, chunk] = total(overlap)
        barrier(team)
        length, previous = energy / _sum(sums, 2, chunks), energy
        for chunk in range(first, last):
            for cell in _chunk_cells(box, chunk, chunks):
                store(out, cell, load(out, cell) + load(direction, cell) * length)
                store(residual, cell, load(residual, cell) - load(smoothed, cell) * length)
                store(smoothed, cell, spread(0.0))
        if error <= wanted or not length > 0.0:
            count = iteration if length > 0.0 else -iteration
            break
    barrier(team)
    return count, error


@team_kernel
def balance(team: np.ndarray, rank: int, out: np.ndarray, matrix: Matrix, cycle: Cycle) -> None:
    """Shift an answer so that its residuals sum to zero: however rough, it then conserves energy."""
    box, sums = level_box(matrix, 0), cycle.sums
    chunks = chunk_count(box.plane * box.nz // LANES)
    first, last = share(chunks, rank, team[SIZE])
    for chunk in range(first, last):
        excess, capacity = spread(0.0), spread(0.0)
        for cell in _chunk_cells(box, chunk, chunks):
            excess += load(matrix.rhs, cell)
            capacity += load(matrix.sink, cell)
        sums[0, chunk], sums[1, chunk] = total(excess), total(capacity)
    barrier(team)
    shift = _sum(sums, 0, chunks) / _sum(sums, 1, chunks)
    for cell in _chunk_cells(box, rank, team[SIZE]):
        store(out, cell, load(out, cell) + shift)
    barrier(team)
