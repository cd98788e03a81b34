"""How rounds share the time, and what becomes of their networks."""

import threading
from dataclasses import replace

import pytest

from cdu_hen.case.milp import MilpTable
from cdu_hen.case.search import SearchTable
from cdu_hen.deadline import Deadline
from cdu_hen.network.archive import Archive
from cdu_hen.network.streams import Stream
from cdu_hen.optimise.engines import Engines
from cdu_hen.optimise.operating_case import distinct
from cdu_hen.optimise.schedule import Task, carry_out, interleaved
from cdu_hen.search import run
from tests.hardware.trains import studied, train
from tests.problems import one_match_network, one_match_plant

HOURS = 36_000.0  # so that what the test itself takes does not show


def engines(**search):
    return Engines(Deadline.after(HOURS), MilpTable(), SearchTable(**search), most_cores=2)


def test_counted_rounds_take_turns_and_share_the_moves_by_weight():
    seen = []
    tasks = [Task(weight, "", lambda own: seen.append((own.search.moves, own.cores))) for weight in (1, 3)]
    carry_out(tasks, engines(moves=1000))
    assert seen == [(250, 2), (750, 2)]


def test_timed_rounds_run_two_at_once_on_a_core_each():
    both, seen = threading.Barrier(2, timeout=60), []

    def work(own):
        seen.append((own.deadline.remaining / HOURS, own.cores))
        both.wait()

    carry_out([Task(1, "", work)] * 4, engines())
    assert [share for share, _ in seen[:2]] == pytest.approx([0.5, 0.5], abs=0.01)
    assert [cores for _, cores in seen] == [1] * 4


@pytest.mark.parametrize(("seconds", "methods", "given_back"), [(20.0, ["milp"], 0.0), (50.0, ["milp"], 12.0)])
def test_the_milp_works_while_the_search_is_first_compiled(monkeypatch, seconds, methods, given_back):
    monkeypatch.setattr(run, "is_compiled", lambda: False)
    monkeypatch.setattr(run, "prepare", lambda deadline: seconds)
    before, seen = engines(), []
    after = before.compiled(lambda own: seen.append(own.method))
    assert seen == methods
    assert after.deadline.end - before.deadline.end == pytest.approx(given_back)


def test_a_counted_run_waits_for_the_compiler_so_that_it_repeats(monkeypatch):
    monkeypatch.setattr(run, "is_compiled", lambda: False)
    monkeypatch.setattr(run, "prepare", lambda deadline: 30.0)
    before = engines(moves=1000)
    after = before.compiled(lambda own: pytest.fail("the MILP ran"))
    assert after.deadline.end - before.deadline.end == pytest.approx(30.0)


def test_the_milps_own_cost_is_that_of_a_network_that_was_built():
    result = studied("retrofit", train(milp={"effort": 2}), method="milp")
    assert result.best.source == "MILP"
    assert result.solver.milp.cost == pytest.approx(result.best.rating.total_annual_cost)
    assert result.best.rating.total_annual_cost < 0.97 * result.existing.rating.running_cost


def test_two_lists_of_tasks_are_spread_over_one_another():
    side, main = (
        [Task(weight, f"{name}{n}", print) for n, weight in enumerate(weights)]
        for name, weights in (("s", (2, 1, 1)), ("m", (3, 3, 3)))
    )
    assert [task.step for task in interleaved(side, main)] == ["s0", "m0", "m1", "s1", "m2", "s2"]


def test_a_network_that_only_has_another_of_the_plants_coolers_at_work_is_no_alternative():
    streams = (Stream.linear("H", 200, 100, 10, 1.0), Stream.linear("C", 50, 200, 10, 1.0))
    archive = Archive(replace(one_match_plant(), streams=streams))
    for duty in (1000, 998):
        assert archive.offer(one_match_network(duty).with_duties({"cooler": 1000 - duty}), "search")
    assert len(archive.ranked(3)) == 2
    assert [found.rating.network.duties["E"] for found in distinct(archive, 3)] == [1000]
