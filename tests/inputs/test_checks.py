import pytest

from aeq_transfer import Study
from aeq_transfer.errors import InputError
from aeq_transfer.inputs.checks import check_budget
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.notes import Notes
from tests.inputs.studies import TOWN, change, edit, faults, read, warnings_of


@pytest.mark.parametrize("name", ["braess", "braess_growth", "town", "two_sites"])
def test_a_sound_study_has_no_notes(name):
    read(TOWN.parent / name, notes=(notes := Notes()))
    assert notes.items == []


def test_faults_of_settings_and_of_every_table_come_at_once(town):
    edit(town / "transfer.toml", "route_scale", "route_scal")
    edit(town / "transfer.toml", "links =", "linsk =")
    edit(town / "links.csv", "1,50,101,", "1,50,777,")
    edit(town / "sites.csv", "103,3,100,500", "888,3,900,500")
    edit(town / "demand.csv", "50,93,any,215", "50,93,any,-215")
    edit(town / "demand.csv", "73,46,any", "73,999,any")
    expected = [
        "Did you mean `network.links`?",
        "Did you mean `choice.route_scale`?",
        "777 (link 1)",
        "888 (site mid_car)",
        "`trips` is negative in row 2 (-215)",
        "zone 999 is unknown, and has 242 trips",
        "mid_car (900 > 500)",
    ]
    assert [text in fault for text, fault in zip(expected, faults(town), strict=True)] == [True] * 7


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("links", "2,6,101", "1,6,101", "`link_id` is repeated: 1 (row 3)"),
        ("links", "2,6,101,1", "2,6,101,2", "`direction` is above 1 in row 3 (link_id 2: 2)"),
        ("links", "2,6,101", "2.5,6,101", "`link_id` is not a whole number"),
        ("nodes", "101,0.026949,0.018088", "101,,", "node 101 has no position"),
        ("zones", "93,0", "94,0", "zone 94 has neither a centroid nor a geometry"),
        ("sites", "mid_car", "north_car", "`site_id` is repeated: north_car (row 3)"),
        ("sites", "mid_car", "", "`site_id` is blank in row 3"),
        ("sites", "park_ride,103", "park_rid,103", "Did you mean `park_ride`?"),
        ("sites", "park_ride,103", "park_ride,", "site mid_car has no place"),
        ("sites", "3,100,500,200", "3,,500,600", "mid_car has no size to choose"),
        ("sites", "3,100,500,200", "3,100,500,0", "mid_car has a `step` of 0"),
        ("sites", "500,200,900000,14000,0", ",200,900000,14000,1", "mid_car is `required` but can have no spaces"),
        ("demand", "transit", "tranist", "Did you mean `transit`?"),
        ("demand", "transit,90", "transit,3.4e38", "`trips` is too large in row 9"),
        ("demand", "6,46,transit", "all,46,", "`origin` is not a number in row 9"),
        ("demand", "transit,90", "transit,", "`trips` is blank in row 9"),
    ],
)
def test_one_mistake_gives_one_fault(town, file, old, new, message):
    edit(town / f"{file}.csv", old, new)
    [fault] = faults(town)
    assert message in fault


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"costs.fare": 2}, "Set costs.value_of_time"),
        ({"sites.constants.mid_cr": 2}, "Did you mean `mid_car`?"),
        ({"demand.gravity": {"trip_rate": 1, "deterrence": 0.1}}, "Remove one of the two"),
        ({"network.nodes": "node.csv"}, "Did you mean `nodes.csv`?"),
        ({"network.links": None}, "network.links is not set"),
    ],
)
def test_settings_are_checked_against_the_tables(town, overrides, message):
    [fault] = faults(town, overrides)
    assert message in fault


@pytest.mark.parametrize(("file", "column"), [("sites", "fee"), ("zones", "parking_charge")])
def test_a_charge_in_a_table_needs_a_value_of_time(town, file, column):
    change(town / f"{file}.csv", **{column: 3})
    assert f"`{column}`" in faults(town)[0]
    assert not warnings_of(town, {"costs.value_of_time": 12})


