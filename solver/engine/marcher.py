"""One pass through a run, with one scheme."""

from typing import Any

import numpy as np

from calorix.engine.job import Job, Outside
from calorix.engine.linear import LinearSolver
from calorix.engine.passes import Pass, Unstable
from calorix.engine.plan import Plan
from calorix.engine.sweeper import Sweeper
from calorix.engine.watch import watch_of
from calorix.kernels.arrays import aligned
from calorix.kernels.assembly import NEWTON
from calorix.kernels.control import judge
from calorix.kernels.implicit import settle
from calorix.kernels.laying import clear
from calorix.kernels.march import march, march_alone
from calorix.kernels.readings import set_moment
from calorix.kernels.stepping import CLOCK, DIVERGED, FINISHED, STUCK, Run
from calorix.kernels.surveys import sample_reached

THETA = {"adi": 0.5, "lod": 1.0, "implicit": 0.0}

# Of the tolerance, for each stage. The pass that chooses the steps errs by ROUGHER times more anyway.
NEWTON_SHARE, ROUGHER = 2e-3, 4.0

# Cell-steps between returns to Python, for progress and Ctrl-C.
STINT = 4_000_000


class Marcher:
    def __init__(self, job: Job, scheme: str) -> None:
        self.job, self.scheme, problem = job, scheme, job.problem
        self.states = aligned(2, problem.size)
        self.watch = watch_of(problem, job.gauges.cells)
        line = len(problem.mesh.shape) == 1
        self.solver: LinearSolver | None = None
        sweeper = None
        if line or scheme == "implicit":
            self.solver = LinearSolver(
                problem, job.team, reused=problem.constant and bool(problem.case.time.step)
            )
        else:
            sweeper = Sweeper(problem, job.team, scheme)
        self.outside = Outside(job.team, problem.loads, self.solver, sweeper)
        self.alone = line and not problem.needs_python
        # Whether steps may pass over rows. Python's loads may hide kinks, and each melting cell makes one.
        free = problem.case.time.mode == "transient" and not problem.case.time.step
        self.loose = free and not (problem.needs_python or problem.melts)
        self.overlooks_kinks = scheme == "adi" and any(problem.kinked)
        self.newton = self.solver.stage.newton if self.solver else np.zeros(1, NEWTON)
        self.steps = 0  # of all passes
        self.tolerance = 0.0
        self.wetted, self.collapse = -np.inf, 0.0  # as in the kernel's clock

    def aim(self, tolerance: float) -> None:
        """Have each stage solved well inside the error that the steps may make."""
        self.tolerance, self.newton["accuracy"] = tolerance, NEWTON_SHARE * tolerance
        if self.solver:
            wanted = 1e-3 * tolerance if self.job.problem.linear else np.inf
            self.solver.goal = (wanted, 1e-2, 1e-6 * tolerance)

    def run(
        self,
        plan: Plan,
        words: str,
        *,
        start: np.ndarray | None = None,
        keep: bool,
        local: float = 0.0,
        longest: float = np.inf,
    ) -> Pass:
        """Follow a plan from `start` or the initial state, recording fields if `keep`.

        Where the plan has no steps, they are chosen for a `local` error in kelvin, up to `longest`.
        """
        checkpoints = self.job.checkpoints
        if checkpoints and (saved := checkpoints.replay()):
            return Pass.restored(saved, plan, self.job.gauges)
        run = self._begin(plan, start, local, longest, keep)
        try:
            ends = self._follow(run, plan, words, keep)
        except Unstable as error:
            if checkpoints:
                checkpoints.finished({"failure": np.array(str(error))})
            raise
        clock = run.clock[0]
        end = np.empty(0) if start is None else self.states[clock["current"]].copy()
        if keep:
            self._note_extremes(run.samples[-1], spare=self.states[1 - clock["current"]])
        plan = plan.through(np.concatenate(ends)) if local else plan
        steps = int(clock["steps"]) - plan.hidden
        done = Pass(plan, run.log, run.samples, steps, float(clock["worst"]), float(clock["unseen"]), end)
        if checkpoints:
            checkpoints.finished(done.arrays())
        return done

    def _follow(self, run: Run, plan: Plan, words: str, keep: bool) -> list[np.ndarray]:
        """March to the end. Returns the ends of the steps that were chosen on the way."""
        job, clock, checkpoints = self.job, run.clock[0], self.job.checkpoints
        ends, status = [np.empty(0)], -1

        def save(snapshots: int) -> None:
            assert checkpoints is not None
            progress = {"ends": np.concatenate(ends), "steps": np.array(self.steps)}
            progress["reached"] = job.gauges.reached  # whatever the count of threads
            checkpoints.save(self._live_arrays(run) | progress, snapshots)

        if checkpoints and (saved := checkpoints.restore(self._live_arrays(run))):
            ends, self.steps = [saved["ends"]], int(saved["steps"])
            clock["current"], job.gauges.extremes[:] = 0, saved["reached"]
            self.newton["factored"] = -1.0
            save(job.recorder.snapshot_count)
            checkpoints.clear_earlier()
        elif keep:
            job.gauges.forget()
            if checkpoints and checkpoints.exists:  # it counts on the snapshots that are about to go
                save(0)
            job.rewind()
        while status != FINISHED:
            pauses = int(clock["pauses"])
            status, taken = self._march(run)
            self.steps += taken
            if status in (DIVERGED, STUCK):
                raise Unstable(self._failure(status, float(clock["time"])))
            if clock["tolerance"]:
                ends.append(run.taken[:taken].copy())
            if keep and plan.snapshots:
                self._record(run, plan, slice(pauses, int(clock["pauses"])))
            if checkpoints and checkpoints.due:
                save(job.recorder.snapshot_count)
            job.progress(float(clock["time"]) / job.problem.book.duration, words)
        return ends

    def _record(self, run: Run, plan: Plan, pauses: slice) -> None:
        """Take the snapshots of the pauses that have just been passed."""
        times, current = plan.snapshots[pauses], run.clock[0]["current"]
        if times and run.halts:
            self.job.snapshot(times[0], self.states[current], self.states[1 - current])
        elif times:
            self.job.snapshots_from(times, run.samples[pauses][: len(times)])

    def _march(self, run: Run) -> tuple[int, int]:
        problem = self.job.problem
        stage: Any = self.solver and self.solver.stage  # ADI's sweeps need none
        phases = problem.phases and problem.phases.arrays
        if self.alone:
            return march_alone(run, problem.model, stage, phases)
        return march(run, problem.model, stage, phases, self.outside)

    def _live_arrays(self, run: Run) -> dict[str, np.ndarray]:
        """All that a pass changes and reads again. The spare state holds nothing, and is left out."""
        problem, watch = self.job.problem, self.watch
        model, faces = problem.model, problem.model.surfaces.faces
        live = {"clock": run.clock, "heats": run.heats, "newton": self.newton, "samples": run.samples}
        live |= {"log": run.log.table}
        live |= {"watch.values": watch.values, "watch.times": watch.times, "watch.reached": watch.reached}
        live |= {"state": self.states[run.clock[0]["current"]]}
        live |= {"surface": faces["temperature"], "flow": faces["flow"]}
        if self.solver:
            live["trend"] = self.solver.stage.trend
        if problem.phases:
            live |= {"cells": problem.phases.arrays.cells, "ratio": problem.phases.arrays.ratio}
            live |= {
                "source": model.source,
                "power": model.power,
                "scale": model.lattice.scale,
                "reach": faces["reach"],
            }
        return live

    def _begin(self, plan: Plan, start: np.ndarray | None, local: float, longest: float, keep: bool) -> Run:
        problem, gauges = self.job.problem, self.job.gauges
        self.newton[0]["accuracy"] = NEWTON_SHARE * self.tolerance * (ROUGHER if local else 1.0)
        self._reset(start)
        clock = np.zeros(1, CLOCK)
        now = clock[0]
        now["theta"], now["tolerance"], now["scale"] = THETA[self.scheme], local, problem.span.scale
        now["linear"], now["loose"] = problem.linear, self.loose
        now["wetted"], now["collapse"] = self.wetted, self.collapse
        # The jump at time 0 cuts this to an eighth.
        first = min(4 * problem.cell_time, plan.stops[1]["time"], longest)
        now["step"], now["longest"] = first if local else np.inf, min(longest, problem.book.duration)
        stint = STINT // problem.size // (10 if self.scheme == "implicit" else 1)
        # Where every cell is watched, a sample is as good as a snapshot, and the march need not wait for it.
        halts = keep and bool(plan.snapshots) and (bool(problem.phases) or not gauges.whole)
        return Run(
            clock,
            plan.stops,
            self.states,
            heats=np.zeros((2, len(problem.model.surfaces.laws) + 1)),
            taken=np.empty(min(max(stint, 1), 4096)),
            samples=np.zeros((plan.pauses, len(gauges.cells))),
            halts=halts,
            watch=self.watch,
            log=gauges.log(plan.times),
        )

    def _reset(self, start: np.ndarray | None) -> None:
        problem, state = self.job.problem, self.states[0]
        if start is None:
            self.job.team.run(clear, state)
            problem.start(state)
        else:
            state[:] = start
        if problem.phases:
            problem.phases.reset(state)
        if not problem.linear:  # each pass must pick the same branch of a boiling curve
            faces = problem.model.surfaces.faces
            faces["temperature"], faces["flow"] = self.job.gauges.at(faces["cell"].copy(), state), 0.0
        if any(not zone.heat_capacity for zone in problem.case.zones.values()):
            self._balance_zones()
        self.newton[0]["contraction"] = 1.0
        judge(self.watch, state, 0.0, 0, 0)

    def _balance_zones(self) -> None:
        """A zone with no heat capacity starts in balance with its surroundings, whatever was given."""
        problem, state = self.job.problem, self.states[0]
        assert self.solver is not None
        self.solver.stage.base[:] = self.states[1] = state
        set_moment(problem.model, self.outside, 0.0, 0.0)
        settle(problem.model, self.solver.stage, self.outside, self.states[1], 1e9 / problem.cell_time)
        massless = problem.box.end + np.flatnonzero(problem.model.zones["capacity"] == 0)
        state[massless] = self.states[1][massless]

    def _note_extremes(self, last: np.ndarray, spare: np.ndarray) -> None:
        gauges, found = self.job.gauges, np.empty((3, len(last)))
        found[2] = last
        sample_reached(found, self.watch, spare, self.job.problem.model)
        gauges.note(found)

    def _failure(self, status: int, time: float) -> str:
        if self.scheme != "implicit":
            return (
                f'Scheme "{self.scheme}" went unstable after {time:g} s: temperatures left the range '
                'that the case allows. Use scheme = "auto" or "implicit", or a much shorter step.'
            )
        if status == DIVERGED:
            return (
                f"After {time:g} s a step overshot the temperatures that the case allows. "
                'Use a shorter step, or scheme = "auto", which finds one.'
            )
        return (
            f"The solver did not converge at {time:g} s, however short the step: the residual is "
            f"{self.newton[0]['residual']:.3g} K. Smooth any very sharp step in a property or a film, "
            "or refine the grid at the surface."
        )
