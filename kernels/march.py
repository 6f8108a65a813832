"""The one time loop. Like the implicit step, it is compiled whole for 1D and run by Python otherwise."""

from typing import Any

import numpy as np

from calorix.kernels.arrays import Model
from calorix.kernels.assembly import Stage
from calorix.kernels.compiling import inline, inner, kernel
from calorix.kernels.control import judge
from calorix.kernels.implicit import sdirk_step, theta_step
from calorix.kernels.line_assembly import measure_line
from calorix.kernels.materials import temperatures_of
from calorix.kernels.phases import advance_phases, largest_jolt
from calorix.kernels.readings import TIME, fill_rows, read_state, set_moment
from calorix.kernels.stepping import (
    FINISHED,
    KEPT,
    PAUSED,
    REFUSED,
    Run,
    close_step,
    open_step,
    reading_is_due,
    weigh_step,
)


@inline
def _try_step(run: Run, model: Model, stage: Stage, outside: Any, end: float) -> bool:
    clock, heats = run.clock[0], run.heats[1]
    current, times = clock["current"], (clock["time"], end)
    state, new = run.states[current], run.states[1 - current]
    if outside is not None:
        outside.loads.during = 0.5 * (times[0] + end)
        if outside.sweeper is not None:
            return outside.sweeper.step(new, heats, state, times)
    if clock["theta"]:
        return theta_step(new, heats, state, model, stage, outside, times, clock["theta"])
    return sdirk_step(new, heats, state, model, stage, outside, times, clock["smooth"] != 0)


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
    if reading_is_due(run, end):
        read = run.watch.cells[: run.samples.shape[1] if stop["pause"] and end == stop["time"] else 0]
        clock["unseen"] = max(clock["unseen"], largest_jolt(phases, run.log.terms, read))


@inline
def _read(run: Run, model: Model, stage: Stage, outside: Any, before: float) -> None:
    clock, log = run.clock[0], run.log
    state, time = run.states[clock["current"]], clock["time"]
    set_moment(model, outside, before, time)
    read_state(log, len(log.table) - 1, model, stage, outside, state, run.heats[0], before == time)
    row = clock["row"] if clock["loose"] else run.stops[clock["stop"]]["row"]
    clock["row"], doubt = fill_rows(log, model.signals, row, time)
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
        start = clock["time"]
        if start < run.stops[clock["stop"]]["time"]:
            if taken == run.taken.size:
                return PAUSED, taken
            end = open_step(run, model)
            status = weigh_step(run, model, end, bool(_try_step(run, model, stage, outside, end)))
            if status == REFUSED:
                continue
            if status != KEPT:
                return status, taken
            if phases is not None:
                _transform(run, model, stage, phases, outside, end)
            close_step(run, end)
            run.taken[taken] = end
            taken += 1
        if reading_is_due(run, clock["time"]):
            _read(run, model, stage, outside, start)
        if clock["time"] >= run.stops[clock["stop"]]["time"] and _arrive(run, model):
            return PAUSED, taken
    return FINISHED, taken


@kernel
def march_alone(run: Run, model: Model, stage: Stage, phases: Any) -> tuple[int, int]:
    measure_line(model, stage)
    return march(run, model, stage, phases, None)
