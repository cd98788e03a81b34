from dataclasses import replace

import numpy as np
import pytest

from cdu_hen.case.case import parse_case
from cdu_hen.case.milp import MilpTable
from cdu_hen.case.problem import build_problem
from cdu_hen.column.simulation import resimulate
from cdu_hen.column.trade_off import trade_off
from cdu_hen.deadline import Deadline
from cdu_hen.milp.neighbourhoods import pairs, whole_problem
from tests.column.units import changed, example, solved, solved_example
from tests.milp.solving import solved_model

STEAM = 18 * 3.6 * 8400  # a year of 1 kg/s


@pytest.fixture(scope="module")
def fitted():
    return trade_off(solved_example(), Deadline(), built=False)


def test_steam_rises_convexly_with_the_lowest_duty_and_the_fit_follows_the_runs(fitted):
    lowest = fitted.sweeps[-1]
    loads, steam = np.array([(run.load, run.steam) for run in lowest.fit]).T
    assert lowest.pumparounds == ("PA3",)
    assert (np.diff(steam) > 0).all()
    assert (np.diff(np.diff(steam) / np.diff(loads)) > 0).all()
    assert steam[-1] > 1.4 * steam[0]
    assert lowest.fit_error < 0.02 * steam[0]


def test_the_fit_foretells_the_steam_at_duties_that_were_not_run(fitted):
    choice, fixed = fitted.choice(fitted.base, STEAM)
    duties = {"PA1": 9000.0, "PA2": 15_000.0, "PA3": 12_000.0}
    assert fixed + choice.steam_cost(fitted.base.pumparound_duties) == pytest.approx(
        STEAM * fitted.base.stripping_steam
    )
    assert fixed + choice.steam_cost(duties) == pytest.approx(
        STEAM * resimulate(fitted.base, duties).stripping_steam, rel=0.05
    )


def test_a_held_pump_around_is_no_choice_and_bounds_are_kept():
    found = trade_off(solved(changed(PA1={"hold": True}, PA2={"hold": True}, PA3={"max_duty": 9000})), Deadline())
    choice, _ = found.choice(found.base, STEAM)
    assert [circuit.stream for circuit in choice.circuits] == ["PA3", "overhead"]
    assert choice.circuits[0].max_duty == 9000
    assert found.sweeps[0].runs[-1].load == pytest.approx(9000)


def milp_optimum(fitted, steam_price, *, free):
    """The optimum of the whole unit's relaxed model, with no charge for each unit so that it solves at once."""
    problem = build_problem(parse_case(example()), fitted.base.streams)
    choice, fixed = fitted.choice(fitted.base, steam_price)
    technology = replace(problem.technologies[0], fixed_cost=0.0)
    problem = replace(problem, pumparounds=choice, fixed_steam_cost=fixed, technologies=(technology,))
    if not free:
        problem = problem.at_duties(fitted.base.pumparound_duties)
    return solved_model(problem, whole_problem(problem, None, pairs(problem), relaxed=True), MilpTable(), gap=1e-4)


def test_freeing_the_duties_costs_less_and_dearer_steam_moves_duty_up_the_column(fitted):
    held, cheap, dear = (
        milp_optimum(fitted, *case[:1], free=case[1]) for case in ((STEAM, False), (STEAM, True), (10 * STEAM, True))
    )
    assert cheap.cost < 0.99 * held.cost
    assert dear.heat("PA3") < cheap.heat("PA3") - 2000
    assert dear.heat("overhead") + dear.heat("PA1") > cheap.heat("overhead") + cheap.heat("PA1") + 2000


def test_the_trays_limit_the_duties_together_where_each_alone_would_pass():
    built = trade_off(solved_example(), Deadline())
    choice, _ = built.choice(built.base, STEAM)
    today, names = built.base.pumparound_duties, ("PA3", "PA2", "PA1")

    def within(duties):
        return all(curve.duties[0] <= curve.load(duties) <= curve.duties[-1] for curve in choice.steam)

    loads = np.array([0.0, *(sweep.fit[-1].load for sweep in built.sweeps[::-1])])
    corner = dict(zip(names, 0.999 * np.diff(loads), strict=True))  # every load as high as its own sweep went
    assert not built.admits(resimulate(built.base, corner))
    assert within(today) and not within(corner)
    ways = (
        {name: today[name] + part * (corner[name] - today[name]) for name in names} for part in np.arange(1, 0, -0.01)
    )
    tightest = built.limits.tightest(resimulate(built.base, next(filter(within, ways))).tray_loads)
    assert tightest.use == pytest.approx(1.0, abs=0.015)


def test_the_draws_foretell_the_columns_temperatures(fitted):
    choice, _ = fitted.choice(fitted.base, STEAM, coldest=30.0)
    problem = replace(build_problem(parse_case(example()), fitted.base.streams), pumparounds=choice)
    duties = {"PA1": 12_000.0, "PA2": 15_000.0, "PA3": 13_000.0}
    foretold = problem.at_duties(duties).stream
    for stream in (stream for stream in resimulate(fitted.base, duties).streams if stream.name in ("PA3", "diesel")):
        fall = problem.stream[stream.name].t_in - stream.t_in
        assert fall > 2
        assert foretold[stream.name].t_in == pytest.approx(stream.t_in, abs=0.3 * fall)
