from cdu_hen.network.archive import Archive
from tests.problems import one_match, one_match_network


def test_the_archive_keeps_the_best_that_passes_and_who_found_it_first():
    archive = Archive(one_match())
    assert archive.offer(one_match_network(1450), "too close") is None
    for duty, source in ((500, "poor"), (1000, "first"), (1000, "second"), (0, "no recovery")):
        archive.offer(one_match_network(duty), source)
    assert [found.source for found in archive.ranked(5)] == ["first", "no recovery"]
    assert list(archive.by_units()) == [2, 3]


def test_a_step_that_only_polishes_a_network_further_gets_no_credit_for_it():
    archive = Archive(one_match())
    first = archive.offer(one_match_network(1000), "search")
    archive.offer(one_match_network(1000.002), "MILP")
    assert archive.best.objective < first.objective
    assert archive.best.source == archive.by_units()[3].source == "search"
