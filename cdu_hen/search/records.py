"""The records that the compiled kernels work on. Process streams are numbered first, then the utilities."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cdu_hen.equipment.laws import PairLaw, PressureBudget, SideLaw

Records: TypeAlias = Any  # a numpy record array
Record: TypeAlias = Any  # one of its rows


def _codes(*values: int) -> tuple[int, ...]:
    """Constants of the same integer type as the records' fields."""
    return tuple(np.array(values, np.int64))


HOT, COLD = _codes(0, 1)  # the sides of a unit
NONE, OPEN, NEXT, CLOSE = _codes(-1, -2, -3, -4)  # a split is OPEN branch NEXT branch ... CLOSE
ACCEPTED, LOOKED_AT, FIRST_BEST = _codes(0, 1, 2)  # the saved layers
BEST_LAYERS = 16  # by number of units, and as many again by number of changes; or all by sub-network

# Room that one move can never use up, so that no edit has to check for it.
SPARE_UNITS, SPARE_STEPS = 16, 24
LONGEST_ROUTE = 12


def _record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def blank(dtype: np.dtype, *shape: int) -> Records:
    return np.zeros(shape, dtype).view(np.recarray)


STREAM = _record(
    hot=bool,
    utility=bool,
    fired=bool,
    pumparound=bool,
    isothermal_mixing=bool,
    max_branches=float,
    duty=float,  # the length of its heat curve
    t_in=float,
    price=float,
    flow=float,  # kg/s
    line=np.int64,  # NONE where it is not pumped
    draw=np.int64,  # the curve by which its draw cools, or NONE
    shares=(float, 2),  # of that draw's rise, as in `DrawCurve.shares`
)
SEGMENT = _record(q=float, q_end=float, t=float, slope=float, resistance=float)  # the last has no end
PAIR = _record(allowed=bool, smallest=float)
TECHNOLOGY = _record(fixed_cost=float, area_cost=float, area_exponent=float, correction=float, max_shell_area=float)
HARDWARE = _record(  # an existing unit
    stream=(np.int64, 2),
    area=float,  # infinite where it has enough
    u=float,  # 0 takes the film coefficients
    fouling=float,
    shells=np.int64,
    technology=np.int64,
    correction=float,  # 0 takes the Ft of multi-pass shells
    most_growth=float,  # m²
    stays_put=bool,
    must_work=bool,
    works_today=bool,
    first_option=np.int16,
    options=np.int16,  # 0 for a textbook's unit; else the first is the unit as it is
)
OPTION = _record(  # an existing unit with one purchase made
    **dict.fromkeys(("cost", "added_area", "area", "u", "fouling", "fixed", "correction"), float),
    shells=np.int64,
    measured=bool,
    grows=bool,  # by any area that it needs
)
SIDE_LAW, PAIR_LAW, LINE = (_record(**dict.fromkeys(law._fields, float)) for law in (SideLaw, PairLaw, PressureBudget))
MATCH_RULE = _record(stream=(np.int64, 2), side=np.int64, q_first=float, q_last=float, least=float, most=float)
ZONE = _record(member=bool, t_low=float, t_high=float)
PUMPAROUND = _record(stream=np.int64, least=float, most=float, today=float, candidates=np.int64, column=np.int64)
LOAD_POINT = _record(load=float, value=float)  # a yearly cost of steam, or the rise of a draw
LIMIT = _record(figure=np.int64, most=float, years=float, running_cost_today=float, typical=float)
TERMS = _record(
    **dict.fromkeys(("weight", "min_approach", "annualisation", "heat_penalty", "unit_penalty", "fixed_costs"), float),
    **dict.fromkeys(("added_area_fixed_cost", "added_area_cost", "added_shell_cost", "relocation_cost"), float),
    **dict.fromkeys(("resequence_cost", "split_cost", "removal_cost", "pumparound_cost", "max_retube"), float),
    **dict.fromkeys(("max_units_per_pair", "pumparound_total"), float),
    **dict.fromkeys(("typical_duty", "typical_area", "typical_capital", "typical_cost"), float),  # of one unit
    typical_shell=float,  # m²
    typical_shell_capital=float,
    # The capital for each m² that a unit with options lacks, and for each bar that a pump lacks; or infinite
    price_of_area=float,
    price_of_head=float,
    short=bool,
    working_today=np.int64,
    must_work=np.int64,
)


class Tables(NamedTuple):
    """One period, as arrays; or, with one more axis in front, a year."""

    terms: Records  # one row
    streams: Records
    segments: Records  # [stream, segment]
    pairs: Records  # [hot, cold]
    technologies: Records
    serves: np.ndarray  # [hot, cold, technology]
    match_rules: Records
    zones: Records  # [zone, stream]
    hardware: Records
    feeds_today: np.ndarray  # [side, existing unit upstream, existing unit downstream]
    branches_today: np.ndarray  # [stream], beyond the first of each split
    circuits: Records
    candidates: np.ndarray  # [circuit, candidate]
    steam: Records  # [curve, point]; short curves repeat their last point
    steam_weights: np.ndarray  # [curve, circuit]
    draws: Records  # likewise
    draw_weights: np.ndarray
    limits: Records
    heat_limits: np.ndarray  # kW
    limited: np.ndarray  # [heat limit, utility]
    options: Records
    side_laws: Records  # [option, stream]
    pair_laws: Records  # [hot, cold]; empty where no pair is designed
    lines: Records


