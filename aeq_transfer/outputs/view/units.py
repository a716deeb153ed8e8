"""The units in which a run is shown. What is stored stays in kilometres and plain money."""

from typing import NamedTuple

import pandas as pd

from aeq_transfer.schema.run import Run

KM_A_MILE = 1.609344


class Shown(NamedTuple):
    miles: bool = False
    currency: str = ""

    @classmethod
    def of(cls, run: Run) -> "Shown":
        units = run.record["settings"].get("units", {})
        return cls(units.get("results") == "mi", units.get("currency") or "")

    @property
    def distance(self) -> str:
        return "miles" if self.miles else "km"

    @property
    def per_km(self) -> float:
        return 1 / KM_A_MILE if self.miles else 1

    @property
    def map_unit(self) -> str:
        return "ft" if self.miles else "m"

    def money(self, figure: str) -> str:
        """`$400,000`, but `USD 400,000`."""
        return f"{self.currency}{' ' * self.currency[-1:].isalpha()}{figure}"

    def of_money(self, heading: str) -> str:
        return f"{heading} ({self.currency})" if self.currency else heading

    def appraisal(self, table: pd.DataFrame) -> pd.DataFrame:
        units = table["unit"].astype("str")
        values = table["value"].mask(units.str.startswith("vehicle-km"), table["value"] * self.per_km)
        units = units.str.replace("vehicle-km", f"vehicle-{self.distance}")
        return table.assign(value=values, unit=units.str.replace("money", self.currency or "money"))
