"""A small preheat train with properties, geometries and a pump, as case data."""

from dataclasses import asdict
from functools import cache

from cdu_hen.case.case import parse_case
from cdu_hen.case.problem import build_problem
from cdu_hen.equipment.design import Service, design_exchanger
from cdu_hen.equipment.limits import DesignRules
from cdu_hen.equipment.properties import Flow
from cdu_hen.equipment.rating import counter_current_ua
from cdu_hen.network.options import Offers, with_options
from cdu_hen.network.plant_rating import rate_plant
from cdu_hen.study import Settings, run_study
from tests.equipment.services import CRUDE, GAS_OIL, RESIDUE

STREAMS = {  # inlet, outlet, kg/s, kJ/kg K
    "crude": (40, 330, 80, 2.4, CRUDE),
    "reflux": (215, 140, 50, 2.6, GAS_OIL),
    "gas oil": (310, 70, 20, 2.5, GAS_OIL),
    "residue": (335, 120, 35, 2.5, RESIDUE),
}
UNITS = {"E1": ("reflux", 7500), "E2": ("gas oil", 4500), "E3": ("residue", 9000)}  # in the crude's order, with kW
FOULING = 1.0
REFLUX_LINE = {
    "streams": ["reflux"],
    "inlet_pressure": 2,
    "outlet_pressure": 4,
    "pump": {"rated_flow": 230, "rated_head": 60},
}


@cache
def geometries():
    found, (t, _, flow, cp, crude) = {}, STREAMS["crude"]
    for name, (stream, duty) in UNITS.items():
        t_in, _, hot_flow, hot_cp, fluid = STREAMS[stream]
        hot = Flow(hot_flow, t_in, t_in - duty / hot_flow / hot_cp, hot_cp, fluid)
        cold = Flow(flow, t, t := t + duty / flow / cp, cp, crude)
        service = Service(hot, cold, counter_current_ua(duty, hot, cold))
        found[name] = design_exchanger([service], FOULING, DesignRules(tube_side="cold").with_drop_costs(0, 2e5))
    return found


def train(head=250.0, geometry=True, line=None, **tables):
    """`head` is the crude pump's, in m."""
    streams = [
        {"name": name, "t_in": t_in, "t_out": t_out, "cp": flow * cp, "mass_flow": flow}
        | {"properties": [{k: v for k, v in asdict(row).items() if v} for row in fluid.rows]}
        for name, (t_in, t_out, flow, cp, fluid) in STREAMS.items()
    ]
    units = [
        {"name": name, "hot": UNITS[name][0], "cold": "crude"}
        | ({"geometry": g.to_data(), "fouling": FOULING} if geometry else {"area": g.area, "u": 0.35})
        for name, g in geometries().items()
    ]
    units.append({"name": "F", "hot": "furnace", "cold": "crude"})
    units += [{"name": f"C{name}", "hot": stream, "cold": "water"} for name, (stream, _) in UNITS.items()]
    pump = {"rated_flow": 340, "rated_head": head}
    return {
        "format": 1,
        "min_approach": 10.0,
        "annualisation": 0.2,
        "streams": streams,
        "utilities": [
            {"name": "furnace", "kind": "hot", "t_in": 1000, "t_out": 450, "h": 0.1, "price": 240},
            {"name": "water", "kind": "cold", "t_in": 20, "t_out": 30, "h": 2, "price": 10},
        ],
        "existing": {
            "exchangers": units,
            "paths": {"crude": [*UNITS, "F"]} | {stream: [name, f"C{name}"] for name, (stream, _) in UNITS.items()},
        },
        "hydraulics": [{"streams": ["crude"], "inlet_pressure": 2, "outlet_pressure": 14, "pump": pump} | (line or {})],
        "retrofit": {"relocation_cost": 2e5, "resequence_cost": 1e5, "split_cost": 1e5, "max_changes": 3, "ladder": 0},
        "milp": {"effort": 1},
        "search": {"moves": 12_000},
    } | tables


def problem_of(data):
    return build_problem(parse_case(data))


def posed(data):
    """With its options, and its plant as it runs."""
    plant = rate_plant(problem_of(data))
    return with_options([plant.baseline], [plant.rating], Offers())[0], plant


def studied(command, data, **settings):
    return run_study(command, parse_case(data), Settings(cores=1, **settings))
