"""Whatever the format, and whatever order it lists zones in, trips end up in the cell of their zone ids."""

from contextlib import suppress

import numpy as np
import openmatrix
import pandas as pd
import pytest

from aeq_transfer.errors import InputError
from aeq_transfer.notes import Notes
from tests.inputs.studies import TOWN_ZONES, edit, faults, fingerprint, read, warnings_of

SHUFFLED = [73, 6, 93, 50, 46]


def trips(origins, destinations=None):
    """Each cell spells its own pair: 6 to 46 has 646.5 trips."""
    return np.add.outer(100 * np.array(origins), np.array(destinations or origins)) + 0.5


def write_omx(folder, cores, mappings):
    with openmatrix.open_file(folder / "od.omx", "w") as file:
        for name, cells in cores.items():
            file[name] = cells
        for name, ids in mappings.items():
            file.create_mapping(name, ids)
    return {"demand.existing": "od.omx"}


def write_aem(folder):
    from aequilibrae.matrix import AequilibraeMatrix

    matrix = AequilibraeMatrix()
    matrix.create_empty(
        str(folder / "od.aem"), zones=5, matrix_names=["am", "pm"], index_names=["rank", "taz"], memory_only=False
    )
    matrix.indices[:, 0], matrix.indices[:, 1] = range(5), SHUFFLED
    matrix.matrix["am"][:], matrix.matrix["pm"][:] = 1, trips(SHUFFLED)
    matrix.close()
    return {"demand.existing": "od.aem", "demand.cores": {"any": "pm"}}


def test_omx_is_aligned_by_the_mapping_that_fits_the_zones(town):
    settings = write_omx(
        town, {"all": trips(SHUFFLED)}, {"district": [1, 1, 2, 2, 3], "row": range(5), "taz": SHUFFLED}
    )
    np.testing.assert_array_equal(read(town, settings).demand["any"], trips(TOWN_ZONES))


def test_two_mappings_that_fit_but_disagree_are_refused(town):
    assert "all fit" in faults(town, write_omx(town, {"all": trips(SHUFFLED)}, {"a": SHUFFLED, "b": TOWN_ZONES}))[0]


def test_omx_with_no_mapping_follows_rising_ids_and_says_so(town):
    inputs = read(town, write_omx(town, {"all": trips(TOWN_ZONES)}, {}), notes := Notes())
    np.testing.assert_array_equal(inputs.demand["any"], trips(TOWN_ZONES))
    assert "no mapping" in notes.of_kind("warning")[0]
    assert "4 rows for 5 zones" in faults(town, write_omx(town, {"all": np.ones((4, 4))}, {}))[0]


def test_several_cores_must_be_given_their_modes(town):
    settings = write_omx(town, {"Auto": trips(SHUFFLED), "pnr": np.ones((5, 5), "int16")}, {"taz": SHUFFLED})
    assert "demand.cores" in faults(town, settings)[0]
    assert "Did you mean `Auto`?" in faults(town, settings | {"demand.cores.car": "Autos"})[0]
    demand = read(town, settings | {"demand.cores": {"car": "auto", "P+R": "pnr"}}).demand
    assert (demand["car"][0, 1], demand["park_ride"].sum()) == (646.5, 25)


def test_bad_cells_of_a_matrix_are_named_by_zone(town):
    cells = trips([6, 46, 999])
    cells[0, 1] = -3
    negative, unknown = faults(town, write_omx(town, {"all": cells}, {"taz": [6, 46, 999]}))
    assert "6 to 46 (-3)" in negative and "zone 999 is unknown" in unknown


def test_blank_cells_and_absent_zones_are_no_trips_with_a_warning(town):
    settings = write_omx(town, {"all": np.array([[np.nan, 7, 0], [2, 0, 0], [0, 0, 0]])}, {"taz": [46, 6, 999]})
    blank, absent = warnings_of(town, settings)
    assert "1 cells" in blank and "zone 50, 73, 93" in absent
    cells = read(town, settings).demand["any"]
    assert (cells[1, 0], cells[0, 1], cells.sum()) == (7, 2, 9)


def test_a_matrix_written_by_aequilibrae_is_read_and_left_alone(town):
    settings = write_aem(town)
    before = fingerprint(town)
    np.testing.assert_array_equal(read(town, settings).demand["any"], trips(TOWN_ZONES))
    assert fingerprint(town) == before


@pytest.mark.parametrize("write", [write_aem, lambda town: write_omx(town, {"all": trips(SHUFFLED)}, {})])
def test_a_truncated_matrix_is_refused(town, write):
    settings = write(town)
    path = town / settings["demand.existing"]
    path.write_bytes(path.read_bytes()[:-100])
    assert "truncated" in faults(town, settings)[0]


def with_totals(table):
    table = table.assign(Total=table.sum(axis="columns"))
    return pd.concat([table, table.sum().to_frame("Grand Total").T])


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("od.csv", lambda table, path: table.to_csv(path)),
        ("od.csv", lambda table, path: table.to_csv(path, index_label=False)),
        ("od.csv", lambda table, path: table.to_csv(path, index_label="Origin", sep=";", decimal=",")),
        ("od.csv", lambda table, path: path.write_text("Morning peak,2024\n\n" + with_totals(table).to_csv())),
        ("od.xlsx", lambda table, path: with_totals(table).to_excel(path, startrow=3, startcol=2)),
    ],
)
def test_a_square_table_is_aligned_by_both_of_its_sides(town, name, save):
    save(pd.DataFrame(trips(SHUFFLED, SHUFFLED[::-1]), SHUFFLED, SHUFFLED[::-1]), town / name)
    np.testing.assert_array_equal(read(town, {"demand.existing": name}).demand["any"], trips(TOWN_ZONES))


