"""Ranges, counts, classes and warnings, as the terminal and the report show them."""

import re

import pytest

import aeq_transfer as at
from aeq_transfer.outputs.view.warnings import for_a_committee
from tests.suburbs import BEHAVIOUR, suburbs

CLASSES = {"demand.classes": {"poor": {"share": 0.5, "value_of_time": 5}, "rich": {"share": 0.5}}}


@pytest.fixture(scope="module")
def study():
    frames = suburbs(0, stations=10, spokes=2, settings=BEHAVIOUR | CLASSES)
    return at.Study.from_frames(**frames | {"sites": frames["sites"].assign(observed_use=123)})


def test_today_shows_each_count_beside_its_forecast_and_range(study):
    result = study.evaluate()
    site = result.summary["sites"]["L005"]
    line = next(line for line in str(result).splitlines() if line.startswith("L005"))
    assert f"{site['expected_use']:,.0f} {site['use_low']:,.0f} to {site['use_high']:,.0f} 123" in " ".join(
        line.split()
    )
    assert "against 2,460 counted" in " ".join(str(result).split())


def test_a_design_shows_its_own_sites_first_with_ranges_parts_and_classes(study, tmp_path):
    result = study.evaluate({"L005": 20})
    text, page = str(result), result.report(tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "19 other open sites" in text and "L006" not in text
    assert f"{result.summary['ranges']['user_benefit']['low']:,.0f}" in text
    assert re.search(r"(?m)^poor .* -[\d,]+$", text) and "Money saved" in text
    for part in ("19 other open sites", "80% range", 'id="benefit"', 'id="classes"', "data:image/png"):
        assert part in page


@pytest.mark.parametrize(
    ("warning", "plain"),
    [
        (
            "Car links are never congested, because `network.alpha` is not set. Set it and `network.beta`.",
            "Car links are never congested.",
        ),
        (
            "Site a, b, c, d, e, f, g, h and 3 more has more `observed_use` than free spaces. If so, raise it.",
            "Each of 11 sites has more observed use than free spaces.",
        ),
        (
            "12.5 trips start and end in one zone. They use no link. Raise costs.max_walk.",
            "12.5 trips start and end in one zone. They use no link.",
        ),
    ],
)
def test_a_committee_reads_what_a_warning_means_and_no_setting(warning, plain):
    assert for_a_committee(warning) == plain