UNIT = _record(
    stream=(np.int64, 2),
    duty=float,
    hardware=np.int64,  # NONE for a new unit
    serial=np.int64,  # tells it from another that has taken its slot
    q_in=(float, 2),
    q_out=(float, 2),
    capital=float,
    bought_area=float,
    shell_cost=float,  # the part of its capital that is for shells added to an existing unit
    violation=float,
    rise=float,  # K, of its hot stream's draw
    drop=(float, 2),  # bar
    needed_area=np.float32,  # of an existing unit, up to what it has
    spare_area=np.float32,  # the log of what it has over what it needs, as its duty would feel it
    installed=bool,  # in a period in which it is bypassed, its duty is 0
    stale=bool,  # to be sized again
    held=bool,  # to its option, while it is next sized
    option=np.int16,  # of an existing unit; the technology of a new one that is to be designed; else NONE
    shells=np.int16,  # of such a new one
)
STREAM_STATE = _record(  # a process stream's state
    length=np.int64,  # of its path
    heat=float,
    least=float,  # the heat that it must pass
    most=float,
    branches=np.int64,  # beyond the first of each split
    rise=float,  # K, by which it is drawn hotter than stated
    violation=float,
    dual=float,  # what serving it earns, where it is optional
    optional=bool,  # it may be left with no unit
    reached=bool,  # while a sub-network is traced
    stale=bool,  # to be traced again
    unsaved=(np.uint8, 2),  # differs from ACCEPTED, from LOOKED_AT
)
STEP = _record(
    token=np.int64,  # a unit, OPEN, NEXT or CLOSE
    bias=float,  # a branch's flow goes as its bias times its heat, so equal biases mix at one temperature
    q=float,  # where on the heat curve the stream arrives here
)
TOTALS = _record(  # those of the design as a whole stand in the first period's
    objective=float,  # less the dual value
    dual=float,  # of the streams that are served
    served=np.int64,
    violation=float,  # of every rule, weighed as kelvins of broken approach
    own_violation=float,  # this period's part of it
    imbalance=float,  # the part of that which is missed targets
    keeps_idle=bool,  # a unit that a move empties is bypassed in this period, and not removed
    serial=np.int64,  # the last that a unit was given
    units=np.int64,
    changes=np.int64,
    slots=np.int64,  # no unit beyond these is installed
    worst=np.int64,  # the unit that breaks its rules most, or NONE
    resequenced=np.int64,
    unmovable=np.int64,  # those of them that have to stay put
    repiped=bool,  # since they were counted
)


class State(NamedTuple):
    """A design as it runs in one period. One more axis in front gives all periods, and another their saved layers.

    All periods have the same units in the same slots, and the same paths.
    """

    units: Records
    streams: Records
    steps: Records  # [stream, position]
    totals: Records  # one row


LEG = _record(unit=np.int64, sign=float, source=np.int64, target=np.int64)
FORK = _record(  # a branch; the first of a split also holds the sums over the split
    first=np.int64,
    outer=np.int64,
    heat=float,
    width=np.int64,
    split_heat=float,
    split_weight=float,
    split_width=np.int64,
    split_flow=float,
    drop_before=float,  # bar; these two are by the depth of the split
    drop_after=float,
)
SIZE = _record(area=float, option=np.int64, column=np.int64)  # that a unit is to keep, and its place in a programme
VARIABLE = _record(number=np.int64, least=float, most=float, cost=float, value=float)
MOVER = _record(moved_at=np.int64, swaps=np.int64, pivot=np.int64, tried=np.int64)


class Programme(NamedTuple):
    """Working space for the linear programme of one period's duties."""

    sizes: Records  # [slot]
    utilities: np.ndarray  # [stream]: the heater or cooler that closes its balance, or NONE
    tableau: np.ndarray  # [row, column]
    rows: Records
    columns: Records


class Scratch(NamedTuple):
    """Working space, since kernels allocate nothing."""

    route: Records
    forks: Records  # [position]
    swaps: np.ndarray  # [swap, 2]
    movers: Records
    programme: Programme


class Move(IntEnum):
    SHIFT = 0
    CHANGE_SPLIT = 1
    ADD = 2
    REMOVE = 3
    SLIDE = 4
    REMATCH = 5
    SWAP = 6
    CUT = 7
    HARDWARE = 8
    PUMPAROUND = 9
    SUBSTITUTE = 10
    RERATE = 11  # these two change no design, and are made in every period by itself
    RESIZE = 12


class AnnealingSchedule(NamedTuple):
    """How one run of moves is judged. Amounts are in the objective's money."""

    temperature: float
    penalty: float  # for each kelvin of violation
    look_window: float  # a structural move that fails by less gets a second look
    most_gain: float  # a move is given up once its broken rules cost more than this could make good
    look_steps: int
    reratings: int  # of such a move, before its second look
    odds: np.ndarray  # cumulative, by Move
    fewest_served: int  # streams
    most_served: int