@pytest.mark.parametrize("text", ["0,6,46\n50,0,1\n73,1,0\n", "6,46,100\n6,93,50\n", ",6,46\n6,1\n46,1,0\n"])
def test_a_table_that_lacks_labels_or_cells_is_not_guessed_at(town, text):
    (town / "demand.csv").write_text(text)
    assert "neither a table with columns" in faults(town)[0]


def test_a_long_table_is_split_by_mode(clean):
    assert {mode: cells.sum() for mode, cells in clean.demand.items()} == {"any": 1700, "car": 200, "transit": 90}
    assert clean.demand["any"][TOWN_ZONES.index(50), TOWN_ZONES.index(93)] == 215


def test_repeated_rows_are_added_with_a_warning(town):
    edit(town / "demand.csv", "50,93,car,200", "50,93,,200")
    assert "row 8 repeats" in warnings_of(town)[0]
    assert read(town).demand["any"][2, 4] == 415


def test_a_study_with_no_source_of_trips_has_no_demand(town):
    assert read(town, {"demand.existing": None}).demand == {}


def set_attribute(town, dataset, **attributes):
    with openmatrix.open_file(town / "od.omx", "a") as file:
        file[dataset].attrs.update(attributes)


@pytest.mark.parametrize(("kind", "blank"), [("float64", -1), ("int32", [99999]), ("float32", 1e20)])
def test_cells_that_hold_the_na_value_are_blank(town, kind, blank):
    cells = np.array([[0, 100], [np.ravel(blank)[0], 0]], kind)
    settings = write_omx(town, {"all": cells}, {"taz": [6, 46]})
    set_attribute(town, "all", NA=blank)
    assert read(town, settings).demand["any"].sum() == 100


@pytest.mark.parametrize("destinations", [SHUFFLED[::-1], [93, 46]])
def test_rows_and_columns_may_each_have_their_lookup(town, destinations):
    settings = write_omx(town, {"all": trips(SHUFFLED, destinations)}, {"from": SHUFFLED, "to": destinations})
    set_attribute(town, "/lookup/from", DIM=0)
    set_attribute(town, "/lookup/to", DIM=1)
    expected = trips(TOWN_ZONES) * np.isin(TOWN_ZONES, destinations)
    np.testing.assert_array_equal(read(town, settings).demand["any"], expected)


def test_lookups_that_only_describe_zones_are_no_ids(town):
    settings = write_omx(town, {"all": trips(TOWN_ZONES)}, {"district": [1, 1, 2, 2, 3], "county": range(5)})
    np.testing.assert_array_equal(read(town, settings).demand["any"], trips(TOWN_ZONES))
    assert "its own whole-number" in faults(town, write_omx(town, {"all": trips(SHUFFLED)}, {"taz": [6] * 5}))[0]


def test_cores_are_added_up_and_none_is_passed_over_in_silence(town):
    cores = {name: np.full((5, 5), value) for name, value in {"sov": 7.0, "hov2": 2.0, "time": 30.0}.items()}
    settings = write_omx(town, cores, {"taz": SHUFFLED}) | {"demand.cores.any": ["sov", "HOV2"]}
    assert (read(town, settings).demand["any"] == 9).all()
    assert "core time of od.omx is not in the demand" in warnings_of(town, settings)[0]
    assert not warnings_of(town, settings | {"demand.cores.unused": "time"})


def test_matrices_and_tables_are_added_up_or_given_a_mode_each(town, clean):
    write_omx(town, {"all": trips(SHUFFLED)}, {"taz": SHUFFLED})
    both = {"demand.existing": ["od.omx", "demand.csv"]}
    np.testing.assert_array_equal(read(town, both).demand["any"], trips(TOWN_ZONES) + clean.demand["any"])
    for name in ("od", "od.omx/all"):
        demand = read(town, both | {"demand.cores.car": name}).demand
        np.testing.assert_array_equal(demand["car"], trips(TOWN_ZONES) + clean.demand["car"])
        np.testing.assert_array_equal(demand["any"], clean.demand["any"])
    assert "twice" in faults(town, {"demand.existing": ["od.omx", "od.omx"]})[0]


def test_aequilibraes_own_csv_export_is_read(town):
    from aequilibrae.matrix import AequilibraeMatrix

    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=5, matrix_names=["am", "pm"])
    matrix.index[:], matrix.matrix["am"][:], matrix.matrix["pm"][:] = SHUFFLED, np.eye(5), trips(SHUFFLED)
    matrix.export(town / "demand.csv")
    assert "2 cores" in faults(town)[0]
    demand = read(town, {"demand.cores": {"any": "pm", "car": "am"}}).demand
    np.testing.assert_array_equal([demand["any"], demand["car"]], [trips(TOWN_ZONES), np.eye(5)])
    (town / "demand.csv").write_text("row,column,trips\n50,93,215.0\n50,46,329.0\n6,93,\n")
    assert read(town).demand["any"].sum() == 544


@pytest.mark.parametrize(
    "rows",
    ["6,46,any,1.250\n46,6,P+R,7", "6,46,,2\n\n6,46,car,-1", "6,46,any,\n6,999,any,3", "3.6E+14,6,any,1", "Total,,,9"],
)
def test_a_large_table_is_read_as_a_small_one_is(town, rows, monkeypatch):
    def outcome():
        with suppress(InputError):
            return {mode: cells.tolist() for mode, cells in read(town, notes=notes).demand.items()}

    (town / "demand.csv").write_text(f"Origin,Destination,Mode,Trips\n50,93,any,2.5\n{rows}\n")
    notes = Notes()
    small = outcome(), notes
    monkeypatch.setattr("aeq_transfer.inputs.trips.large_csv.LARGE_BYTES", 0)
    notes = Notes()
    assert (outcome(), notes) == small
