"""The compiled evaluation against the plain rating and the audit, after random moves on random problems."""

import random
from dataclasses import replace

import pytest

from cdu_hen.network.audit import audit
from cdu_hen.network.basis import DesignBasis, Line
from cdu_hen.network.design import Exchanger, Network, Proposal
from cdu_hen.network.equipment import ExistingUnit, Plant, Purchase, StatedInsert, Technology
from cdu_hen.network.fits import cheap_year
from cdu_hen.network.paths import Branch
from cdu_hen.network.plant_rating import rate_plant
from cdu_hen.network.problem import Problem
from cdu_hen.network.pumparounds import DrawCurve, PumpAround, PumpAroundChoice, SteamCurve
from cdu_hen.network.rating import rate
from cdu_hen.network.rules import MatchRule, RetrofitRules, Rules, Zone
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.starts import utilities_alone, utilities_alone_in
from cdu_hen.network.streams import Stream, Utility
from cdu_hen.network.year import Year
from cdu_hen.search.chain import Chain
from cdu_hen.search.states import proposal_of
from cdu_hen.search.tables import tabulate
from tests.hardware.trains import REFLUX_LINE, posed, train
from tests.problems import one_match

UTILITIES = (
    Utility("furnace", True, 600, 450, 120.0, 0.2),
    Utility("steam", True, 220, 220, 70.0, 4.0),
    Utility("boiler", False, 130, 130, -20.0, 4.0, max_duty=6000),
    Utility("water", False, 10, 25, 8.0, 2.0),
)


def random_stream(chance, name, hot):
    t, q = [chance.uniform(250, 350) if hot else chance.uniform(30, 120)], [0.0]
    for number in range(chance.randint(1, 4)):
        change = 0 if number == 1 and chance.random() < 0.5 else chance.uniform(25, 50)
        t.append(t[-1] + (-change if hot else change))
        q.append(q[-1] + chance.uniform(300, 1500))
    return Stream(name, hot, tuple(t), tuple(q), tuple(chance.uniform(0.3, 2) for _ in t[1:]))


def plain(chance):
    streams = [random_stream(chance, name, name[0] == "H") for name in ("H1", "H2", "H3", "C1", "C2")]
    technologies = (
        Technology("shell", 9000, 400, 0.8, correction=0.9, max_shell_area=40),
        Technology("plate", 4000, 300, matches=frozenset({("H1", "C1"), ("H2", "water")})),
    )
    return Problem(
        tuple(streams),
        UTILITIES,
        technologies,
        annualisation=0.3,
        heat_penalty=5,
        unit_penalty=100,
        other_costs={"yield": 7e3},
    )


def ruled(chance):
    problem = plain(chance)
    h1, h2, h3, c1, c2 = problem.streams
    streams = (
        replace(h1, max_branches=1),
        h2,
        replace(h3, outlet_range=(h3.t_out - 10, h3.t_out + 10)),
        replace(c1, isothermal_mixing=True),
        replace(c2, max_branches=2),
    )
    rules = Rules(
        forbidden=(MatchRule("H1", "C2"), MatchRule("H2", "C1", hot_range=(260, 400))),
        required=(MatchRule("H3", "C2", cold_range=(0, 200), min_duty=100),),
        zones=(Zone("a", frozenset({"H1", "H2", "C1"})), Zone("b", cold_range=(0, 180))),
        max_units=9,
        max_units_per_pair=1,
        min_duty=50,
        max_hot_utility=0.8 * (c1.duty + c2.duty),
    )
    return replace(problem, streams=streams, rules=rules)


