"""One design under annealing, as Python sees it."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from cdu_hen.network.design import Proposal
from cdu_hen.network.limits import Figure
from cdu_hen.network.problem import Problem
from cdu_hen.network.year import Year
from cdu_hen.search.kernels.annealing import anneal
from cdu_hen.search.records import FIRST_BEST, AnnealingSchedule, Move, Record, State, Tables
from cdu_hen.search.states import layers_for, proposal_of, scratch_for, states_of

ODDS = {
    Move.SHIFT: 15,
    Move.CHANGE_SPLIT: 10,
    Move.ADD: 25,
    Move.REMOVE: 5,
    Move.SLIDE: 12,
    Move.REMATCH: 20,
    Move.SWAP: 20,
    Move.CUT: 4,
    Move.HARDWARE: 5,
    Move.PUMPAROUND: 5,
}
LOOK_WINDOW = 5.0  # typical units' costs
# Hardware in cheap forms has steps in its costs, and many limits. Structure then counts for more than fine duties.
ODDS_WITH_HARDWARE = ODDS | {Move.ADD: 40, Move.SHIFT: 8, Move.CHANGE_SPLIT: 3}
ODDS_WITH_OPTIONS = ODDS_WITH_HARDWARE | {Move.ADD: 32, Move.SLIDE: 10, Move.REMATCH: 28, Move.HARDWARE: 12}
ODDS_WITH_OPTIONS |= {Move.SHIFT: 3, Move.RERATE: 1, Move.RESIZE: 6}
ODDS_FOR_ONE_CHANGE = ODDS_WITH_OPTIONS | {Move.ADD: 50, Move.REMOVE: 10, Move.PUMPAROUND: 15}
ODDS_ON_ONE_STRUCTURE = {Move.SHIFT: 2, Move.CHANGE_SPLIT: 0.5, Move.PUMPAROUND: 4, Move.RERATE: 4, Move.RESIZE: 4}
ODDS_FOR_NO_CHANGE = ODDS_ON_ONE_STRUCTURE | {Move.ADD: 4, Move.REMOVE: 1}  # of heaters and coolers
REPIPING = ("relocation_cost", "resequence_cost", "split_cost")
# What lacking area or head costs at first, in the capital of typical shells: for as much area, and for a bar
PRICE_OF_AREA, PRICE_OF_HEAD = 2.5, 0.6
WINDOW_WITH_HARDWARE, PENALTY_WITH_HARDWARE = 2.0, 1.5
LOOK_STEPS = 20
RERATINGS = 3  # of one move, where costs have steps
FIRST_RERATINGS, FITTING_MOVES, FITTING_TEMPERATURE = 20, 1000, 0.002  # the moves are for each period
MOST_GAIN = 1.5  # typical units' costs, of one move
# The price of a kelvin of violation, in typical units' costs. It rises while the chain keeps breaking rules.
LEAST_PENALTY, MOST_PENALTY = 0.3, 1e4
PENALTY_STEP = 1.5
FEASIBLE_SHARE = 0.3


class Chain:
    def __init__(self, year: Year, tables: Tables, start: Proposal) -> None:
        self.year, self.tables = year, tables._replace(terms=tables.terms.copy(), limits=tables.limits.copy())
        self._stated_terms, self._firmness = tables.terms, math.inf
        self.states = states_of(year, start)
        self._window = WINDOW_WITH_HARDWARE if year.typical.fit else LOOK_WINDOW
        self._reratings = RERATINGS if has_steps(year.typical) else 0
        self.penalty = self._least_penalty = PENALTY_WITH_HARDWARE if year.typical.fit else LEAST_PENALTY
        self._layers, self._scratch = layers_for(self.states), scratch_for(year.typical, self.states)
        self._cost = float(tables.terms[0, 0].typical_cost)
        self._odds = _usable(year.periods[0], _odds(year.periods[0]))

    @property
    def totals(self) -> Record:
        return self.states.totals[0, 0]

    @property
    def proposal(self) -> Proposal:
        return proposal_of(self.year, self.states)

    def advance(self, moves: int, temperature: float, seed: int) -> None:
        """Try so many moves. The temperature is a share of a typical unit's yearly cost."""
        cost, sizes = self._cost, (0, len(self.year.typical.streams))
        money = temperature * cost, self.penalty * cost, self._window * cost, MOST_GAIN * cost
        schedule = AnnealingSchedule(*money, LOOK_STEPS, self._reratings, self._odds, *sizes)
        feasible = anneal(self.tables, self.states, self._layers, self._scratch, schedule, moves, seed)
        step = PENALTY_STEP if feasible < FEASIBLE_SHARE else 1 / PENALTY_STEP
        self.penalty = min(max(self.penalty * step, self._least_penalty), MOST_PENALTY)

    def fit_duties(self, seed: int) -> None:
        """And sizes, to a structure with hardware in cheap forms. Its broken rules would else drive it apart."""
        odds, periods = self._odds, len(self.year)
        for own, moves in (({Move.RERATE: 1}, FIRST_RERATINGS), (ODDS_ON_ONE_STRUCTURE, FITTING_MOVES)):
            self._odds = _usable(self.year.periods[0], own)
            self.quench(moves * periods, FITTING_TEMPERATURE, seed)
        self._odds = odds

    def price_steps(self, firmness: float) -> None:
        """Let units lack area, and pumps head, at this many times the first price; infinity forbids it again.

        A move shifts every temperature behind it. Were each unit there to need its next shell at once, few would pass.
        """
        if firmness != self._firmness:
            terms, self._firmness = self.tables.terms, firmness
            terms.price_of_area = firmness * PRICE_OF_AREA * terms.typical_shell_capital / terms.typical_shell
            terms.price_of_head = firmness * PRICE_OF_HEAD * terms.typical_shell_capital
            self.states.units.stale, self._layers.totals.objective = True, math.inf

    def ease_counts(self, ease: float) -> None:
        """Let a change beyond the limit weigh this many times less, so that a better one can come before a worse goes.

        Re-piping is seldom undone by chance. So where it would use up all that is allowed, it costs as many times more.
        """
        if not self.year.typical.retrofit.max_changes:
            return
        limits = self.tables.limits
        limits.typical[np.isin(limits.figure, (Figure.NEW_UNITS, Figure.CHANGES))] = ease
        if self.year.typical.retrofit.max_changes == 1:
            self.states.units.stale = True
            for key in REPIPING:
                self.tables.terms[key] = ease * self._stated_terms[key]

    def quench(self, moves: int, temperature: float, seed: int) -> None:
        """A cold run, which says nothing of what the penalty should be."""
        penalty = self.penalty
        self.advance(moves, temperature, seed)
        self.penalty = penalty

    def best_states(self) -> list[State]:
        """The best states met with each number of units and of changes, cheapest first. None breaks a rule."""
        objectives = self._layers.totals.objective[:, 0, 0].tolist()
        levels = {value: level for level, value in enumerate(objectives) if level >= FIRST_BEST and value < np.inf}
        return [State(*(array[levels[value]] for array in self._layers)) for value in sorted(levels)]


def has_steps(problem: Problem) -> bool:
    """Whether it is a retrofit whose units grow by whole shells, at a price."""
    priced = any(offer.capital(1.0) for offer in problem.technologies)
    return bool(problem.fit and priced and any(unit.options for unit in problem.existing.values()))


def _odds(problem: Problem) -> Mapping[Move, float]:
    if has_steps(problem):
        if (changes := problem.retrofit.max_changes) == 0:
            return ODDS_FOR_NO_CHANGE
        return ODDS_FOR_ONE_CHANGE if changes == 1 else ODDS_WITH_OPTIONS
    return ODDS_WITH_HARDWARE if problem.fit else ODDS


def _usable(problem: Problem, odds: Mapping[Move, float]) -> np.ndarray:
    useless = {
        Move.HARDWARE: not problem.existing,
        Move.PUMPAROUND: not (problem.pumparounds and problem.pumparounds.circuits),
    }
    return cumulative({move: own for move, own in odds.items() if not useless.get(move)})


def cumulative(odds: Mapping[Move, float]) -> np.ndarray:
    sums = np.cumsum([odds.get(move, 0) for move in Move])
    return sums / sums[-1]
