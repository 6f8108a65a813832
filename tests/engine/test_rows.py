"""Rows of the series that no step lands on are interpolated, and must keep the tolerance all the same."""

import numpy as np
import pytest
from made import BOILING, STEEL, bath, box
from plain import Linear, plate

import calorix

SIZE, FILM = 0.02, 3000.0
RAMP = {"time": [0, 17.3, 31.1, 60], "value": [20, 400, 400, 100]}
AMBIENTS = {
    "steady": (20, lambda t: 20.0),
    "ramps": (RAMP, lambda t: np.interp(t, *RAMP.values())),
    "wave": (
        {"mean": 200, "harmonics": [{"amplitude": 100, "period": 45}]},
        lambda t: 200 + 100 * np.cos(2 * np.pi * t / 45),
    ),
    "jump": (
        {"time": [0, 30.05, 30.05, 60], "value": [20, 20, 600, 600]},
        lambda t: 20.0 if t <= 30.05 else 600.0,
    ),
}


def cooled(cells, ambient=20, **keys):
    """With a probe on the centre of the cell beneath the film."""
    centre = [SIZE - 0.5 * SIZE / n for n in cells]
    defaults = {
        "boundaries": [bath("x+", FILM, ambient)],
        "time": {"end": 60, "tolerance": 0.1},
        "output": {"every": 0.1, "fields": 1},
        "probes": {"skin": centre},
    }
    return box(cells, SIZE, **defaults | keys)


@pytest.mark.parametrize("name", AMBIENTS)
@pytest.mark.parametrize("cells", [(20,), (12, 3), (8, 3, 2)])
def test_many_rows_take_few_steps_and_keep_the_tolerance(cells, name):
    ambient, at = AMBIENTS[name]
    result = calorix.solve(cooled(cells, ambient))
    edges = [np.linspace(0, SIZE, n + 1) for n in cells]
    plain = Linear(edges, np.full(cells, 30.0), np.full(cells, 7800 * 650.0), {"x+": (FILM, at)})
    skin = np.array([field.flat[-1] for field in plain.march(850.0, result.time)])
    assert result.summary["steps"] < len(result.time) / 2
    assert np.abs(result.probes["skin"] - skin).max() < 0.1
    conductance = SIZE ** (len(cells) - 1) / (1 / FILM + 0.5 * SIZE / cells[0] / 30)
    flow = conductance * (np.array([at(t) for t in result.time]) - skin)
    assert np.abs(result.heat_flows["bath"] - flow).max() < 5e-3 * np.abs(flow).max()


def test_a_slight_wave_of_flux_is_reported_as_given():
    wave = {"mean": 0, "harmonics": [{"amplitude": 50, "period": 600}]}
    sides = [bath("x+", FILM), {"name": "lamp", "on": "x-", "flux": wave}]
    result = calorix.solve(cooled((20,), boundaries=sides, time={"end": 3600}, output={"every": 1}))
    assert np.abs(result.heat_flows["lamp"] - 50 * np.cos(2 * np.pi * result.time / 600)).max() < 0.1


def test_every_row_keeps_the_balance():
    history = calorix.solve(cooled((20,), RAMP)).history
    np.testing.assert_allclose(history.stored, history.heats["bath"], rtol=1e-11)


def test_a_given_step_lands_on_every_row():
    result = calorix.solve(cooled((20,), time={"end": 60, "step": 5, "tolerance": 1}))
    assert result.summary["steps"] >= len(result.time) - 1


def test_uneven_rows_and_rows_that_nearly_coincide():
    times = np.sort(np.r_[60 * np.random.default_rng(0).random(200) ** 3, 40, 40 + 1e-9, 50 - 1e-7, 50])
    result = calorix.solve(cooled((20,), output={"times": times.tolist(), "fields": [45]}))
    plain = Linear(
        [np.linspace(0, SIZE, 21)], np.full(20, 30.0), np.full(20, 7800 * 650.0), {"x+": (FILM, 20)}
    )
    np.testing.assert_array_equal(result.time, times)
    assert np.abs(result.probes["skin"] - np.array(plain.march(850.0, times))[:, -1]).max() < 0.1


