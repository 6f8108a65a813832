"""Reading a state: rows of the series, sampled temperatures, and whole fields."""

from itertools import accumulate

import numpy as np

from calorix.engine.problem import Problem
from calorix.engine.watch import watched_cells
from calorix.errors import SolverError
from calorix.kernels.arrays import Model
from calorix.kernels.materials import temperature_field, temperatures_of
from calorix.kernels.readings import RECENT, TIME, Columns, Log
from calorix.kernels.team import Team
from calorix.results import History


class Gauges:
    def __init__(self, problem: Problem, team: Team) -> None:
        self.problem, self.team = problem, team
        self.terms = problem.terms()
        self.cells = watched_cells(problem, self.terms)
        self.whole = len(self.cells) == problem.geometry.cells
        self.extremes = np.zeros((team.size, len(problem.model.regions), 2))
        self.sampled = np.zeros((2, len(self.cells)))  # the watched cells' extremes, from the datum
        self.forget()

    def forget(self) -> None:
        self.extremes[:] = np.inf, -np.inf
        self.sampled.fill(np.nan)

    @property
    def reached(self) -> np.ndarray:
        """The lowest and highest °C seen in each region."""
        return np.array([self.extremes[:, :, 0].min(axis=0), self.extremes[:, :, 1].max(axis=0)]).T

    def log(self, times: np.ndarray) -> Log:
        model, box = self.problem.model, self.problem.box
        laws = len(model.surfaces.laws)
        *columns, width = accumulate((1, len(self.problem.case.probes), len(model.zones), laws, laws + 1, 2))
        table = np.full((len(times) + RECENT, width), np.nan)
        table[:-RECENT, TIME] = times
        return Log(self.terms, np.zeros((box.ny * box.nz, 2)), table, Columns(*columns))

    def sample(self, state: np.ndarray, model: Model | None = None) -> np.ndarray:
        """The watched cells' temperatures, from the datum."""
        return self.at(self.cells, state, model)

    def at(self, cells: np.ndarray, state: np.ndarray, model: Model | None = None) -> np.ndarray:
        out = np.empty(len(cells))
        temperatures_of(out, cells, state, model or self.problem.model)
        return out

    def note(self, temperatures: np.ndarray) -> None:
        """Count samples, [sample, cell], among the temperatures reached."""
        low, high = self.sampled
        np.fmin(low, temperatures.min(axis=0), out=low)
        np.fmax(high, temperatures.max(axis=0), out=high)
        regions = self.problem.model.lattice.region[self.cells].astype(np.intp)
        np.minimum.at(self.extremes[0, :, 0], regions, low + self.problem.span.datum)
        np.maximum.at(self.extremes[0, :, 1], regions, high + self.problem.span.datum)

    def field(self, state: np.ndarray, room: np.ndarray, time: float) -> np.ndarray:
        """The field in °C, indexed [x, y, z] and written over `room`."""
        model, mesh = self.problem.model, self.problem.mesh
        out = room[: self.problem.geometry.region.size]
        arrays = (model.lattice, model.regions, model.segments, model.datum)
        self.team.run(temperature_field, out, self.extremes, state, *arrays)
        if self.extremes[:, :, 1].max() == np.inf or self.extremes[:, :, 0].min() == -np.inf:
            raise SolverError(f'The field is no longer finite at {time:g} s. Use scheme = "implicit".')
        return out.reshape(mesh.shape[::-1]).T

    def fields_from(self, samples: np.ndarray) -> list[np.ndarray]:
        """The same as `field`, from samples of the `whole`. The march has seen that they are finite."""
        geometry, fields = self.problem.geometry, samples + self.problem.span.datum
        if geometry.cells < geometry.region.size:
            solid, fields = fields, np.full((len(samples), geometry.region.size), np.nan)
            fields[:, geometry.material[geometry.region] >= 0] = solid
        return [field.T for field in fields.reshape(-1, *geometry.mesh.shape[::-1])]

    def history(self, log: Log, times: np.ndarray, rows: np.ndarray) -> History:
        case, datum = self.problem.case, self.problem.span.datum

        def by_name(columns: np.ndarray) -> dict[str, np.ndarray]:
            found: dict[str, np.ndarray] = {}
            for law, boundary in enumerate(case.boundaries, 1):
                found[boundary.name] = found.get(boundary.name, 0.0) + columns[rows, law]
            return found

        flows = by_name(log.flows)
        return History(
            time=times[rows],
            probes={name: log.probes[rows, index] + datum for index, name in enumerate(case.probes)},
            zones={name: log.zones[rows, index] + datum for index, name in enumerate(case.zones)},
            heat_flows=flows,
            heats=by_name(log.heats),
            source_heat=log.heats[rows, -1],
            stored=log.enthalpy[rows, 0] - log.enthalpy[0, 0],
            extras=_panel_series(self.problem, times[rows], flows) if self.problem.needs_python else {},
        )


def _panel_series(problem: Problem, times: np.ndarray, flows: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """What infrared panels send to each boundary, what it absorbs of that, and what it keeps."""
    surfaces, unit = problem.model.surfaces, f"W{problem.mesh.depth_unit}"
    found: dict[str, np.ndarray] = {}
    before = (times * (1 - 1e-12))[:, None]  # a row is read just before a jump
    for load in problem.loads.face_loads:
        if load.incident is None or load.signal is None:
            continue
        name, faces = problem.case.boundaries[load.law - 1].name, surfaces.faces[load.faces]
        in_force = (surfaces.laws["begins"] <= before) & (before < surfaces.laws["ends"])
        overwritten = in_force[:, load.law + 1 :] @ surfaces.covers[:, load.law + 1 :].T
        output = problem.book.signals[load.signal].at(before[:, 0]) * in_force[:, load.law]
        for kind, share in (("incident", load.incident), ("absorbed", load.at(0.0))):
            by_group = np.bincount(faces["law"], share * faces["area"], len(surfaces.covers))
            column = f"{name}_{kind}_{unit}"
            found[column] = found.get(column, 0.0) + output * (~overwritten @ by_group)
        found[f"{name}_net_{unit}"] = flows[name]
    return found


def energy_error(log: Log) -> float:
    """What is stored less what came in, over the heat that moved."""
    stored, entered = log.enthalpy[-1, 0] - log.enthalpy[0, 0], log.heats[-1].sum()
    moved = max(np.abs(log.heats[1:] - log.heats[:-1]).sum(), log.enthalpy[:, 1].max())
    return float((stored - entered) / moved) if moved else 0.0