def pumped(chance):
    problem = plain(chance)
    a, b, c = (stream.duty for stream in problem.streams[:3])
    circuits = (
        PumpAround("H1", a / 2, 2 * a),
        PumpAround("H2", b / 2, 2 * b, (b / 2, b, 1.2 * b)),
        PumpAround("H3", c / 2, 2 * c),
    )
    steam = SteamCurve(("H1", "H2"), (0.7 * (a + b), a + b, 1.3 * (a + b)), (0, 5000, 30000))
    tray = SteamCurve(("H1", "H3"), (-2 * c, 1.6 * a - 0.5 * c), (0, 0), (1.0, -0.5))
    draws = (
        DrawCurve("H1", ("H1", "H2"), steam.duties, (6, 0, -14)),
        DrawCurve("H3", ("H1",), (a / 2, a, 2 * a), (3, 0, -9), outlet_share=0.3),
    )
    return replace(problem, pumparounds=PumpAroundChoice(circuits, a + b + c, (steam, tray), draws))


def retrofit(chance):
    problem = pumped(chance)
    built = settled(problem, utilities_alone(problem), temperature=2.0)
    units = []
    for unit in built.units:
        kind = chance.choice([{}, {"u": 0.5}, {"fouling": 0.3}, {"tube_passes": 2, "shells": 2}, {"tube_passes": 1}])
        area = None if unit.cold == "water" else unit.area * chance.uniform(0.8, 1.5)
        units.append(ExistingUnit(f"old {unit.name}", unit.hot, unit.cold, area, **kind))
    units[0] = replace(units[0], area=5 * built.units[0].area, untouchable=True)
    network = built.network.renamed({unit.name: f"old {unit.name}" for unit in built.units})
    duties = {name: network.heat_on(name) for name in ("H1", "H2", "H3")}
    plant = Plant(tuple(units), network.paths, 2 * abs(built.running_cost) + 1e5, pumparound_duties=duties)
    rules = RetrofitRules(500, 200, 900, 700, 300, 400, 600, 800, max_added_area=2, max_changes=9, max_payback=5)
    return replace(problem, plant=plant, retrofit=rules), network


def hardware(chance):
    """Geometries or measured units, in cheap forms, with options, new shells, a pump and a pump-around."""
    data = train(chance.uniform(190, 260), chance.random() < 0.6, {"design_pressure": 40})
    problem, plant = posed(data | {"hydraulics": [*data["hydraulics"], REFLUX_LINE]})
    duty = problem.stream["reflux"].duty
    problem = replace(problem, pumparounds=PumpAroundChoice((PumpAround("reflux", 0.7 * duty, 1.3 * duty),)))
    return cheap_year(Year.of(problem), [plant.rating]).typical, plant.rating.network


def measured(chance):
    """Units whose U follows their flows, which grow by the m², with quoted inserts and a limit on a stream's drop."""
    problem, network = retrofit(chance)
    today, units = rate_plant(problem).rating, []
    for unit in problem.plant.units:
        if unit.area and (sides := today.unit[unit.name].sides):
            flows, insert = tuple(side.mass_flow for side in sides), StatedInsert(1.3, 0.2)
            options = () if unit.untouchable else (Purchase("inserts", 300.0),)
            unit = replace(unit, flows=flows, follows_flow=True, drops=(0.3, 0.5), insert=insert, options=options)
        units.append(unit)
    basis = DesignBasis(lines=(Line(("C1",), max_drop=4.0),))
    return replace(problem, plant=replace(problem.plant, units=tuple(units)), basis=basis), network


WITH_A_PLANT = (retrofit, hardware, measured)


def chain_of(problem, network):
    return Chain(Year.of(problem), tabulate(Year.of(problem)), Proposal.of(network))


def settled(problem, start, temperature):
    chain = chain_of(problem, start)
    for seed in range(100):
        chain.advance(500, temperature, seed)
        if seed > 5 and chain.totals.violation == 0:
            return rate_proposal(chain.year, chain.proposal)
    raise AssertionError("nothing feasible")


