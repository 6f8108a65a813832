"""The one time loop. Like the implicit step, it is compiled whole for 1D and run by Python otherwise."""

import math
from typing import Any

import numpy as np

from calorix.kernels.arrays import Model, record
from calorix.kernels.assembly import Stage
from calorix.kernels.bundle import Bundle
from calorix.kernels.compiling import inline, inner, kernel
from calorix.kernels.control import Watch, allowance, judge, rescale
from calorix.kernels.implicit import sdirk_step, theta_step
from calorix.kernels.line_assembly import measure_line
from calorix.kernels.materials import temperatures_of
from calorix.kernels.phases import advance_phases, largest_jolt
from calorix.kernels.readings import TIME, Log, fill_rows, read_state, set_moment
from calorix.kernels.signals import appoint_laws, next_knot, straight_until

# `theta` is 0 for the SDIRK step. `step` is the next one to try; in a fixed plan it is infinite unless
# Newton's method has needed shorter ones. `known` counts the states since the latest `shock`. Boiling no
# longer magnifies errors once all surfaces are colder than `wetted`. If the march is `loose`, steps may pass
# over rows, which are then interpolated: `stride` is the longest such step, and `row` the next to be filled.
CLOCK = record(
    "stop part turn known current steps refused smooth linear pauses loose row",
    "time step stride longest shock theta tolerance scale worst unseen wetted collapse",
)

# A step that passes over rows aims at this share of the error, which leaves room for the interpolation's.
# It is within a factor of EVEN of the time between the last two readings.
CAUTION, EVEN = 1 / 3, 4.0

FINISHED, PAUSED, DIVERGED, STUCK = range(4)


class Run(Bundle):
    clock: np.ndarray  # one CLOCK
    stops: np.ndarray
    states: np.ndarray  # [2, cell]: the current one and the next, by turns
    heats: np.ndarray  # [(so far, of this step), law]
    taken: np.ndarray  # the ends of the steps of this call; its length is how many may be taken
    samples: np.ndarray  # [pause, cell]: the temperatures of the first of the watched cells
    halts: int  # whether to return at each pause
    watch: Watch
    log: Log


@inline
def _farthest_row(run: Run, model: Model) -> float:
    """The time of the last stop that a step may reach, if all before it only fill rows.

    The readings that those are interpolated from must be evenly spread, and have no kink between them.
    """
    clock, stops, table = run.clock[0], run.stops, run.log.table
    older, last = table[len(table) - 3, TIME], table[len(table) - 2, TIME]
    index, step = clock["stop"], min(clock["stride"], clock["step"], clock["longest"], EVEN * (last - older))
    if last != clock["time"] or not last - older <= EVEN * step:
        return 0.0
    while stops[index]["time"] < last + 2.0 * step and not (stops[index]["pause"] or stops[index]["jump"]):
        index += 1
    if last + step < stops[index]["time"] < last + 2.0 * step:  # two halves are better than a remnant
        step = min(step, 0.6 * (stops[index]["time"] - last))
    reach = min(last + step * (1.0 + 1e-9), next_knot(model.signals, older))
    while index > clock["stop"] and stops[index]["time"] > reach:
        index -= 1
    return stops[index]["time"]


@inline
def _step_end(run: Run, model: Model) -> tuple[float, bool]:
    """Where the next step ends, and whether that is a point of the plan. Times never come from sums."""
    clock = run.clock[0]
    stop, time = run.stops[clock["stop"]], clock["time"]
    target = stop["time"]
    farthest = _farthest_row(run, model) if clock["loose"] and not stop["count"] else 0.0
    if farthest > target:
        return farthest, True
    if stop["count"] > clock["part"] + 1:
        previous = run.stops[clock["stop"] - 1]["time"]
        target = previous + (target - previous) * (clock["part"] + 1) / stop["count"]
    pieces = math.ceil((target - time) / min(clock["step"], clock["longest"]) - 1e-9)
    end = target if pieces <= 1 else time + (target - time) / pieces
    if not stop["count"]:
        end = straight_until(model.signals, time, end)
    return end, end == target


@inline
def _try_step(run: Run, model: Model, stage: Stage, outside: Any, end: float) -> bool:
    clock, surfaces, heats = run.clock[0], model.surfaces, run.heats[1]
    state, new, times = run.states[clock["current"]], run.states[1 - clock["current"]], (clock["time"], end)
    for law in range(heats.size):
        heats[law] = 0.0
    appoint_laws(surfaces.owner, surfaces.covers, surfaces.laws, 0.5 * (times[0] + end))
    if outside is not None:
        outside.loads.during = 0.5 * (times[0] + end)
        if outside.sweeper is not None:
            return outside.sweeper.step(new, heats, state, times)
    if clock["theta"]:
        return theta_step(new, heats, state, model, stage, outside, times, clock["theta"])
    return sdirk_step(new, heats, state, model, stage, outside, times, clock["smooth"] != 0)


