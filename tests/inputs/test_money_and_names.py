"""An agency's own list of sites: its money, its code page, its ids and its column names."""

import shutil
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

from aeq_transfer.inputs.amounts import amounts_of
from aeq_transfer.inputs.numbers import with_numbers
from aeq_transfer.inputs.text import decode
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import SITES
from tests.inputs.studies import change, edit, faults, read, warnings_of


def saved(town, name):
    shutil.copyfile(Path(__file__).with_name("saved") / f"{name}.csv", town / "sites.csv")
    return town


@pytest.mark.parametrize("name", ["euro_points", "dollar_semicolons", "dollar_commas", "accounting_zero"])
def test_costs_are_read_in_full(town, name):
    site = read(saved(town, name)).sites.set_index("site_id").loc["north_car"]
    assert (site.fixed_cost + 300 * site.unit_cost, site.fee) == (3_100_000, 0)
    assert not warnings_of(town)


@pytest.mark.parametrize(
    ("column", "cells", "numbers"),
    [
        ("fixed_cost", ["400.000", "900"], [400_000, 900]),
        ("fixed_cost", ["EUR 400.000", "400 000 zł", "US$ 1.250", "CHF 400'000.–"], [4e5, 4e5, 1250, 4e5]),
        ("fixed_cost", ["400.000,-", "1.200.000 kr.", "- €"], [4e5, 1.2e6, 0]),
        ("fixed_cost", ["₹4,00,000", "£ -"], [4e5, 0]),
        ("fixed_cost", ["400.000", "9000.500"], [400, 9000.5]),
        ("fee", ["($2.50)", "-$1.00", "$ (3.00)", "$-"], [-2.5, -1, -3, 0]),
        ("fee", ["$1.500", "800"], [1500, 800]),
        ("fee", ["1.125", "2"], [1.125, 2]),
        ("fixed_cost", ["400 000 $ CA", "$400,000 USD", "RM400,000", "400 000:-", "Rs. 4,00,000/-"], [4e5] * 5),
        ("fixed_cost", ["400.000 TL", "400.000 eur", "SFr. 400’000", "S/. 400.000", "￥400.000"], [4e5] * 5),
        ("unit_cost", ["$9,000/space", "900 per space"], [9000, 900]),
        ("fee", ["50¢", "50p", "Free", "$2.50", "1.50-"], [0.5, 0.5, 0, 2.5, -1.5]),
        ("fee", ["2€50", "3 €"], [2.5, 3]),
        ("max_capacity", ["1.200", "850"], [1200, 850]),
        ("max_capacity", ["100.000", "500.000"], [100, 500]),
        ("population", ["112.400", "850"], [112_400, 850]),
        ("population", ["374.125", "12.333"], [374.125, 12.333]),
    ],
)
def test_money_and_counts_have_their_own_rules(column, cells, numbers):
    table = with_numbers(pd.DataFrame({column: cells, "lat": "0.018088"}), delimiter=",", amounts=amounts_of(SITES))
    assert table[column].tolist() == numbers


def test_a_program_that_writes_three_decimals_everywhere_is_believed():
    table = pd.DataFrame({"fixed_cost": ["400000.000"], "unit_cost": ["900.000"], "step": ["10.000"]})
    assert with_numbers(table, delimiter=",", amounts=amounts_of(SITES)).iloc[0].tolist() == [400_000, 900, 10]


@pytest.mark.parametrize("cell", ["400k", "1.2 M", "4 MIO", "1.2 M€", "400 K€", "M$ 4", "400 TKR", "1.2 BLN"])
def test_a_multiple_is_not_mistaken_for_a_currency(town, cell):
    edit(town / "sites.csv", "400000", cell)
    assert "`fixed_cost` is not a number" in faults(town)[0]


def test_absurdly_small_costs_are_warned_of_unless_the_budget_is_in_their_unit(town):
    change(town / "sites.csv", fixed_cost=lambda t: t.fixed_cost / 1000, unit_cost=lambda t: t.unit_cost / 1000)
    assert "north_car (400 and 9 a space)" in warnings_of(town)[0]
    assert not warnings_of(town, {"design.budget": 7000})


def test_free_sites_and_the_columns_that_may_hold_their_costs_are_named(town):
    unused, free = warnings_of(saved(town, "no_costs"))
    assert 'fixed_cost = "construction_cost"' in unused and "built for nothing" in free
    mapped = {"columns.sites": {"fixed_cost": "Construction Cost", "unit_cost": "Cost per Space"}}
    assert not warnings_of(town, mapped)


