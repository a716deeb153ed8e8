"""Trade-offs, against `evaluate` on every design of the town."""

import json

import pytest

import aeq_transfer as at
from aeq_transfer.cli import main
from aeq_transfer.design.search.trial import TrialSolver
from tests.conftest import CASES
from tests.search.studies import edited, every_summary, gain, sizes, town

LOTS, RACKS = [0, 100, 300, 500], [0, 150, 600]


@pytest.fixture(scope="module")
def study():
    return town()


@pytest.fixture(scope="module")
def every(study):
    choices = {"north_car": LOTS, "mid_car": LOTS[:3], "north_bike": RACKS, "south_bike": RACKS}
    return [each for each in every_summary(study, choices) if each["cost"] <= 7e6]


def test_each_budget_gets_its_best_design_and_sites_are_counted(study, every):
    result = study.frontier(budgets=[7e6, 0, 2e6, 4.5e6])
    table = result.tables["frontier"]
    assert table["budget"].tolist() == [0, 2e6, 4.5e6, 7e6]
    bests = [max((e for e in every if e["cost"] <= b), key=lambda e: e["new_trips"]) for b in table["budget"]]
    assert table["gain"].tolist() == pytest.approx([gain(best, "new_trips") for best in bests], abs=0.01)
    for column in ("cost", "travel_time", "car_distance"):
        assert table[column].tolist() == pytest.approx([best[column] for best in bests], rel=1e-5)
    chosen = [site for best in bests for site in best["sites"]]
    counts = result.tables["site_choices"].set_index("site_id")["times_chosen"]
    assert counts.to_dict() == {site: chosen.count(site) for site in chosen}
    assert table["sites"].iloc[-1] == ", ".join(f"{site}={size:g}" for site, size in sizes(result).items())


def test_no_design_is_solved_again_for_a_later_budget(study, monkeypatch):
    budgets = [5e6, 6e6, 7e6]
    solved, solve = [], TrialSolver.trial
    monkeypatch.setattr(
        TrialSolver, "trial", lambda solver, key, *rest: solved.append(key) or solve(solver, key, *rest)
    )
    study.frontier(budgets=budgets)
    assert len(solved) == len(set(solved)) > 20


def test_the_front_between_two_objectives_is_the_designs_that_none_beats_on_both(study, every):
    both = ["new_trips", "travel_time"]
    gains = [tuple(gain(each, objective) for objective in both) for each in every]
    front = sorted(one for one in gains if not any(a > one[0] and b > one[1] for a, b in gains))
    result = study.frontier(objectives=both)
    assert len(front) > 2
    assert result.tables["frontier"]["gain"].tolist() == pytest.approx([first for first, _ in front], abs=0.01)
    drawn = result.plot_frontier().lines[0]
    assert drawn.get_ydata() == pytest.approx([minutes / 60 for _, minutes in front], rel=1e-3)


def test_a_site_that_is_merely_there_does_not_count_as_chosen(case):
    study = at.Study.open(edited(case("town"), existing_capacity=[0, 100, 0, 0]))
    choices = study.frontier(budgets=[5e5, 1e6]).tables["site_choices"]
    assert set(choices["site_id"]) == {"north_bike", "south_bike"}


def test_default_budgets_rise_evenly_from_the_cost_of_the_required_sites():
    table = at.Study.open(CASES / "two_sites").frontier(points=2).tables["frontier"]
    least = 300 * 12_500 + 400 * 25_000
    assert table["budget"].tolist() == [(least + 22.5e6) / 2, 22.5e6]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"budgets": [1, 2], "objectives": ["new_trips", "travel_time"]}, "two sides"),
        ({"budgets": [-1, 2]}, "design.budget"),
        ({"objectives": ["new_trips", "time"]}, "design.objective"),
        ({"points": 1}, "points"),
    ],
)
def test_a_frontier_that_makes_no_sense_is_refused(study, options, reason):
    with pytest.raises(at.InputError, match=reason):
        study.frontier(**options)


def test_the_command_prints_draws_and_saves_the_frontier(case, tmp_path, capsys):
    folder, picture = case("town"), tmp_path / "frontier.png"
    for options in (["--plot", str(picture)], ["--json", "--no-save"]):
        with pytest.raises(SystemExit) as stop:
            main(["frontier", str(folder), "--budget", "5e5", "--budget", "1e6", *options])
        assert stop.value.code == 0
    text, _, printed = capsys.readouterr().out.partition("\n{")
    saved = at.Study.open(folder).load("frontier").tables["frontier"]
    assert [point["sites"] for point in json.loads("{" + printed)["frontier"]] == saved["sites"].tolist()
    assert "north_bike=150, south_bike=150" in text
    assert "1 of 2" in text
    assert picture.read_bytes().startswith(b"\x89PNG")
