"""The best audited networks so far. Optimisers offer theirs here and take their starts from here."""

from __future__ import annotations

import math
import threading
from collections.abc import Hashable
from dataclasses import dataclass

from cdu_hen.network.audit import audit
from cdu_hen.network.graph import Network
from cdu_hen.network.problem import Problem
from cdu_hen.network.rating import Rating, rate

KEPT = 40
SAME_COST = 1e-5  # relative; two polishes of one structure differ by less
SLIGHT_PRICE = 1e-4  # of the yearly cost: what a slight unit must save


@dataclass(frozen=True)
class Found:
    rating: Rating
    source: str  # the step that found it: "existing plant", "utilities alone", "MILP" or "search"

    @property
    def objective(self) -> float:
        return self.rating.objective


class Archive:
    """Holds only what passes the audit, and has no more slight units than the best. Threads may share it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.nearest_faults: list[str] = []  # of the rejected network with the fewest, to explain a failure
        self._lock = threading.Lock()
        self._by_structure: dict[Hashable, Found] = {}
        self._by_units: dict[int, Found] = {}
        self._by_changes: dict[tuple[int, bool], Found] = {}
        self._best_merit, self._most_slight = math.inf, 0

    def offer(self, network: Network, source: str) -> Found | None:
        """Rate and audit a network. Returns it as rated where it holds, whether or not it is the best."""
        rating = rate(self.problem, network)
        faults = audit(rating)
        with self._lock:
            if faults:
                self.nearest_faults = min(faults, self.nearest_faults or faults, key=len)
                return None
            held = self._by_structure.get(rating.network.matches)
            known = held is not None and math.isclose(rating.objective, held.objective, rel_tol=SAME_COST)
            found = Found(rating, held.source if held and known else source)
            self._keep(found)
        return found

    def _keep(self, found: Found) -> None:
        rating, slight = found.rating, len(found.rating.slight_units)
        merit = rating.objective + slight * SLIGHT_PRICE * abs(rating.total_annual_cost)
        if merit < self._best_merit:
            self._best_merit, self._most_slight = merit, slight
            for shelf in (self._by_structure, self._by_units, self._by_changes):
                _drop_slighter(shelf, slight)
        if slight <= self._most_slight:
            _keep_better(self._by_structure, rating.network.matches, found)
            _keep_better(self._by_units, rating.unit_count, found)
            _keep_better(self._by_changes, (rating.structural_changes, rating.capital_cost > 0), found)
        if len(self._by_structure) > KEPT:
            del self._by_structure[max(self._by_structure, key=lambda key: self._by_structure[key].objective)]

    @property
    def best(self) -> Found | None:
        return next(iter(self.ranked(1)), None)

    def ranked(self, count: int) -> list[Found]:
        """The best networks that differ in their matches, cheapest first."""
        with self._lock:
            return sorted(self._by_structure.values(), key=lambda found: found.objective)[:count]

    def by_units(self) -> dict[int, Found]:
        """The best network seen with each number of units."""
        with self._lock:
            return dict(sorted(self._by_units.items()))

    def by_changes(self) -> dict[tuple[int, bool], Found]:
        """The best network seen with each number of structural changes, with capital and without."""
        with self._lock:
            return dict(sorted(self._by_changes.items()))


def _keep_better(shelf: dict, key: Hashable, found: Found) -> None:
    if key not in shelf or found.objective < shelf[key].objective - 1e-9 * abs(shelf[key].objective):
        shelf[key] = found


def _drop_slighter(shelf: dict, most_slight: int) -> None:
    for key in [key for key, found in shelf.items() if len(found.rating.slight_units) > most_slight]:
        del shelf[key]
