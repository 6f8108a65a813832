"""When to read results, and the steps that lead there."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calorix.engine.problem import Problem
from calorix.kernels.march import STOP

DEFAULT_ROWS = 50
DEFAULT_SNAPSHOTS = 20
MOST_ROWS = 10_000_000
MOST_STEPS = 1e9

# Times this close, as a share of the run, are one.
SAME_TIME = 1e-12


@dataclass(frozen=True)
class Plan:
    """The stops of one pass through the run. The first is time 0."""

    stops: np.ndarray
    times: np.ndarray  # of the log's rows; the stops may leave some out
    snapshots: frozenset[float]  # the pauses at which a field is kept; the others only check the error
    hidden: int = 0  # steps that are only parts of one, and are not counted

    @cached_property
    def pauses(self) -> np.ndarray:
        return self.stops["time"][self.stops["pause"] > 0]

    def stepped(self, step: float) -> "Plan":
        """Equal steps between stops, of at most `step`."""
        counts = np.ceil(np.diff(self.stops["time"]) / step * (1 - 1e-9))
        return self._with_counts(np.append(0, counts))

    def finer(self, factor: int) -> "Plan":
        return replace(self._with_counts(self.stops["count"] * factor), hidden=self.hidden * factor)

    def coarser(self) -> "Plan | None":
        """With steps twice as long, if the stops leave room for that.

        Just after a jump both plans would take the same eased steps, and so could not check each other.
        """
        counts = self.stops["count"][1:]
        divides = ((counts % 2 == 0) | (counts > 20)).all()
        roomy = (counts[self.stops["jump"][:-1] > 0] >= 8).all()
        return self._with_counts(self.stops["count"] // 2) if divides and roomy else None

    def thinned(self) -> "Plan":
        """With about half the steps, by passing over every other stop that only fills a row."""
        stops = self.stops
        lone = (stops["count"] == 1) & (stops["pause"] == 0) & (stops["jump"] == 0)
        lone[:-1] &= stops["count"][1:] == 1
        index = np.arange(len(stops))
        dropped = lone & ((index - np.maximum.accumulate(np.where(lone, 0, index))) % 2 == 1)
        kept = replace(self, stops=stops[~dropped])
        return kept._with_counts((kept.stops["count"] + 1) // 2)

    def through(self, ends: np.ndarray) -> "Plan":
        """With one step to each of `ends`, which include the stops but for rows that were passed over."""
        stops = np.zeros(len(ends) + 1, STOP)
        stops["time"][1:], stops["row"] = ends, -1
        places = np.searchsorted(stops["time"], self.stops["time"])
        landed = stops["time"][places] == self.stops["time"]
        stops[places[landed]] = self.stops[landed]
        stops["count"][1:] = 1
        return replace(self, stops=_with_reports(stops))

    def eased(self, rate: float, most: int) -> "Plan":
        """Take the first step after each jump in doubling parts, the first of about 1/`rate`.

        A long step straight into a shock would ring for the rest of the run.
        """
        pieces, done, hidden = [], 0, 0
        stops = self.stops.copy()
        for index in np.flatnonzero(stops["jump"][:-1]):
            start, after = stops["time"][index], stops[index + 1]
            step = (after["time"] - start) / after["count"]
            halvings = min(math.ceil(math.log2(max(step * rate, 1.0))), most)
            if halvings:
                parts = np.zeros(halvings + (after["count"] > 1), STOP)
                parts["time"] = start + step * 0.5 ** np.arange(halvings, -1, -1)[: len(parts)]
                parts["count"], parts["row"], after["count"] = 1, -1, max(after["count"] - 1, 1)
                pieces += [stops[done : index + 1], parts]
                done, hidden = int(index) + 1, hidden + halvings
        return replace(self, stops=_with_reports(np.concatenate([*pieces, stops[done:]])), hidden=hidden)

    def tapered(self, rate: float, most: int) -> "Plan":
        """Take the last step before each row in halving parts, down to about 1/`rate`."""
        stops = self.stops
        steps = np.diff(stops["time"], prepend=0.0) / np.maximum(stops["count"], 1)
        halvings = np.minimum(np.ceil(np.log2(np.maximum(steps * rate, 1.0))), most).astype(int)
        halvings *= stops["row"] >= 0
        added = halvings + ((halvings > 0) & (stops["count"] > 1))  # one more stop ends the whole steps
        before = np.repeat(np.arange(len(stops)), added)
        power = halvings[before] - (np.cumsum(added)[before] - 1 - np.arange(len(before)))
        parts = np.zeros(len(before), STOP)
        parts["time"], parts["row"] = stops["time"][before] - steps[before] * 0.5**power, -1
        parts["count"] = np.where(power, 1, stops["count"][before] - 1)
        whole = self._with_counts(np.where(halvings, 1, stops["count"])).stops
        hidden = self.hidden + int(halvings.sum())
        return replace(self, stops=_with_reports(np.insert(whole, before, parts)), hidden=hidden)

    def _with_counts(self, counts: np.ndarray) -> "Plan":
        stops = self.stops.copy()
        stops["count"] = counts
        return replace(self, stops=stops)


def _with_reports(stops: np.ndarray) -> np.ndarray:
    read = (stops["row"] >= 0) | (stops["pause"] > 0)
    stops["report"] = np.minimum.accumulate(np.where(read, stops["time"], np.inf)[::-1])[::-1]
    return stops


def plan_of(problem: Problem) -> Plan:
    """The stops, with no steps yet. Both ends and all pauses get rows, which the series may leave out."""
    duration, fields = problem.book.duration, problem.case.output.fields
    rows = series_times(problem)
    pauses = _evenly(rows, fields if isinstance(fields, int) and fields else DEFAULT_SNAPSHOTS, duration)
    time = problem.case.time
    if fields in (0, ()) and time.scheme != "auto" and time.step and not time.tolerance:
        pauses = rows[-1:]  # nothing is kept, and nothing is compared
    if isinstance(fields, tuple) and fields:
        pauses = np.array(fields, float)
    jumps = _jumps(problem)
    times = _distinct(np.concatenate([[0.0, duration], rows]), np.concatenate([pauses, jumps]), duration)
    np.minimum.at(times, nearest(times, jumps), jumps)  # rounding must not put a row just after its jump
    stops = np.zeros(len(times), STOP)
    stops["time"], stops["row"] = times, -1
    stops["pause"][nearest(times, pauses)] = 1
    read = stops["pause"] > 0
    read[nearest(times, rows)] = read[0] = read[-1] = True
    stops["row"][read] = np.arange(np.count_nonzero(read))
    snapshots = frozenset(times[stops["pause"] > 0].tolist() if fields is None or fields else ())
    stops["pause"][-1] = 1
    stops["jump"][nearest(times, jumps)] = 1
    stops["jump"][0] = 1
    return Plan(_with_reports(stops), times[read], snapshots)


def series_times(problem: Problem) -> np.ndarray:
    case, duration = problem.case, problem.book.duration
    step = case.time.step
    if step and duration / step > MOST_STEPS:
        raise case.fault(
            "time.step", step, f"the run would take {duration / step:.3g} steps. Take longer ones."
        )
    if case.output.times is not None:
        return np.unique(np.array(case.output.times, float))
    every = case.output.every or duration / DEFAULT_ROWS
    if step and not case.output.every:
        every = step * math.ceil(duration / step / (2 * DEFAULT_ROWS) - 1e-9)
    if duration / every > MOST_ROWS:
        problem_ = (
            f"that makes {duration / every:.3g} rows, and the limit is {MOST_ROWS:,}. Write them less often."
        )
        raise case.fault("output.every", every, problem_)
    times = np.arange(math.ceil(duration / every * (1 - 1e-9))) * every
    digits = 14 - math.ceil(math.log10(duration))  # so that 3 × 0.1 reads as 0.3
    return np.append(times.round(digits) if abs(digits) < 22 else times, duration)


def nearest(times: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return np.searchsorted(0.5 * (times[1:] + times[:-1]), wanted)


def _evenly(rows: np.ndarray, count: int, duration: float) -> np.ndarray:
    rows = rows if len(rows) and rows[-1] == duration else np.append(rows, duration)
    return rows[:: -math.ceil((len(rows) - 1) / (count - 1) or 1)] if count > 1 else rows[-1:]


def _distinct(exact: np.ndarray, others: np.ndarray, duration: float) -> np.ndarray:
    """All the times, less those that only rounding sets apart from another."""
    gap = SAME_TIME * duration
    exact = _thinned(np.where(exact > duration - gap, duration, exact), 0.0)
    others = others[np.abs(exact[nearest(exact, others)] - others) > gap]
    return np.sort(np.append(exact, _thinned(others, gap))) if len(others) else exact


def _thinned(times: np.ndarray, gap: float) -> np.ndarray:
    """In order, and without those that follow another within `gap`."""
    times = np.sort(times)
    return np.append(times[0], times[1:][times[1:] - times[:-1] > gap])


def _jumps(problem: Problem) -> np.ndarray:
    laws = problem.model.surfaces.laws
    switches = [np.array(load.during) for load in problem.loads.face_loads]
    times = np.concatenate(
        [laws["begins"], laws["ends"], *switches, *(s.jumps for s in problem.book.signals)]
    )
    return times[(times > 0) & (times < problem.book.duration)]
