"""The directions of links that are open to a layer, and their values from `_ab` / `_ba` fields and link types."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.errors import listed
from aeq_transfer.notes import Notes
from aeq_transfer.settings.network import Network

LETTERS = {"car": "c", "bike": "b", "walk": "w", "transit": "t"}


def field_columns(links: pd.DataFrame, name: str) -> list[str]:
    """The columns that make up a field, which is one column or an `_ab` / `_ba` pair."""
    name = name.strip().lower()
    return [column for column in (f"{name}_ab", f"{name}_ba", name) if column in links]


def by_link_type(links: pd.DataFrame, network: Network, key: str) -> Floats:
    """[links] The value of `key` in `network.link_types`, or NaN."""
    values = {name.lower(): getattr(link_type, key, None) for name, link_type in network.link_types.items()}
    codes, names = pd.factorize(links["link_type"], use_na_sentinel=False)
    return np.array([values.get(str(name).lower()) for name in names], dtype=float)[codes]


def open_to(links: pd.DataFrame, network: Network, layer: str) -> tuple[Bools, Bools]:
    """[links] Those open to a layer by their own `modes`, and those open once `link_types` has had its say."""
    own = links["modes"].str.contains(LETTERS[layer], regex=False).to_numpy(dtype=bool)
    override = by_link_type(links, network, layer)
    return own, np.where(np.isnan(override), own, override == 1)


@dataclass(frozen=True)
class Directions:
    """One entry for each direction of a link that a layer may use. Faults in their values go to `notes`."""

    layer: str
    links: pd.DataFrame
    network: Network
    notes: Notes
    row: Ints
    forward: Bools
    contraflow: Bools
    """Against a one-way street, where only the other direction has values."""

    def __len__(self) -> int:
        return len(self.row)

    def column(self, name: str) -> np.ndarray:
        return self.links[name].to_numpy()[self.row]

    def count(self, chosen: Bools) -> int:
        return len(np.unique(self.row[chosen]))

    def fault(self, chosen: Bools, problem: str) -> None:
        """Report the links of the `chosen` directions, if any."""
        if chosen.any():
            ids = np.unique(self.column("link_id")[chosen])
            self.notes.fault(f"{self.layer.capitalize()} link{'s' * (len(ids) > 1)} {listed(ids)}: {problem}")

    def by_type(self, key: str) -> Floats:
        return by_link_type(self.links, self.network, key)[self.row]

    def types(self, chosen: Bools) -> str:
        """The link types of the `chosen` directions, for a message."""
        names = sorted(set(self.column("link_type")[chosen]) - {""})
        return f" ({listed(names)})" if names else ""

    def field(self, name: str) -> Floats:
        """A field's values, NaN where it is blank or absent."""
        values = np.full(len(self), np.nan)
        name = name.strip().lower()
        ahead, back = self.forward, ~self.forward
        for column, sides in (
            (f"{name}_ab", ahead),
            (f"{name}_ba", back),
            (name, ahead | back),
            (f"{name}_ab", back & self.contraflow),
            (f"{name}_ba", ahead & self.contraflow),
        ):
            if column in self.links:
                wanted = sides & np.isnan(values)
                values[wanted] = self._numbers(column, wanted)[wanted]
        return values

    def positive(self, name: str) -> Floats:
        """A field in which projects store 0 for unknown, such as speed, lanes and capacity."""
        values = self.field(name)
        return np.where(values > 0, values, np.nan)

    def setting(self, key: str, value: str | float) -> Floats | None:
        """The values of the setting `key`, a number or a field's name. None, after a fault, if the field is absent."""
        if not isinstance(value, str):
            return np.full(len(self), float(value))
        if field_columns(self.links, value):
            return self.field(value)
        fields = sorted({str(name).removesuffix("_ab").removesuffix("_ba") for name in self.links} - {"geometry"})
        close = get_close_matches(value.lower(), fields, n=1)
        remedy = f"Did you mean `{close[0]}`?" if close else f"Choose one of {listed(fields, 20)}."
        self.notes.fault(f"`{key}` names the field `{value}`, which the links do not have. {remedy}")
        return None

    def amounts(self, key: str, field: str | None) -> Floats:
        """The field that the optional setting `key` names. A blank, or no field, is 0."""
        values = None if field is None else self.setting(key, field)
        return np.zeros(len(self)) if values is None else np.nan_to_num(values)

    def _numbers(self, column: str, wanted: Bools) -> Floats:
        cells = self.links[column]
        values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)[self.row]
        unread = cells.notna().to_numpy()[self.row] & ~np.isfinite(values) & wanted
        unread[unread] = [str(cell).strip() != "" for cell in cells.iloc[self.row[unread]]]
        self.fault(unread, f"`{column}` is not a finite number. Correct it.")
        self.fault((values < 0) & wanted, f"`{column}` is negative. Correct it.")
        # A stand-in keeps one bad cell from being reported again as a blank.
        return np.where(unread | (values < 0), 1.0, values)


def find_directions(links: pd.DataFrame, layer: str, network: Network, notes: Notes) -> Directions:
    own, allowed = open_to(links, network, layer)
    for changed, verb in ((allowed & ~own, "opens"), (own & ~allowed, "closes")):
        if changed.any():
            types = listed(sorted(set(links["link_type"][changed])))
            notes.assume(f"`network.link_types` {verb} {changed.sum():,} links to the {layer} layer: {types}.")
    # No route can use a loop, so its values do not matter.
    allowed &= links["a_node"].to_numpy() != links["b_node"].to_numpy()
    direction = links["direction"].to_numpy(dtype=int)
    both_ways = layer == "walk" and network.two_way_walking
    if both_ways and (one_way := (allowed & (direction != 0)).sum()):
        notes.assume(f"People may walk both ways along {one_way:,} one-way links (`network.two_way_walking`).")
    ahead, back = (np.flatnonzero(allowed & (both_ways | (direction != barred))) for barred in (-1, 1))
    row = np.append(ahead, back)
    forward = np.arange(len(row)) < len(ahead)
    return Directions(layer, links, network, notes, row, forward, direction[row] == np.where(forward, -1, 1))


def check_link_types(links: pd.DataFrame, network: Network, notes: Notes) -> None:
    present = sorted({str(name).lower() for name in links["link_type"].unique()})
    for name in network.link_types:
        if name.lower() not in present:
            close = get_close_matches(name.lower(), present, n=1)
            remedy = f"Did you mean `{close[0]}`?" if close else "Remove it."
            notes.warn(f"No link has the type `{name}`, which `network.link_types` lists. {remedy}")
