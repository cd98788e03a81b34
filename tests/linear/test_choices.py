"""The local search among switches, against the enumeration of every setting."""

import math
import random
from itertools import product

import numpy as np
import pytest

from cdu_hen.deadline import Deadline
from cdu_hen.linear.choices import ChoiceSearch
from cdu_hen.linear.expressions import Row
from cdu_hen.linear.model import LinearModel

SIZES, NEEDS = 4, 3


def purchases(seed, count):
    """Each group is a choice of sizes, which serve several needs. What they leave unmet is paid for."""
    chance, model = random.Random(seed), LinearModel()
    groups = [[model.variable(chance.uniform(0, 3), 1.0) for _ in range(SIZES)] for _ in range(count)]
    serves = np.array([[chance.uniform(0, 2) for _ in model.costs] for _ in range(NEEDS)])
    prices = np.array(model.costs)
    for row in serves:
        model.constrain([*enumerate(row), (model.variable(2.0), 1.0)], 1.4 * count, math.inf)

    def cost(setting):
        return prices[list(setting)].sum() + 2 * np.maximum(1.4 * count - serves[:, list(setting)].sum(axis=1), 0).sum()

    return model, groups, cost


@pytest.mark.parametrize(("seed", "count"), [(seed, 1 + seed % 5) for seed in range(15)])
def test_no_change_in_one_or_two_groups_improves_the_answer(seed, count):
    model, groups, cost = purchases(seed, count)
    search = ChoiceSearch(model, groups, lambda _: [])
    answer = search.descend(np.array([group[0] for group in groups]), 1e-9, Deadline())
    found = search.setting_of(answer.values)
    near = [own for own in product(*groups) if (np.array(own) != found).sum() <= 2]
    assert answer.objective == pytest.approx(cost(found)) == pytest.approx(min(map(cost, near)))
    assert count < 4 or search.solves < len(near) / 2


def test_rows_that_are_left_out_until_an_answer_breaks_them_give_the_same_answer():
    model, groups, cost = purchases(3, 2)
    held, model.rows = [Row(*row) for row in model.rows], []

    def broken(answer):
        return [row for row in held if sum(answer.values[k] * v for k, v in row.terms.items()) < row.least - 1e-7]

    answer = ChoiceSearch(model, groups, broken).descend(np.array([group[0] for group in groups]), 1e-9, Deadline())
    assert answer.objective == pytest.approx(min(map(cost, product(*groups))))
