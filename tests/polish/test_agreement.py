"""The NLP's arrays of trial points against the plain rating, on the networks that a warm search meets."""

import random

import numpy as np
import pytest

from cdu_hen.network.design import Proposal
from cdu_hen.network.sizing import rate_proposal
from cdu_hen.network.starts import utilities_alone_in
from cdu_hen.polish.hardware import AreaBounds, hardware_in
from cdu_hen.polish.profiles import REACH
from cdu_hen.polish.programme import Programme
from cdu_hen.polish.space import least_duty
from cdu_hen.search.chain import Chain
from cdu_hen.search.states import proposal_of
from cdu_hen.search.tables import tabulate
from tests.search.test_agreement import WITH_A_PLANT, hardware, plain, pumped, ruled, year_about


@pytest.mark.parametrize("periods", [1, 3])
@pytest.mark.parametrize("kind", [plain, ruled, pumped, *WITH_A_PLANT])
def test_the_nlp_has_the_ratings_areas_and_cost(kind, periods):
    chance = random.Random(periods)
    problem, network = kind(chance) if kind in WITH_A_PLANT else (kind(chance), None)
    year = year_about(problem, periods, chance)
    chain = Chain(year, tabulate(year), Proposal.of(*[network] * periods) if network else utilities_alone_in(year))
    for stage in range(20):
        chain.advance(500 * periods, 1.0, stage)
    ratings = [rate_proposal(year, proposal_of(year, state)) for state in chain.best_states()]
    sides = [[side for own in rating.periods for u in own.units for side in u.sides or ()] for rating in ratings]
    near = [r for r, own in zip(ratings, sides, strict=True) if all(s.q_out < REACH * s.curve.duty for s in own)]
    # The NLP raises a duty that is below its floor.
    near = [r for r in near if all(u.duty >= least_duty(p.stated, u) for p in r.periods for u in p.network.exchangers)]
    assert near
    for rating in near:
        free = list(zip(rating.periods, year.weights, strict=True))
        programme = Programme(rating, hardware_in(rating, AreaBounds.AS_RATED), free)
        objective, constraints = programme.evaluate(programme.start()[:, None])
        if not problem.plant or (
            kind is hardware and periods == 1
        ):  # else the NLP has floors of its own, and does not see an added shell's spare area
            assert np.min(constraints) > -1e-3
            assert objective[0] + problem.unit_penalty * rating.unit_count == pytest.approx(rating.objective, rel=2e-4)
        for model in programme.models:
            sized = [n for n, unit in enumerate(model.units) if periods == 1 or unit.name not in problem.existing]
            if kind is hardware and periods > 1:  # the NLP gives a new unit the shells of its hardest period in all
                sized = [n for n, unit in enumerate(model.units) if unit.geometry]
            assert model.starting_areas[sized] == pytest.approx([model.units[n].required_area for n in sized], rel=2e-4)
