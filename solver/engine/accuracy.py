"""The time error of a pass, measured against another pass with other steps."""

import math
from dataclasses import dataclass

import numpy as np

from calorix.engine.marcher import Marcher
from calorix.engine.passes import Pass
from calorix.engine.problem import Problem
from calorix.kernels.surveys import flow_worth, flows_apart, temperatures_apart

# Steps are taken to be of somewhat lower order than they are, for safety.
ORDER = {"adi": 1.8, "lod": 0.9, "implicit": 1.8}
KINKED_ORDER, CHANGING_ORDER = 1.4, 1.2

# Heat flows must be right to this share of their peak, however loose the tolerance in kelvin lets them be:
# on a fine grid a small error in a surface cell is a large one in the flow.
FLOW_SHARE = 5e-3


@dataclass(frozen=True)
class Difference:
    temperature: float  # K
    flow: float  # as a share of the boundary's peak
    spread: float  # the range of the temperatures, K
    unseen: float  # what the second pass may err by without differing from the first, K


def difference(a: Pass, b: Pass) -> Difference:
    """Over every row that both have read, and the watched cells at every pause."""
    temperature, spread = temperatures_apart(a.log, b.log, a.samples, b.samples)
    per_peak = np.empty(len(b.log.worth))
    flow_worth(per_peak, b.log, b.plan.times.item(-1), 1.0)
    flow = flows_apart(a.log, b.log, per_peak) if spread > 1e-9 else 0.0
    return Difference(temperature, flow, spread, b.unseen)


@dataclass(frozen=True)
class Verdict:
    error: float  # K
    tolerance: float
    excess: float  # the larger of the temperatures' and the flows' errors, over what is allowed

    @property
    def passed(self) -> bool:
        return self.excess <= 1


def verdict(marcher: Marcher, found: Difference, ratio: float, order: float | None = None) -> Verdict:
    """Richardson's estimate for a pass whose steps are 1/`ratio` of the other's."""
    share = 1 / abs(ratio ** (order or assumed_order(marcher)) - 1)
    span = marcher.job.problem.span
    closed = math.isfinite(span.bounds[1] - span.bounds[0])
    spread = span.scale if closed else max(found.spread, 1e-9)
    tolerance = marcher.job.tolerance(spread)
    error = max(share * found.temperature, found.unseen)
    flow_excess = share * found.flow / _allowed_flow(tolerance, spread)
    return Verdict(error, tolerance, max(error / tolerance, flow_excess))


def _allowed_flow(tolerance: float, spread: float) -> float:
    return max(FLOW_SHARE, 5 * tolerance / spread)


def weigh_flows(marcher: Marcher, last: Pass) -> None:
    """Have the next pass doubt an interpolated flow as it would a temperature."""
    worth = marcher.tolerance / _allowed_flow(marcher.tolerance, marcher.job.problem.span.scale)
    flow_worth(marcher.job.gauges.flow_worth, last.log, last.plan.times.item(-1), worth)


def assumed_order(marcher: Marcher) -> float:
    """A step that crosses a film's kink or a change of phase errs by chance: passes can agree by luck."""
    if marcher.job.problem.phases or marcher.job.problem.melts:
        return min(CHANGING_ORDER, ORDER[marcher.scheme])
    return KINKED_ORDER if marcher.overlooks_kinks else ORDER[marcher.scheme]


class Ladder:
    """Passes over one plan with its steps divided ever more finely, each judged against the one before."""

    def __init__(self, marcher: Marcher, first: Pass, factor: float = 1) -> None:
        self.marcher, self.last, self.factors = marcher, first, [factor]
        self._differences: list[float] = []
        self._excess = 0.0

    def next_factor(self) -> int:
        wanted = (self._excess / 0.6) ** (1 / ORDER[self.marcher.scheme])
        return math.ceil(self.factors[-1] * min(max(wanted, 2.0), 4.0))

    def climb(self, factor: int, done: Pass) -> Verdict:
        apart = difference(self.last, done)
        self.last = done
        self.factors.append(factor)
        self._differences.append(apart.temperature)
        found = verdict(self.marcher, apart, factor / self.factors[-2], self._order())
        self._excess = found.excess
        return found

    def _order(self) -> float:
        """The order that the last three passes show, if it is lower than assumed."""
        assumed = assumed_order(self.marcher)
        if len(self._differences) < 2 or not self._differences[-1]:
            return assumed
        orders = np.linspace(0.5 * assumed, assumed, 20)
        a, b, c = (float(factor) ** -orders for factor in self.factors[-3:])
        return float(np.interp(self._differences[-2] / self._differences[-1], (a - b) / (b - c), orders))


def longest_step(problem: Problem) -> float:
    """Steps must be short enough to notice every load, before any error can be seen."""
    fastest = max((wave[1] for wave in problem.model.signals.waves.tolist()), default=0.0)
    limits = [load.longest_step for load in problem.loads.face_loads]
    limits += [problem.book.duration / 50] * bool(problem.loads.cell_loads)
    return min([math.pi / (3 * fastest) if fastest else np.inf, *limits])
