"""Shapefiles: field names of ten characters, and one kind of geometry to a file."""

from collections.abc import Iterable
from itertools import chain, count

import geopandas as gpd
import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.outputs.export.contents import Contents

_NAME_LENGTH = 10
_TEXT_BYTES = 254

SHORT_NAMES = {
    "existing_capacity": "exist_cap",
    "existing_fee": "exist_fee",
    "expected_use": "expect_use",
    "observed_use": "observ_use",
    "net_benefit": "net_ben",
    "chance_of_paying": "chance_pay",
    "clearing_fee": "clear_fee",
    "spaces_gain": "space_gain",
    "expected_gain": "exp_gain",
    "gain_per_money": "gain_money",
    "share_of_best": "share_best",
    "shadow_price": "shadow_pr",
    "marginal_value": "marg_value",
    "marginal_per_money": "marg_money",
    "snap_distance": "snap_dist",
    "car_time_ab": "cartime_ab",
    "car_time_ba": "cartime_ba",
    "transit_change": "pt_change",
    "existing_trips": "exist_trip",
    "new_arrivals": "new_arrive",
    "transit_trips": "pt_trips",
    "park_ride_trips": "pr_trips",
    "bike_ride_trips": "br_trips",
    "kiss_ride_trips": "kr_trips",
    "access_time": "access_min",
    "boardings_change": "board_chg",
}


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Names without an entry in `SHORT_NAMES` are cut, and numbered where that would make two alike."""
    short: dict[str, str] = {}
    for name in sorted(names, key=lambda name: len(name) > _NAME_LENGTH):
        stem = SHORT_NAMES.get(name, name)
        side = stem[-3:] if stem.endswith(("_ab", "_ba")) else ""
        endings = chain([side], (f"{number}{side}" for number in count(2)))
        options = (stem.removesuffix(side)[: _NAME_LENGTH - len(ending)] + ending for ending in endings)
        short[name] = next(option for option in options if option not in short.values())
    return short


def for_shapefiles(contents: Contents) -> Contents:
    """The layers with short field names, which the `fields` table lists beside the full ones."""
    fitted, key = dict(contents), []
    for name, layer in contents.items():
        if not isinstance(layer, gpd.GeoDataFrame):
            continue
        _check_text(name, layer)
        short = short_names(layer.columns.drop(layer.geometry.name))
        key += [(name, field, short[field]) for field in layer if field in short]
        fitted[name] = layer = layer.rename(columns=short)
        points = layer.geom_type == "Point"
        if points.any() and layer.geom_type[~points].notna().any():
            fitted[name], fitted[f"{name}_points"] = layer[~points], layer[points]
    fields = pd.DataFrame(key, columns=["layer", "field", "short_name"])
    return fitted | {"fields": fields.merge(contents["fields"], how="left", on=["layer", "field"])}


def _check_text(name: str, layer: gpd.GeoDataFrame) -> None:
    for field in layer.select_dtypes(["str", "object"]):
        if any(len(str(text).encode()) > _TEXT_BYTES for text in layer[field].dropna().unique()):
            raise InputError(
                f"A Shapefile would cut the text in `{field}` of {name} at {_TEXT_BYTES} bytes. Export .gpkg instead."
            )
