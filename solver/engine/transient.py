"""From an initial state to the end, with the time error measured and not guessed.

Control of each step's local error cannot bound the error of a reported temperature: a boiling curve
amplifies it, diffusion erases it, and ADI's splitting hides from it. So local control only shapes the
steps, in a rough first pass. They are then divided, and the difference between passes is the error.
"""

from dataclasses import replace
from itertools import compress

import numpy as np

from calorix.engine.accuracy import (
    Ladder,
    Verdict,
    difference,
    longest_step,
    verdict,
    weigh_flows,
)
from calorix.engine.boiling import SAFE_STEEPNESS, branches
from calorix.engine.choice import Choice
from calorix.engine.job import Answer, Job
from calorix.engine.marcher import Marcher
from calorix.engine.passes import Pass, Unstable
from calorix.engine.plan import Plan, plan_of
from calorix.engine.problem import Problem

# The first pass's local error, over the tolerance. A lone surface that boils magnifies it a hundredfold.
ROUGH, ROUGH_BOILING = 2.0, 0.02
RESHAPE_BEYOND = 6.0

# With no tolerance, each stage is solved as if it were this share of the temperature range. Newton's
# method ends far inside its aim, and so can do with a looser one than a lone linear solve.
UNCHECKED_LINEAR, UNCHECKED_NEWTON = 1e-5, 1e-4

# How finely the first pass's steps may be divided before the scheme is given up.
MOST_DIVISION = {"adi": 2000, "lod": 20_000, "implicit": 2000}
MOST_DIVISION_ON_AUTO = 24

# A first step is taken in at most this many parts. The implicit scheme damps a shock by itself.
MOST_PARTS = {"adi": 30, "lod": 0, "implicit": 6}

# Where phases change, the step before a reading is halved this often, or to this share of a cell's time.
MELTING_TAPER, STEEL_TAPER, FINEST_TAPER = 3, 1, 1 / 16

UNISON = "a whole surface passes each kink of its film curve at once"


def solve_transient(job: Job, choice: Choice) -> Answer:
    if choice.scheme == "adi" and _boils_in_unison(job.problem):
        if choice.automatic:
            choice = Choice("implicit", UNISON, automatic=True)
        elif job.problem.case.time.tolerance or not job.problem.case.time.step:
            warning = f'Scheme "adi" can miss the tolerance where {UNISON}. Compare with scheme = "auto".'
            choice = replace(choice, warnings=(*choice.warnings, warning))
    try:
        return _solve(job, choice)
    except Unstable:
        if not choice.automatic or choice.scheme == "implicit":
            raise
    return _solve(job, Choice("implicit", "ADI was tried, and did not reach the tolerance", automatic=True))


def _boils_in_unison(problem: Problem) -> bool:
    """Then ADI's chance errors at the kinks do not average out, and could fool the check."""
    kinked = compress(problem.geometry.shown, problem.kinked)
    sides = problem.geometry.surface.side
    counts = [np.bincount(sides[shown]).tolist() for shown in kinked]
    return len({side >> 1 for each in counts for side, count in enumerate(each) if count}) == 1


def _solve(job: Job, choice: Choice) -> Answer:
    time, marcher, plan = job.problem.case.time, Marcher(job, choice.scheme), plan_of(job.problem)
    reason, warnings = choice.reason, list(choice.warnings)
    if time.step and not time.tolerance and not choice.automatic:
        aim_unchecked(marcher)
        done, found = marcher.run(fixed(marcher, plan.stepped(time.step)), "Solving", keep=True), None
        warnings += unchecked_warnings(job, done)
    else:
        marcher.aim(job.tolerance(job.problem.span.scale))
        tried = _try_step(marcher, plan.stepped(time.step)) if time.step else None
        if time.step and not tried:
            reason += f"; steps of {time.step:g} s were too long for the tolerance, and were shortened"
        most = (
            MOST_DIVISION_ON_AUTO
            if choice.automatic and choice.scheme == "adi"
            else MOST_DIVISION[choice.scheme]
        )
        done, found = tried or _adapt(marcher, plan, most)
        if not found.passed:
            warnings.append(f"The tolerance was not reached: the time error is about {found.error:.2g} K.")
    return Answer(done.log, summary_of(marcher, done, found, reason), warnings)


def summary_of(marcher: Marcher, done: Pass, found: Verdict | None, reason: str) -> dict[str, object]:
    summary: dict[str, object] = {
        "steps": done.steps,
        "scheme": marcher.scheme,
        "scheme_reason": reason,
        "tolerance": found and found.tolerance,
        "time_error": found and found.error,
        "steps_in_all_passes": marcher.steps,
    }
    if iterations := int(marcher.newton[0]["iterations"]):
        summary["iterations"] = iterations
    return summary


def aim_unchecked(marcher: Marcher) -> None:
    problem = marcher.job.problem
    marcher.aim((UNCHECKED_LINEAR if problem.linear else UNCHECKED_NEWTON) * problem.span.scale)


def fixed(marcher: Marcher, plan: Plan) -> Plan:
    return plan.eased(1 / marcher.job.problem.cell_time, MOST_PARTS[marcher.scheme])


