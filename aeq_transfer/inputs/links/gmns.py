"""The General Modeling Network Specification: `link.csv` and `node.csv`, with the tables that lie beside them."""

import re
from collections.abc import Collection
from dataclasses import replace

import geopandas as gpd
import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.columns import as_text
from aeq_transfer.inputs.links.fields import KM_AN_HOUR, METRES, Stated, directions
from aeq_transfer.inputs.sources import Source, from_file
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column
from aeq_transfer.settings.tables import Units, unit_symbol

_MOTORWAY = re.compile("freeway|motorway|interstate|ramp", re.IGNORECASE)


def gmns_units(links: Source, units: Units) -> tuple[dict[str, str], str | None]:
    """The units that `config.csv` states, and its coordinate system."""
    config = _beside(links, "config", ("long_length", "speed", "crs"))
    row = {} if config is None or config.empty else config.iloc[0].dropna().to_dict()
    stated = {}
    for ours, theirs, known in (("distance", "long_length", METRES), ("speed", "speed", KM_AN_HOUR)):
        if getattr(units, ours) is None and (unit := unit_symbol(str(row.get(theirs, "")))):
            if unit not in known:
                raise InputError(f"config.csv gives `{theirs}` in the unknown unit `{unit}`. Set units.{ours}.")
            stated[ours] = unit
    crs = as_text(row.get("crs", ""))
    return stated, f"EPSG:{crs}" if crs.isdecimal() else crs or None


def gmns_links(source: Source, units: Units, notes: Notes) -> tuple[Source, Stated]:
    links = source.frame.copy()
    if "direction" not in links:
        # Older writers have no `directed`, and mark two-way links by a `dir_flag` of 0.
        flag = links.get("directed", links.get("dir_flag", pd.Series(1, links.index)))
        links["direction"] = (~directions(flag).isin([0, False])).astype(int)
    for name in ("facility_type", "link_type_name"):
        if name in links and links[name].map(as_text, na_action="ignore").fillna("").ne("").any():
            links["link_type"] = links[name]
    if "modes" not in links:
        links["modes"] = _uses(source, links, notes)
    if "link_id" in links and links["link_id"].dtype.kind not in "iuf":
        links = links.rename(columns={"link_id": "gmns_id"})
    if not isinstance(links, gpd.GeoDataFrame) and "geometry_id" in links:
        links = _with_shared_geometry(source, links)
    stated, crs = gmns_units(source, units)
    if stated:
        notes.assume(f"By GMNS's config.csv, {' and '.join(f'{key} is in {unit}' for key, unit in stated.items())}.")
    if "speed" in links and "speed" not in stated and units.speed is None:
        notes.warn(f'{source.name} states no unit of speed, so km/h is used. Set units.speed = "km/h" or "mph".')
    return replace(source, frame=links), Stated(stated.get("distance", "m"), stated.get("speed", "km/h"), True, crs)


def gmns_nodes(source: Source, notes: Notes) -> tuple[Source, dict[str, int]]:
    """The nodes with a centroid for each zone, and a new number for each node whose id cannot stay."""
    nodes = source.frame.copy()
    if "is_centroid" in nodes or "node_id" not in nodes:
        return source, {}
    ids = nodes["node_id"].map(as_text)
    marked = nodes.get("node_type", ids).map(as_text).str.lower() == "centroid"
    zone = pd.to_numeric(nodes.get("zone_id", pd.Series(index=nodes.index, dtype=float)), errors="coerce")
    zone = zone.where(zone > 0)
    if not marked.any():
        marked = (zone.map(as_text) == ids) & ~zone.duplicated(keep=False)
    own = zone.fillna(pd.to_numeric(ids, errors="coerce"))[marked]
    if own.isna().any() or own.duplicated().any():
        raise InputError(f"{source.name}: each centroid needs a `zone_id` of its own, a whole number. Correct them.")
    groups = nodes[:0] if marked.any() else nodes[zone.notna()]
    added = _middles(groups, zone, notes)
    taken = {*map(as_text, own), *map(as_text, added["node_id"])}
    moved = ids[~marked & (ids.isin(taken) | ~ids.str.fullmatch(r"-?\d{1,18}")) & nodes["node_id"].notna()].unique()
    first = 10 ** max(len(one) for one in ("999999", *taken, *ids[ids.str.isdecimal()]))
    numbers = {old: first + count for count, old in enumerate(moved, 1)}
    numbers |= {old: int(new) for old, new in zip(ids[marked], own, strict=True) if old != as_text(new)}
    if numbers:
        notes.assume(f"{len(numbers):,} nodes of {source.name} have other ids in the model, as centroids share zones'.")
    nodes = nodes.assign(node_id=renumbered(nodes["node_id"], numbers), is_centroid=marked.astype(int))
    added.index += nodes.index.max() + 1
    return replace(source, frame=pd.concat([nodes, added]) if len(added) else nodes), numbers


