"""Tables as Windows and spreadsheets save them give the clean file's result, or a message that names the cause."""

import re

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.numbers import with_numbers
from aeq_transfer.inputs.text import decode
from tests.inputs.studies import assert_same, change, edit, faults, read, warnings_of


def continental(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "semicolons and decimal commas": lambda text: continental(text).encode(),
    "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text).encode(),
    "separator line": lambda text: ("sep=|\n" + text.replace(",", "|")).encode(),
    "title in Windows-1252": lambda text: ("Região, sul, 2024\nFonte: a, b\n\n" + continental(text)).encode("cp1252"),
    "capitals": lambda text: re.sub(r"^.*|,[cbwt],|any|park_ride", lambda m: m[0].upper(), text).encode(),
    "stray spaces": lambda text: text.replace(",", " ,\xa0").encode(),
    "blank rows and columns": lambda text: (",,,\n," + text.replace("\n", ",,\n\n,")).encode(),
    "row of totals": lambda text: (text + "Total,,1234\n").encode(),
    "planners' names": lambda text: text.replace("park_ride", "P+R").replace("bike_ride", "Bike & Ride").encode(),
    "spaces in the header": lambda text: re.sub(r"^.*", lambda m: m[0].replace("_", " ").title(), text).encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_table_gives_the_clean_result(town, clean, form):
    for path in town.glob("*.csv"):
        path.write_bytes(SAVED[form](path.read_text()))
    assert_same(read(town), clean)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_accents_survive_every_encoding(encoding):
    assert decode("name\nSão João – 2 €\n".encode(encoding), "a.csv") == "name\nSão João – 2 €\n"


def test_a_line_added_in_another_encoding_does_not_garble_the_rest():
    assert decode("São João\n".encode() + "Praça\n".encode("cp1252"), "a.csv") == "São João\nPraça\n"


def test_bytes_that_are_not_text_are_refused_with_their_line():
    with pytest.raises(InputError, match=r"a\.csv: line 2 is not text"):
        decode(b"site_id,kind\nA\x81,park_ride\n", "a.csv")


@pytest.mark.parametrize(
    ("cells", "delimiter", "numbers"),
    [
        (["1,250", "2,5"], ",", [1.25, 2.5]),
        (["1,250", "1,000,000"], ",", [1250, 1e6]),
        (["1.250", "2.000,5"], ";", [1250, 2000.5]),
        (["1.250", "7"], ",", [1.25, 7]),
        (["1,250", "7"], ";", [1.25, 7]),
        (["1 250", "1'250", "R$ 3,50", "−2", "60%", "1,5E+3"], ";", [1250, 1250, 3.5, -2, 0.6, 1500]),
        (["9007199254740993", "1"], ",", [9007199254740993, 1]),
    ],
)
def test_numbers_are_read_as_their_writer_meant_them(cells, delimiter, numbers):
    assert with_numbers(pd.DataFrame({"x": cells}), delimiter=delimiter).x.tolist() == numbers


@given(
    st.lists(
        st.sampled_from(["", "7", "-3", "007", "2.5", "2,5", "1.250", "1,250", "1e3", "9" * 18]), min_size=1, max_size=4
    )
)
def test_a_long_column_is_read_as_a_short_one_is(cells):
    for delimiter in ",;":
        short = with_numbers(pd.DataFrame({"x": cells, "y": "3,000"}), delimiter=delimiter)
        long = with_numbers(pd.DataFrame({"x": cells * 1000, "y": "3,000"}), delimiter=delimiter)
        pd.testing.assert_frame_equal(long[: len(cells)], short)


def test_another_columns_commas_do_not_multiply_plain_decimals_by_a_thousand():
    table = with_numbers(pd.DataFrame({"time": ["1.250", "3"], "bus_lines": ["12,14", "7"]}), delimiter=",")
    assert 1250 not in table.time.tolist()


def test_an_ambiguous_number_is_refused_with_its_row_and_cause(town):
    (town / "demand.csv").write_text("origin;destination;trips\n6;46;12\n6;93;1.250\n")
    [fault] = faults(town)
    assert "row 3 (1.250)" in fault and "decimals or thousands" in fault


def test_an_ambiguous_number_in_a_field_that_a_setting_names_is_refused(town):
    (town / "zones.csv").write_text("zone_id;shops\n6;12\n46;1.250\n")
    read(town)
    [fault] = faults(town, {"demand.attraction": "Shops"})
    assert "zone 46 (1.250)" in fault and "decimals or thousands" in fault


def test_text_ids_keep_their_zeros_and_are_never_taken_for_blanks(town):
    change(town / "sites.csv", site_id=["007", "NA", "1.10", "Total"])
    assert read(town).sites.site_id.tolist() == ["007", "1.10", "NA", "Total"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mid_car", '"mid_car', "opened in row 3 is never closed"),
        ("103,3,", "103,3,5,", "row 3 has more cells than the header"),
        ("103,3,", "103,3 min,", "`time` is not a number in row 3 (site_id mid_car: 3 min)"),
        ("14000,0", "14000,maybe", "`required` is neither yes nor no in row 3"),
        ("site_id", "siteid", "no column `site_id`. Rename `siteid`"),
        ("step", "Time", "several columns named time"),
    ],
)
def test_a_broken_table_names_the_place(town, old, new, message):
    edit(town / "sites.csv", old, new)
    [fault] = faults(town)
    assert fault.startswith("sites.csv") and message in fault