@inline
def _weigh(clock: Any, faces: np.ndarray, stop: Any, end: float, error: float, solved: bool) -> bool:
    """Decide whether to keep a step, and set the length of the next."""
    step = end - clock["time"]
    if stop["count"]:
        clock["step"] = 1.5 * clock["step"] if solved else 0.5 * step
        return solved
    allowed = allowance(clock, faces, end, stop["report"])
    factor = rescale(error, allowed, clock["known"])
    if factor < 1.0 or step * factor > clock["step"]:  # a step cut short by a stop says little of the next
        clock["step"] = step * factor
    factor = rescale(error, CAUTION * allowed, clock["known"])
    clock["stride"] = step * factor if factor < 2.0 else max(clock["stride"], step * factor)
    return error <= 1.5 * allowed


@inline
def _reading_is_due(run: Run, time: float) -> bool:
    """At a row, and after every step while the next row is one that no step lands on."""
    clock = run.clock[0]
    stop = run.stops[clock["stop"]]
    if time >= stop["time"] and stop["row"] >= 0:
        return True
    return clock["loose"] != 0 and run.log.table[clock["row"], TIME] < stop["report"]


@inline
def _transform(run: Run, model: Model, stage: Stage, phases: Any, outside: Any, end: float) -> None:
    """Bring the cells' own state up to the end of a step that is kept, and count the heat that this adds."""
    clock = run.clock[0]
    new, step = run.states[1 - clock["current"]], end - clock["time"]
    if outside is None:
        heat = advance_phases(stage.solo, 0, phases, model, new, step)
    else:
        heat = outside.team.run(advance_phases, phases, model, new, step)
    run.heats[1, run.heats.shape[1] - 1] += heat
    judge(run.watch, new, end, clock["turn"] + 1, clock["known"])
    stop = run.stops[clock["stop"]]
    if _reading_is_due(run, end):
        read = run.watch.cells[: run.samples.shape[1] if stop["pause"] and end == stop["time"] else 0]
        clock["unseen"] = max(clock["unseen"], largest_jolt(phases, run.log.terms, read))


@inline
def _read(run: Run, model: Model, stage: Stage, outside: Any, before: float) -> None:
    clock, log = run.clock[0], run.log
    state, time = run.states[clock["current"]], clock["time"]
    set_moment(model, outside, before, time)
    read_state(log, len(log.table) - 1, model, stage, outside, state, run.heats[0], before == time)
    row = clock["row"] if clock["loose"] else run.stops[clock["stop"]]["row"]
    clock["row"], doubt = fill_rows(log, row, time)
    clock["unseen"] = max(clock["unseen"], doubt)


@inline
def _arrive(run: Run, model: Model) -> bool:
    """Move on from a stop to the next. Tells whether to return."""
    clock = run.clock[0]
    stop, state = run.stops[clock["stop"]], run.states[clock["current"]]
    if stop["pause"]:
        temperatures_of(run.samples[clock["pauses"]], run.watch.cells, state, model)
        clock["pauses"] += 1
    if stop["jump"]:
        clock["shock"], clock["known"], clock["smooth"] = clock["time"], 1, 0
        clock["step"] *= 0.125
        run.log.table[len(run.log.table) - 2, TIME] = np.nan  # nothing is interpolated across it
    clock["stop"] += 1
    clock["part"] = 0
    return stop["pause"] != 0 and run.halts != 0


@inner
def march(run: Run, model: Model, stage: Stage, phases: Any, outside: Any) -> tuple[int, int]:
    """Step on until there is something to tell. Returns what, and how many steps were taken."""
    clock, taken = run.clock[0], 0
    while clock["stop"] < run.stops.size:
        stop, start = run.stops[clock["stop"]], clock["time"]
        if start < stop["time"]:
            if taken == run.taken.size:
                return PAUSED, taken
            end, planned = _step_end(run, model)
            solved, error, moved = _try_step(run, model, stage, outside, end), np.inf, np.inf
            if solved:
                new = run.states[1 - clock["current"]]
                error, moved = judge(run.watch, new, end, clock["turn"] + 1, clock["known"])
            if stop["count"] and not math.isfinite(error) and (solved or clock["theta"]):
                return DIVERGED, taken
            if not _weigh(clock, model.surfaces.faces, stop, end, error, solved):
                clock["refused"] += 1
                clock["smooth"] = 0
                if clock["refused"] > 40 or clock["step"] < 1e-14 * start:
                    return STUCK, taken
                continue
            while stop["time"] < end:
                clock["stop"] += 1
                stop = run.stops[clock["stop"]]
            if clock["known"] > 2 and stop["time"] == stop["report"] and end == stop["time"]:
                clock["worst"] = max(clock["worst"], error)
            if phases is not None:
                _transform(run, model, stage, phases, outside, end)
            for law in range(run.heats.shape[1]):
                run.heats[0, law] += run.heats[1, law]
            clock["smooth"] = clock["known"] > 2 and error < 0.25 * moved
            clock["time"], clock["current"], clock["refused"] = end, 1 - clock["current"], 0
            clock["turn"] += 1
            clock["known"] += 1
            clock["steps"] += 1
            clock["part"] += planned
            run.taken[taken] = end
            taken += 1
        if _reading_is_due(run, clock["time"]):
            _read(run, model, stage, outside, start)
        if clock["time"] >= stop["time"] and _arrive(run, model):
            return PAUSED, taken
    return FINISHED, taken


@kernel
def march_alone(run: Run, model: Model, stage: Stage, phases: Any) -> tuple[int, int]:
    measure_line(model, stage)
    return march(run, model, stage, phases, None)