def renumbered(ids: pd.Series, numbers: dict[str, int]) -> pd.Series:
    if not numbers:
        return ids
    return ids.astype(object).map(lambda old: numbers.get(as_text(old), old), na_action="ignore").infer_objects()


def _middles(nodes: pd.DataFrame, zone: pd.Series, notes: Notes) -> pd.DataFrame:
    """A centroid amid the nodes of each zone."""
    if nodes.empty or isinstance(nodes, gpd.GeoDataFrame) or not {"x_coord", "y_coord"} <= set(nodes):
        return pd.DataFrame({"node_id": []})
    places = nodes[["x_coord", "y_coord"]].apply(pd.to_numeric, errors="coerce")
    middles = places.groupby(zone[nodes.index].astype("int64").rename("node_id")).mean().reset_index()
    notes.assume(f"GMNS marks no centroids, so each of {len(middles):,} zones has one amid the nodes with its id.")
    return middles.assign(is_centroid=1)


def _beside(source: Source, name: str, columns: Collection[str]) -> pd.DataFrame | None:
    if source.path is None or not (path := source.path.with_name(f"{name}.csv")).is_file():
        return None
    return from_file(path, name, [Column(column, "text", "", "") for column in columns]).frame


def _with_shared_geometry(source: Source, links: pd.DataFrame) -> pd.DataFrame:
    table = _beside(source, "geometry", ("geometry",))
    if table is None or not {"geometry_id", "geometry"} <= set(table):
        return links
    lines = (
        links["geometry_id"].map(as_text).map(dict(zip(table.geometry_id.map(as_text), table.geometry, strict=True)))
    )
    own = links.get("geometry", lines).astype(object)
    return links.assign(geometry=own.where(own.notna() & (own != ""), lines))


def _uses(source: Source, links: pd.DataFrame, notes: Notes) -> pd.Series:
    """`allowed_uses`, with each group of `use_group.csv` written out."""
    table = _beside(source, "use_group", ("use_group", "uses"))
    pairs = zip(table.use_group, table.uses, strict=True) if table is not None and "uses" in table else ()
    groups = {as_text(group).lower(): as_text(uses) for group, uses in pairs}

    def spelt(cell: str, within: tuple[str, ...] = ()) -> str:
        uses = [use.strip().lower() for use in re.split("[,;]", cell)]
        return ";".join(spelt(groups[use], (*within, use)) if use in groups.keys() - within else use for use in uses)

    cells = links.get("allowed_uses", pd.Series("", links.index)).map(as_text, na_action="ignore").fillna("")
    uses = cells.map({cell: spelt(cell) for cell in cells.unique()})
    if (blank := uses == "").any() and "modes" not in source.layout.defaults:
        notes.assume(f"{blank.sum():,} links have no `allowed_uses`: motorways are for cars, and the rest for all.")
        fast = links.get("link_type", cells).map(lambda name: bool(_MOTORWAY.search(str(name))))
        uses = uses.mask(blank & fast, "car").mask(blank & ~fast, "all")
    return uses