def year_about(problem, count, chance):
    """Further periods have other flows, and more fouling. The last of three is short."""
    periods = [problem]
    for number in range(1, count):
        tied = {circuit.stream for circuit in problem.pumparounds.circuits} if problem.pumparounds else ()
        streams = tuple(
            s if s.name in tied else s.with_duty(s.duty * chance.uniform(0.8, 1.1)) for s in problem.streams
        )
        plant = problem.plant and replace(
            problem.plant, units=tuple(replace(unit, fouling=unit.fouling + 0.1) for unit in problem.plant.units)
        )
        periods.append(replace(problem, streams=streams, plant=plant, weight=chance.uniform(0.2, 2), short=number == 2))
    return Year(tuple(periods))


RUNS = [*((seed, 1) for seed in range(5)), (0, 2), (1, 2), (2, 3), (3, 3)]
TEXTBOOK = [(kind, *run) for kind in (plain, ruled, pumped, retrofit) for run in RUNS]
IN_CHEAP_FORMS = [(kind, *run) for kind in (hardware, measured) for run in ((0, 1), (3, 1), (1, 2), (2, 3))]


@pytest.mark.parametrize(("kind", "seed", "periods"), TEXTBOOK + IN_CHEAP_FORMS)
def test_the_kernels_agree_with_the_rating_and_the_audit(kind, seed, periods):
    chance = random.Random(seed)
    problem, network = kind(chance) if kind in WITH_A_PLANT else (kind(chance), None)
    year = year_about(problem, periods, chance)
    chain = Chain(year, tabulate(year), Proposal.of(*[network] * periods) if network else utilities_alone_in(year))
    feasible = 0
    for stage in range(60):
        chain.advance(300 * periods, (3.0, 0.3)[stage % 2], stage)
        rating = rate_proposal(year, chain.proposal)
        if chain.totals.violation == 0:
            feasible += 1
            assert audit(rating) == []
            assert chain.totals.objective == pytest.approx(rating.objective, rel=1e-6)
            assert chain.totals.units == rating.unit_count
            assert not problem.plant or chain.totals.changes == rating.structural_changes
        elif chain.totals.violation > 0.05:
            assert audit(rating)
    assert feasible >= 5
    for state in chain.best_states():
        rating = rate_proposal(year, proposal_of(year, state))
        assert state.totals[0, 0].objective == pytest.approx(rating.objective, rel=1e-6)


def test_heat_moves_only_between_the_pumparounds_of_one_column():
    problem = pumped(random.Random(0))
    first, second, third = (replace(circuit, candidates=()) for circuit in problem.pumparounds.circuits)
    choice = PumpAroundChoice((first, second, replace(third, column=1)), problem.pumparounds.total_duty)
    problem = replace(problem, pumparounds=choice)
    chain = chain_of(problem, utilities_alone(problem))
    chain.advance(5000, 1.0, 0)
    heats = [chain.proposal.networks[0].heat_on(name) / problem.stream[name].duty for name in ("H1", "H3")]
    assert heats[0] != pytest.approx(1, rel=0.01)
    assert heats[1] == pytest.approx(1, rel=1e-5)


def test_a_nested_split_is_rated_as_given_and_its_bypass_is_closed():
    problem = one_match()
    units = [Exchanger(name, "H", "C", duty) for name, duty in zip("abc", (100, 200, 300), strict=True)]
    units += [Exchanger("heater", "steam", "C", 900), Exchanger("cooler", "H", "water", 900)]
    nested = (Branch(0.6, ((Branch(0.3, ("a",)), Branch(0.7, ("b",))),)), Branch(0.4, ("c",)))
    network = Network.along(tuple(units), {"H": (nested, "cooler"), "C": ("c", "b", "a", "heater")})
    bypass = (Branch(0.9, ("c",)), Branch(0.1, ()))
    chain = chain_of(problem, network.with_paths({"C": (bypass, "b", "a", "heater")}))
    chain.advance(0, 1.0, 0)
    assert chain.totals.objective == pytest.approx(rate(problem, network).objective)
    assert chain.totals.objective == pytest.approx(rate_proposal(chain.year, chain.proposal).objective)