def _refined(marcher: Marcher, plan: Plan) -> Plan:
    """With shorter steps wherever two passes would otherwise err alike.

    ADI overlooks a film's kink until the step has ended, and only the steps after it show that.
    A cell that has just changed phase needs a while to fall into line with its neighbours, but any long
    step puts it there at once, which matters if it is read just then.
    """
    problem = marcher.job.problem
    plan = plan.graded() if marcher.overlooks_kinks else plan
    most = MELTING_TAPER if problem.melts else STEEL_TAPER if problem.phases else 0
    return plan.tapered(1 / (FINEST_TAPER * problem.cell_time), most) if most else plan


def rough_pass(marcher: Marcher, plan: Plan, share: float = ROUGH, start: np.ndarray | None = None) -> Pass:
    problem = marcher.job.problem
    longest = min(2 * (problem.case.time.step or problem.book.duration), longest_step(problem))
    local = share * marcher.job.tolerance(problem.span.scale)
    return marcher.run(plan, "Choosing steps", keep=False, local=local, longest=longest, start=start)


def unchecked_warnings(job: Job, done: Pass) -> list[str]:
    spread = float(done.samples.max() - done.samples.min())
    if done.roughness <= 0.01 * max(spread, min(job.problem.span.scale, 1e3 * spread)) and done.steps > 3:
        return []
    size = f": one step alone adds about {done.roughness:.2g} K" if done.steps > 3 else ""
    return [
        f"The step is long for this case{size}. A named scheme takes `step` as it is. "
        'Add a `tolerance`, or use scheme = "auto", to have the error checked.'
    ]


def _try_step(marcher: Marcher, plan: Plan) -> tuple[Pass, Verdict] | None:
    """The user's own steps, if they meet the tolerance."""
    problem = marcher.job.problem
    if (problem.case.time.step or 0) > longest_step(problem) and not problem.needs_python:
        return None
    coarser, plan = plan.coarser(), fixed(marcher, plan)
    try:
        done = marcher.run(_refined(marcher, plan), "Solving", keep=True)
        second = fixed(marcher, coarser) if coarser else plan.finer(2)
        other = marcher.run(second, "Checking the time error", keep=False)
    except Unstable:
        return None
    found = verdict(marcher, difference(other, done), 2 if coarser else 0.5)
    return (done, found) if found.passed else None


def _expect_boiling(marcher: Marcher) -> tuple[float, float]:
    """The first pass's share of the tolerance, and the steepness of the worst falling branch."""
    problem = marcher.job.problem
    boiling = branches(problem, *problem.span.likely).values()
    steepest = max((each.steepness for each in boiling), default=0.0)
    if not boiling or len(problem.mesh.shape) > 1:
        return ROUGH, steepest
    foot = min(each.foot for each in boiling) - problem.span.datum
    marcher.wetted = foot if foot < 0 else -np.inf  # a surface that starts beneath has yet to boil
    marcher.collapse = min(max(each.top for each in boiling) - problem.span.datum, 0.0)
    return ROUGH_BOILING, steepest


def _divided(ladder: Ladder, plan: Plan, steps: Plan, factor: int) -> tuple[Pass, Plan]:
    """A pass with each of `steps` divided. They come back with a stop at any row that proved to need one.

    Landing on the few rows around a kink costs far less than shortening every step.
    """
    marcher, words = ladder.marcher, "Solving" if len(ladder.factors) == 1 else "Solving with shorter steps"
    weigh_flows(marcher, ladder.last)
    done = marcher.run(_refined(marcher, steps.finer(factor)), words, keep=True)
    if done.log.doubts.max() <= marcher.tolerance:
        return done, steps
    doubted = done.log.times[done.log.doubts > 0.5 * marcher.tolerance]
    steps = plan.through(np.union1d(steps.stops["time"][1:], doubted))
    ladder.last.forget_around(doubted)
    return marcher.run(_refined(marcher, steps.finer(factor)), words, keep=True), steps


def _adapt(marcher: Marcher, plan: Plan, most: int) -> tuple[Pass, Verdict]:
    share, steepest = _expect_boiling(marcher)
    rough = rough_pass(marcher, plan, share)
    ladder, steps = Ladder(marcher, rough), rough.plan
    while True:
        factor = ladder.next_factor()
        done, steps = _divided(ladder, plan, steps, factor)
        found = ladder.climb(factor, done)
        # A surface that leaps has no smooth history to converge to. The user is told of both faults.
        if found.passed or (steepest > SAFE_STEEPNESS and factor > 2):
            return done, found
        if factor >= most:
            raise Unstable(
                f"With {done.steps:,} steps the time error is still about {found.error:.2g} K, or the heat "
                f"flows have not settled, and the tolerance is {found.tolerance:.2g} K. Loosen it, or use "
                'scheme = "implicit".'
            )
        marcher.aim(found.tolerance)
        if factor == 2 and found.excess > RESHAPE_BEYOND and share > 1e-3 and steepest <= SAFE_STEEPNESS:
            # Steps chosen afresh go where the error is made; dividing would shorten the idle ones too.
            share /= min((2 * found.excess) ** 1.5, 100.0)
            rough = rough_pass(marcher, plan, share)
            ladder, steps = Ladder(marcher, rough), rough.plan
