"""Damaged input ends in a result or in InputError: any other exception fails these tests.

AEQ_TRANSFER_FUZZ multiplies the number of trials.
"""

import os
import random
import re
from contextlib import suppress

import numpy as np
import openmatrix
import pandas as pd
import pytest

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.study_file import parse_settings, read_settings
from aeq_transfer.inputs.toml_text import parse_override
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings
from tests.inputs.studies import TOWN_ZONES, example, read

EFFORT = int(os.environ.get("AEQ_TRANSFER_FUZZ", "1"))
WORDS = [
    *(
        "",
        " ",
        "-1",
        "0",
        "0.5",
        "1,5",
        "1.250",
        "1e999",
        "1e300",
        "-1e300",
        "nan",
        "inf",
        "9" * 19,
        "9" * 400,
        "²",
        "٣",
    ),
    *(
        '"',
        "'",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "\0",
        "\\",
        "[",
        "]",
        "{",
        "=",
        "#",
        ".",
        "é",
        "true",
        "Total",
        "2019-05-15",
    ),
    *("geometry", "wkt", "x", "lon", "name", "POINT (1 2)", "POINT EMPTY", "LINESTRING (0 0)", "[[a]]", "[" * 300),
]
VALUES = [
    *WORDS,
    None,
    True,
    -1,
    0,
    1.5,
    10**400,
    float("nan"),
    [],
    [[]],
    [None],
    {},
    {"a": {}},
    {1: 2},
    b"x",
    object(),
]


def damage_text(content, rng):
    parts = re.split(r"([,=\n])", content.decode())
    for _ in range(rng.choice([1, 1, 2, 6])):
        at = rng.randrange(len(parts) if rng.random() < 0.7 else min(len(parts), 20))
        parts[at] = rng.choice([rng.choice(WORDS), rng.choice(WORDS), rng.choice(parts), parts[at] + rng.choice(WORDS)])
    return "".join(parts[: rng.choice([None, None, None, rng.randrange(len(parts))])]).encode()


def damage_bytes(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 4, 40])):
        content[rng.randrange(len(content))] = rng.randrange(256)
    return bytes(content[: rng.choice([None, None, rng.randrange(len(content))])])


def fuzz(path, damage, attempt, trials):
    content, refused = path.read_bytes(), 0
    for seed in range(trials * EFFORT):
        path.write_bytes(damage(content, random.Random(f"{path.name}{seed}")))
        try:
            attempt()
        except InputError as error:
            assert error.faults and all(0 < len(fault) < 2000 for fault in error.faults)
            refused += 1
    assert refused


def read_soundly(folder, overrides=None):
    inputs = read(folder, overrides)
    assert inputs.links.a_node.isin(inputs.nodes.node_id).all() and np.isfinite(inputs.links["distance"]).all()
    assert all(table.geometry.notna().all() for table in (inputs.links, inputs.nodes, inputs.zones, inputs.sites))
    assert all(np.isfinite(trips).all() and (trips >= 0).all() for trips in inputs.demand.values())


@pytest.mark.parametrize("name", ["links", "nodes", "zones", "sites", "demand"])
def test_a_damaged_csv_is_read_or_refused(town, name):
    fuzz(town / f"{name}.csv", damage_text, lambda: read_soundly(town), 10)


def test_a_damaged_square_matrix_is_read_or_refused(town):
    pd.DataFrame(2.5, TOWN_ZONES, TOWN_ZONES).to_csv(town / "demand.csv")
    fuzz(town / "demand.csv", damage_text, lambda: read_soundly(town), 10)


@pytest.mark.parametrize("name", ["sites.gpkg", "sites.geojson", "sites.xlsx", "sites.csv"])
def test_damaged_bytes_are_read_or_refused(town, clean, name):
    if name.endswith("xlsx"):
        pd.read_csv(town / "sites.csv").to_excel(town / name)
    elif not name.endswith("csv"):
        clean.sites.to_file(town / name)
    fuzz(town / name, damage_bytes, lambda: read_soundly(town, {"sites.file": name}), 6)


def test_a_damaged_omx_file_is_read_or_refused(town):
    with openmatrix.open_file(town / "od.omx", "w") as file:
        file["all"] = np.ones((5, 5))
        file.create_mapping("taz", TOWN_ZONES)
    fuzz(town / "od.omx", damage_bytes, lambda: read_soundly(town, {"demand.existing": "od.omx"}), 6)


@pytest.mark.parametrize("name", ["project_database.sqlite", "matrices/demand.aem"])
def test_a_damaged_project_is_read_or_refused(tmp_path, name):
    folder = example("sioux_falls", tmp_path, '[demand]\nexisting = "demand_aem"\n')
    fuzz(folder / name, damage_bytes, lambda: read_soundly(folder), 6)


@pytest.mark.parametrize("damage", [damage_text, damage_bytes])
def test_a_damaged_study_file_is_read_or_refused(town, damage):
    fuzz(town / "transfer.toml", damage, lambda: read_settings(town, None, Notes()), 100)


def test_any_value_of_any_setting_is_taken_or_refused():
    tables = Settings().model_dump()
    keys = [*tables, *(f"{name}.{key}" for name, table in tables.items() if isinstance(table, dict) for key in table)]
    rng = random.Random(1)
    for key in keys:
        for value in rng.sample(VALUES, min(10 * EFFORT, len(VALUES))):
            with suppress(InputError):
                assert isinstance(parse_settings({key: value}, "settings"), Settings)
            with suppress(InputError):
                assert isinstance(parse_settings(dict([parse_override(f"{key}={value}")]), "settings"), Settings)
