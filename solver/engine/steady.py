"""The steady state, by Newton's method."""

import math

import numpy as np

from calorix.engine.anchors import require_anchors
from calorix.engine.boiling import HOTTEST_BOILING, branches
from calorix.engine.choice import Choice
from calorix.engine.job import Answer, Job, Outside
from calorix.engine.linear import LinearSolver, dot
from calorix.errors import SolverError
from calorix.kernels.arrays import Model, aligned
from calorix.kernels.assembly import Stage
from calorix.kernels.implicit import iterate, settle
from calorix.kernels.readings import read_state, set_moment

MOST_ITERATIONS = 80
ACCURACY = 1e-9  # of the temperature range


def solve_steady(job: Job, choice: Choice) -> Answer:
    problem, model = job.problem, job.problem.model
    require_anchors(problem)
    solver = LinearSolver(problem, job.team, reused=False, marching=not problem.linear)
    outside, state = Outside(job.team, problem.loads, solver), aligned(problem.size)
    set_moment(model, outside, 0.0, 0.0)
    problem.loads.in_cells(0, 0.0)
    if not problem.linear:
        problem.start(state)
    find_steady(job, model, outside, state, problem.linear)

    log = job.gauges.log(np.zeros(1))
    read_state(log, 0, model, solver.stage, outside, state, log.heats[0], False)
    log.heats[0], log.enthalpy[0] = np.append(log.flows[0], model.power[0]), 0.0
    # Heat that enters and leaves by one boundary has moved, too.
    faces = model.surfaces.faces
    # Where none moves, round-off must not be measured against itself.
    outer = faces["law"] >= 0
    conductance = dot(np.abs(faces["own"][outer]), model.regions["conductivity"][faces["region"][outer]])
    log.enthalpy[0, 1] = max(np.abs(faces["flow"][outer]).sum(), 1e-6 * problem.span.scale * conductance)
    if problem.case.output.fields not in (0, ()):
        job.snapshot(0.0, state, solver.stage.change)
    job.gauges.note(job.gauges.sample(state)[None])
    newton = solver.stage.newton[0]
    summary = {
        "steps": 0,
        "scheme": choice.scheme,
        "scheme_reason": choice.reason,
        "tolerance": None,
        "time_error": None,
    }
    summary |= {"iterations": int(newton["iterations"])} if newton["iterations"] else {}
    return Answer(log, summary)


def find_steady(job: Job, model: Model, outside: Outside, state: np.ndarray, linear: bool) -> None:
    """Solve in place, under the loads that are in place."""
    solver = outside.solver
    assert solver is not None
    stage = solver.stage
    stage.newton["linear"], stage.newton["constant"] = linear, False
    solver.goal = (np.inf, 1e-9 if linear else 1e-3, 0.0)
    guess = None if linear else state.copy()
    # Newton's method alone could leap to another branch of a boiling curve than the start leads to.
    boils = bool(branches(job.problem, job.problem.span.likely[0], HOTTEST_BOILING))
    if not boils and _newton(job, model, stage, outside, state):
        return
    if guess is not None:
        state[:] = guess
        if _creep(job, model, stage, outside, state) and _newton(job, model, stage, outside, state):
            return
    raise SolverError(
        f"No steady state was found: the residual is still {stage.newton[0]['residual']:.3g} K. There may "
        "be none, as when a flux exceeds what a boiling curve can carry. Give an initial temperature near "
        "the state that you expect, or run the case as a transient."
    )


def _newton(job: Job, model: Model, stage: Stage, outside: Outside, state: np.ndarray) -> bool:
    newton, part, sizes = stage.newton[0], 1.0, [np.inf, np.inf]
    for count in range(MOST_ITERATIONS):
        job.progress(1 - 0.7**count, "Solving")
        newton["residual"] = size = iterate(model, stage, outside, state, 0.0, part)
        if not math.isfinite(size):
            return False
        if newton["linear"]:
            return True
        reach = max(float(np.abs(job.gauges.sample(state, model)).max()), 1e-6)
        if size <= ACCURACY * reach or (size <= 1e3 * ACCURACY * reach and size > 0.9 * sizes[-1]):
            return True  # in the second case, round-off has been reached
        # Where corrections stop shrinking, the iterates are leaping to and fro across a kink.
        part = max(0.5 * part, 0.1) if size > 0.9 * sizes[-2] else min(1.5 * part, 1.0)
        sizes.append(size)
    return False


def _creep(job: Job, model: Model, stage: Stage, outside: Outside, state: np.ndarray) -> bool:
    """Follow a made-up transient in ever longer steps, which leads to a stable state if there is one."""
    problem = job.problem
    stage.newton["contraction"], stage.newton["accuracy"] = 1.0, 1e-4 * problem.span.scale
    step = problem.cell_time
    longest = 1e6 * step * (max(float(np.ptp(edges)) for edges in problem.mesh.edges) / problem.thinnest) ** 2
    for _ in range(300):
        stage.base[:] = state
        if settle(model, stage, outside, state, 1 / step):
            step *= 2
        else:
            state[:], step = stage.base, 0.25 * step
        if step > longest:
            return True
    return False