def test_any_other_unused_column_is_listed(town):
    change(town / "sites.csv", Kosten=3)
    read(town, notes=(notes := Notes()))
    assert notes.of_kind("assumption") == ["sites.csv: column kosten is not used."]


def test_an_agencys_own_list_is_read_with_the_lines_that_its_refusal_offers(town):
    [fault] = faults(saved(town, "own_columns"))
    columns, defaults = (line for line in fault.split("`") if line.startswith("sites = "))
    with (town / "transfer.toml").open("a") as file:
        file.write(f"\n[columns]\n{columns}\n[defaults]\n{defaults}\n")
    sites = read(town).sites
    assert sites[["site_id", "kind", "existing_capacity"]].to_numpy().tolist() == [
        ["Middle Road", "park_ride", 100],
        ["North Station", "park_ride", 300],
    ]
    assert "has no column `stalls`" in faults(town, {"columns.sites.existing_capacity": "Stalls"})[0]


def test_a_default_fills_blank_cells_only(town):
    change(town / "sites.csv", time=[2, None, None, 0])
    assert sorted(read(town, {"defaults.sites.time": 5}).sites.time) == [0, 2, 5, 5]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1250", "Łódź Żabieniec"),
        ("cp1250", "Plzeň hlavní nádraží;Černý Most"),
        ("cp1250", "Braşov;Piteşti;Timişoara"),
        ("cp852", "Łódź Żabieniec;Kraków Płaszów"),
        ("cp866", "Москва Южная"),
        ("cp1251", "Москва Южная"),
        ("cp1253", "Αθήνα Σταθμός"),
        ("cp1254", "Kadıköy Şişli Ağaç"),
        ("cp932", "東京駅 新宿駐車場"),
        ("cp949", "서울역 주차장"),
        ("gbk", "北京南站停车场"),
        *(
            ("cp1252", name)
            for name in ("Gare de l'Est à Évry", "Tromsø Ås", "Peñalolén", "Estação", "Straße", "Mâcon")
        ),
    ],
)
def test_a_code_page_is_guessed_and_said_to_be(page, names):
    text = f"site_id,name\n1,{names}\n"
    assert decode(text.encode(page), "a.csv", remarks := []) == text
    assert "guessed" in remarks[0]


def test_a_guess_reaches_the_user(town):
    assert "Łódź Żabieniec" in read(saved(town, "windows_1250")).sites.name.tolist()
    assert "windows-1250" in warnings_of(town)[0]


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8"])
def test_a_shapefile_that_states_no_encoding_keeps_its_accents(town, clean, encoding):
    sites = gpd.GeoDataFrame(clean.sites[["site_id", "kind", "geometry"]]).assign(name="Łódź Żabieniec")
    sites.to_file(town / "sites.shp", encoding=encoding)
    (town / "sites.cpg").unlink()
    assert set(read(town, {"sites.file": "sites.shp"}).sites.name) == {"Łódź Żabieniec"}


def with_zone_ids(town, spell):
    for file, columns in {
        "zones": ["zone_id"],
        "nodes": ["node_id"],
        "links": ["a_node", "b_node"],
        "demand": ["origin", "destination"],
    }.items():
        table = pd.read_csv(town / f"{file}.csv")
        table[columns] = table[columns].map(lambda number: spell(number) if number < 100 else number)
        table.to_csv(town / f"{file}.csv", index=False)
    return town


@pytest.mark.parametrize(
    ("spell", "cause"), [("TAZ{}".format, "whole numbers"), (lambda zone: f"3.60{zone}E+14", "spreadsheet has rounded")]
)
def test_unusable_ids_are_refused_once_by_their_cause(town, spell, cause):
    [fault] = faults(with_zone_ids(town, spell))
    assert cause in fault and all(f"{name}.csv" in fault for name in ("zones", "nodes", "links", "demand"))


def test_an_exponent_that_has_lost_no_digits_is_an_id(town):
    assert read(with_zone_ids(town, lambda zone: f"{zone}e+05")).zones.zone_id[0] == 600_000


@pytest.mark.parametrize(("place", "cause"), [({}, "neither a centroid"), ({"lon": 0, "lat": 0}, "stray row")])
def test_a_hundred_thousand_stray_zones_are_refused_by_their_cause(town, place, cause):
    stray = pd.DataFrame({"zone_id": range(1000, 101_000), **place})
    pd.concat([pd.read_csv(town / "zones.csv"), stray]).to_csv(town / "zones.csv", index=False)
    [fault] = faults(town)
    assert cause in fault
