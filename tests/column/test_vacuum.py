import pytest
from pytest import approx

from cdu_hen.case.case import parse_case
from cdu_hen.column.simulation import resimulate
from cdu_hen.column.trade_off import trade_off
from cdu_hen.deadline import Deadline
from cdu_hen.errors import InputError, NoSolutionError
from cdu_hen.readers.assays.files import bundled_assays
from tests.column.units import assert_sound, changed, solved, solved_example

UNIT = "crude_and_vacuum_retrofit"


def again(**changes):
    return resimulate(solved_example(UNIT), table=parse_case(changed(of=UNIT, **changes)).column)


@pytest.mark.parametrize("assay", list(bundled_assays()))
def test_the_whole_unit_converges_on_every_bundled_crude(assay):
    unit = solved(changed({"assay": assay}, of=UNIT))
    assert_sound(unit)
    vacuum = unit.vacuum
    assert (vacuum.outlet_temperature, vacuum.stages[1].t, vacuum.products[1].d1160[95]) == approx((400, 70, 440))
    assert vacuum.feed_mass_flow == approx(unit.products[-1].mass_flow)


def test_its_streams_and_steam_join_the_units():
    unit = solved_example(UNIT)
    streams = {stream.name: stream for stream in unit.streams}
    assert list(streams)[-6:] == ["vacuum feed", "LVGO PA", "HVGO PA", "LVGO", "HVGO", "vacuum residue"]
    assert [profile.name for profile in unit.profiles] == list(streams)
    assert streams["vacuum feed"].t_in == unit.products[-1].t
    assert list(unit.pumparound_duties) == ["PA1", "PA2", "PA3", "HVGO PA"]
    assert unit.stripping_steam == approx(sum(p.steam for p in (*unit.products, *unit.vacuum.products)))


def test_ji_and_bagajewiczs_column():
    """Ind. Eng. Chem. Res. 41, 6094 and 6100, as transcribed in the CreateChemE project's notes."""
    _, _, hvgo, residue = solved_example("ji_bagajewicz_vacuum").vacuum.products
    assert residue.rate == approx(105.53, rel=0.2)
    assert hvgo.rate == approx(81.43, rel=0.1)
    assert (hvgo.t, residue.t) == approx((312.8, 371.1), abs=5)


def test_the_top_pump_around_takes_what_the_other_leaves():
    before = solved_example(UNIT)
    after = resimulate(before, before.pumparound_duties | {"HVGO PA": before.pumparound_duties["HVGO PA"] + 4000})
    assert_sound(after)
    top, lower = zip(before.vacuum.pumparounds, after.vacuum.pumparounds, strict=True)
    assert top[1].duty - top[0].duty == approx(-4000, rel=0.15)
    assert lower[1].t_draw < lower[0].t_draw


def test_each_column_keeps_its_own_total_in_the_choice():
    unit = again(PA1={"hold": True}, PA2={"hold": True})
    found = trade_off(unit, Deadline())
    choice, fixed = found.choice(unit, 1e5)
    duties = {stream.name: stream.duty for stream in unit.streams}
    assert [pumparound.stream for pumparound in choice.circuits] == ["PA3", "overhead", "HVGO PA", "LVGO PA"]
    assert choice.total_duty == approx(sum(duties[pumparound.stream] for pumparound in choice.circuits))
    assert choice.steam[-1].pumparounds == ("HVGO PA", "LVGO PA")
    assert choice.steam[-1].duties == approx([duties["HVGO PA"] + duties["LVGO PA"]] * 2, rel=1e-4)
    assert fixed + choice.steam_cost(duties) == approx(1e5 * unit.stripping_steam)
    assert found.admits(resimulate(unit, unit.pumparound_duties | {"HVGO PA": found.sweeps[-1].runs[-1].load}))


def test_cuts_by_rate_from_cold():
    before = solved_example(UNIT).vacuum
    lvgo, hvgo = {"d1160": None, "rate": before.products[1].rate}, {"d1160": before.products[2].d1160[95]}
    furnace = {"overflash": 0.005, "transfer_line_drop": "150 mmHg"}
    after = solved(changed(of=UNIT, vacuum={"furnace": furnace}, LVGO=lvgo, HVGO=hvgo)).vacuum
    assert after.outlet_temperature == approx(400, abs=0.01)


def test_a_film_of_the_feed_is_taken():
    unit = again(vacuum={"films": [{"stream": "vacuum feed", "film": 0.5, "fouling": 2.0}]})
    assert set(unit.vacuum.streams[0].h) == {0.25}


def test_a_failure_names_the_column():
    with pytest.raises(NoSolutionError, match=r"vacuum column: .* runs dry"):
        again(HVGO_PA={"duty_share": 0.95})
    with pytest.raises(InputError, match=r"column\.vacuum\.steam_temperature"):
        again(vacuum={"steam_temperature": 100})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"atmospheric_residue": {"rundown_temperature": 100}}, "goes hot to the vacuum furnace"),
        ({"LVGO_PA": {"duty": 9000}}, "takes the heat that the others leave"),
        ({"LVGO_PA": {"return_temperature": 80}}, "below top_temperature"),
        ({"vacuum": {"pumparounds": []}}, "needs return_tray = 1"),
        ({"vacuum": {"top_pressure": 50}}, "top_pressure"),
        ({"LVGO": {"name": "diesel"}}, "'diesel' is taken"),
        ({"vacuum": {"films": [{"stream": "raw crude", "film": 1}]}}, "not a stream of this column"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(InputError, match=message):
        parse_case(changed(of=UNIT, **changes))