def test_a_misspelt_optional_column_is_warned_of(town):
    edit(town / "sites.csv", "fixed_cost", "fixed_costs")
    [warning] = warnings_of(town)
    assert "`fixed_costs` is not used. Rename it `fixed_cost`" in warning


def test_one_workbook_can_hold_every_table(town, clean):
    with pd.ExcelWriter(town / "study.xlsx") as book:
        pd.DataFrame({"Read me": ["Draft"]}).to_excel(book, sheet_name="Cover")
        for name in ("links", "nodes", "zones", "sites", "demand"):
            pd.read_csv(town / f"{name}.csv").to_excel(
                book, sheet_name=name.title(), startrow=2, startcol=1, index=False
            )
    keys = ("network.links", "network.nodes", "network.zones", "sites.file", "demand.existing")
    assert_same(read(town, dict.fromkeys(keys, "study.xlsx")), clean)


def test_a_formula_with_no_stored_value_is_not_read_as_blank(town):
    book = openpyxl.Workbook()
    book.active.append(["site_id", "kind", "node_id", "unit_cost"])
    book.active.append(["A", "park_ride", 101, "=9000*2"])
    book.save(town / "sites.xlsx")
    assert "row 2 has a formula that was never calculated" in faults(town, {"sites.file": "sites.xlsx"})[0]


def test_a_windows_path_is_found_whatever_its_slashes_and_case(town, clean):
    (town / "data").mkdir()
    (town / "nodes.csv").rename(town / "data" / "Nodes.CSV")
    edit(town / "transfer.toml", '"nodes.csv"', r'"data\nodes.csv"')
    assert_same(read(town), clean)


def test_any_table_may_be_a_named_sheet(town, clean):
    keys = {"links": "network.links", "nodes": "network.nodes", "sites": "sites.file", "demand": "demand.existing"}
    with pd.ExcelWriter(town / "model.xlsx") as book:
        for name in keys:
            for year, rows in ((2020, 2), (2030, None)):
                pd.read_csv(town / f"{name}.csv")[:rows].to_excel(book, sheet_name=f"{name} {year}", index=False)
    assert_same(read(town, {key: f"model.xlsx|{name} 2030" for name, key in keys.items()}), clean)


def test_several_tables_of_zones_are_joined_by_id(town, clean):
    zones = pd.read_csv(town / "zones.csv")
    zones.drop(columns="attraction").rename(columns={"zone_id": "Code"}).to_csv(town / "a.csv", index=False)
    pd.DataFrame({"TAZ": zones.zone_id, "Pull": zones.attraction})[::-1].to_csv(town / "b.csv", index=False)
    settings = {"network.zones": ["a.csv", "b.csv"], "columns.zones": {"zone_id": "code", "attraction": "pull"}}
    assert_same(read(town, settings), clean)
    assert "has no column `pul`" in faults(town, settings | {"columns.zones.attraction": "pul"})[0]
