"""Miles and a currency change what is shown, and nothing that is stored."""

import re

import pytest

from aeq_transfer import Study
from tests.conftest import CASES


def test_results_are_shown_in_miles_and_a_currency_and_stored_as_ever(tmp_path):
    units = {"units.results": "miles", "units.currency": "USD"}
    plain, shown = (Study.open(CASES / "town", settings=one).stress({"north_car": 300}) for one in ({}, units))
    assert shown.summary["car_distance"] == plain.summary["car_distance"]
    miles = plain.summary["car_distance"] / 1.609344
    assert re.search(rf"Car distance \(vehicle-miles\) +[\d,]+ +{miles:,.0f}", str(shown))
    assert "Cost (USD)" in str(shown)
    saved = miles - plain.summary["baseline"]["car_distance"] / 1.609344
    printed = re.search(r"car distance +(\S+) +vehicle-miles", shown.text("appraisal"))[1]
    assert float(printed.replace(",", "")) == pytest.approx(saved, abs=0.5)
    assert "Car-miles saved" in shown.text("stress")
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", shown.report(tmp_path / "a.html").read_text(encoding="utf-8"))
    assert "costs USD 3,100,000" in page and "Money is in USD" in page and f"{abs(saved):,.0f} miles" in page
    assert not re.search(r"\bkm\b", page.partition('id="settings"')[0].replace("km/h", ""))
