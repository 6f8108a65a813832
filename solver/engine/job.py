"""What every mode of solving is given, and what it gives back."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from calorix.engine.checkpoints import Checkpoints
from calorix.engine.gauges import Gauges
from calorix.engine.linear import LinearSolver
from calorix.engine.loads import Loads
from calorix.engine.problem import Problem
from calorix.engine.sweeper import Sweeper
from calorix.kernels.laying import clear
from calorix.kernels.readings import Log
from calorix.kernels.team import Team
from calorix.results import Recorder

LOOSEST_DEFAULT = 0.05  # K
DEFAULT_SHARE = 1e-3  # of the temperature range, where that is less
FINEST_SHARE = 1e-10


@dataclass(frozen=True)
class Outside:
    """What the kernels' dual-use functions call on when Python runs them."""

    team: Team
    loads: Loads
    solver: LinearSolver | None = None
    sweeper: Sweeper | None = None


@dataclass
class Answer:
    log: Log
    summary: dict[str, Any]
    warnings: list[str] = field(default_factory=list)


class Job:
    def __init__(
        self,
        problem: Problem,
        team: Team,
        recorder: Recorder,
        checkpoints: Checkpoints | None,
        progress: Callable[[float, str], object] | None,
    ) -> None:
        self.problem, self.team, self.recorder = problem, team, recorder
        self.checkpoints = checkpoints
        self.gauges = Gauges(problem, team)
        self.progress = progress or (lambda fraction, words: None)
        self.writing_seconds = 0.0
        tolerance, least = problem.case.time.tolerance, FINEST_SHARE * problem.span.scale
        if tolerance and tolerance < least:
            raise problem.case.fault(
                "time.tolerance", tolerance, f"round-off is coarser. Use {least:.1g} or more."
            )

    def tolerance(self, temperature_range: float) -> float:
        return self.problem.case.time.tolerance or min(
            LOOSEST_DEFAULT, DEFAULT_SHARE * max(temperature_range, 1e-7)
        )

    def snapshot(self, moment: float, state: np.ndarray, room: np.ndarray) -> None:
        """Record a field. `room` is a spare state, which may be overwritten with zeros."""
        others = self.problem.phases.fields() if self.problem.phases else {}
        cells = self.problem.geometry.region.size
        held = self.recorder.holds(8 * cells * (1 + len(others)))
        temperature = self.gauges.field(state, np.empty(cells) if held else room, moment)
        self._write(self.recorder.add, moment, {"temperature": temperature, **others}, given=held)
        if not held:
            self.team.run(clear, room)

    def snapshots_from(self, moments: list[float], samples: np.ndarray) -> None:
        """Record fields from samples that cover every cell."""
        self._write(self.recorder.add_stack, moments, "temperature", self.gauges.fields_from(samples))

    def rewind(self) -> None:
        if self.recorder.snapshot_count:
            self._write(self.recorder.rewind)

    def _write(self, action: Callable[..., None], *arguments: Any, **options: Any) -> None:
        start = time.perf_counter()
        action(*arguments, **options)
        self.writing_seconds += time.perf_counter() - start