@pytest.mark.parametrize(
    ("file", "columns", "message"),
    [
        ("links", {"distance": lambda links: links["distance"] / 1000}, "kilometres"),
        ("links", {"distance": lambda links: links["distance"] / 0.3048}, "feet"),
        ("links", {"free_flow_time": lambda links: links.free_flow_time * 60}, "not seconds"),
        ("links", {"free_flow_time": lambda links: links.free_flow_time / 60}, "not hours"),
        ("sites", {"time": 120}, "not seconds"),
        ("sites", {"lon": 0.1, "lat": 0.02}, "clear its `node_id`"),
        ("sites", {"max_capacity": None}, "No design can open"),
        ("zones", {"wkt": "POLYGON ((40 40, 41 40, 41 41, 40 40))"}, "far outside the network"),
    ],
)
def test_values_that_look_wrong_are_warned_of(town, file, columns, message):
    change(town / f"{file}.csv", **columns)
    assert message in warnings_of(town, {"network.crs": "EPSG:4326"})[0]


@pytest.mark.parametrize("key", ["choice.mode_scale", "choice.destination_scale"])
def test_scales_out_of_order_are_warned_of(key):
    assert "should keep the order" in warnings_of(TOWN, {key: 0.41})[0]


def test_placeholder_rows_are_reported_as_synthetic(town):
    change(town / "sites.csv", assumed=[1, 0, 1, 1])
    read(town, notes=(notes := Notes()))
    [note] = notes.of_kind("synthetic")
    assert "3 of the 4 sites" in note


def test_a_plain_folder_with_no_study_file_is_sent_to_init_and_then_designed(town):
    (town / "transfer.toml").unlink()
    assert "Run `aeq-transfer init`" in faults(town)[0]
    Study.init(town)
    assert Study.open(town).design(workers=1).summary["user_benefit"] > 0


def test_a_drop_off_needs_no_capacities(town):
    (town / "sites.csv").write_text("site_id,kind,node_id,required\nkerb,drop-off,101,yes\n")
    assert not warnings_of(town)


def test_required_sites_are_held_to_the_budget_only_on_request():
    folder = TOWN.parent / "two_sites"
    least = 300 * 12_500 + 400 * 25_000

    def budget_faults(overrides):
        check_budget(read(folder, overrides).sites, read_settings(folder, overrides), notes := Notes())
        return notes.of_kind("fault")

    assert not budget_faults({"design.budget": least})
    assert "bike5, car7 cost at least 13,750,000" in budget_faults({"design.budget": least - 1})[0]
    assert "design.max_sites is 1" in budget_faults({"design.max_sites": 1})[0]


def test_the_budget_fault_can_come_with_the_others(case):
    folder = case("two_sites")
    edit(folder / "demand.csv", "300", "-300")
    with pytest.raises(InputError, match=r"(?s)2 faults.*negative.*beyond the budget"):
        read_study(folder, read_settings(folder, {"design.budget": 1}), Notes(), with_budget=True)


def test_a_study_in_which_most_trips_have_no_path_is_at_fault(town):
    trips = "origin,destination,mode,trips\n50,93,any,100\n93,50,car,{}\n"
    (town / "demand.csv").write_text(trips.format(101))
    assert "101 of the 201 existing trips have no path" in Study.check(town).faults[0]
    with pytest.raises(InputError, match="from zone 93"):
        Study.open(town).evaluate()
    (town / "demand.csv").write_text(trips.format(99))
    assert Study.open(town).evaluate().summary["unserved"] == pytest.approx(99)


def test_trips_that_wait_for_a_candidate_site_are_no_fault(town):
    (town / "demand.csv").write_text("origin,destination,mode,trips\n50,93,park_ride,100\n")
    assert Study.open(town).evaluate({"north_car": 300}).summary["unserved"] == 0