@pytest.mark.parametrize("knot", [340, 430, 500, 540, 580])
def test_a_kink_between_two_readings(knot):
    """Where the film's slope changes, so does the surface's rate of cooling, and no parabola follows that."""
    film = {"temperature": [20, knot - 200, knot, 900], "value": [100, 100, 700, 700]}
    case = box(
        (6,),
        SIZE,
        STEEL,
        boundaries=[bath("x+", film)],
        time={"end": 200, "tolerance": 0.05},
        output={"every": 0.2, "fields": 1},
        probes={"surface": [SIZE]},
    )
    result = calorix.solve(case)
    _, surface = plate(
        SIZE,
        6,
        (30, 0),
        lambda t: 7800 * 650,
        lambda t: np.interp(t, *film.values()) * (20 - t),
        850.0,
        result.time,
    )
    assert np.abs(result.probes["surface"] - surface)[1:].max() < 0.05
    assert result.summary["steps"] < len(result.time)  # landing on every row would take twice as many


@pytest.mark.parametrize("knot", [300, 340, 380, 430, 470, 500, 540, 580])
def test_a_kink_in_a_heat_flow_that_no_probe_sees(knot):
    film = {"temperature": [20, knot - 200, knot, 900], "value": [100, 100, 700, 700]}
    keys = {"time": {"end": 200, "tolerance": 0.8}, "output": {"every": 0.2, "fields": 1}}
    result = calorix.solve(box((6,), SIZE, STEEL, boundaries=[bath("x+", film)], probes={}, **keys))

    def gain(surface):
        return np.interp(surface, *film.values()) * (20 - surface)

    flow = gain(plate(SIZE, 6, (30, 0), lambda t: 7800 * 650, gain, 850.0, result.time)[1])[1:]
    assert np.abs(result.heat_flows["bath"][1:] - flow).max() < 5e-3 * np.abs(flow).max()


def test_a_table_of_two_points_has_kinks_at_its_ends():
    film = {"temperature": [630, 640], "value": [500, 2000]}
    foil = {"conductivity": 400, "density": 7800, "specific_heat": 650}
    keys = {"time": {"end": 40, "tolerance": 0.1}, "output": {"every": 0.4}, "probes": {"surface": [0.002]}}
    result = calorix.solve(box((10,), 0.002, foil, boundaries=[bath("x+", film)], **keys))

    def gain(surface):
        return np.interp(surface, *film.values()) * (20 - surface)

    _, surface = plate(0.002, 10, (400, 0), lambda t: 7800 * 650, gain, 850.0, result.time)
    assert np.abs(result.probes["surface"] - surface)[1:].max() < 0.1


@pytest.mark.parametrize("every", [1, 2.3, 4, 5])
def test_adi_does_not_overlook_a_kink_alike_in_both_passes(every):
    """A kink in the second half of a step is missed by that step, and by both its halves."""
    case = box(
        (30,),
        0.012,
        {"conductivity": 25, "density": 7900, "specific_heat": 620},
        boundaries=[bath("x+", BOILING)],
        time={"end": 32, "tolerance": 0.2, "scheme": "adi"},
        output={"every": every},
        probes={"surface": [0.012]},
    )
    result = calorix.solve(case)
    _, surface = plate(
        0.012,
        30,
        (25, 0),
        lambda t: 7900 * 620,
        lambda t: np.interp(t, *BOILING.values()) * (20 - t),
        850.0,
        result.time,
    )
    assert np.abs(result.probes["surface"] - surface)[1:].max() < 0.2
    assert any('Compare with scheme = "auto"' in warning for warning in result.warnings)
