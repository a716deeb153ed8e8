"""The what-if panel's engine, without QGIS."""

import json
import subprocess
import sys

import pandas as pd
import pytest

from aeq_transfer import InputError, Study, progress
from aeq_transfer.what_if.server import Server
from aeq_transfer.what_if.session import Session


def plan(edits, do="solve", run=None, **more):
    return {"do": do, "run": run, "edits": edits, **more}


def uses(answer):
    return {site["site_id"]: site["use"] for site in answer["sites"] if site["capacity"]}


def assert_is(answer, result):
    assert uses(answer) == pytest.approx({site: row["use"] for site, row in result.summary["sites"].items()}, abs=0.01)
    assert answer["totals"]["hours"] == pytest.approx(result.summary["user_benefit"] / 60, rel=1e-4, abs=0.01)
    assert answer["totals"]["cost"] == result.summary["cost"]
    assert (answer["totals"]["net_benefit"] or 0) == pytest.approx(result.summary.get("net_benefit", 0), rel=1e-4)
    if "ranges" in result.summary:
        expected = result.summary["ranges"]["net_benefit"]["expected"]
        assert answer["totals"]["expected_net_benefit"] == pytest.approx(expected, rel=1e-4)


def test_added_and_moved_sites_give_the_figures_of_a_file_that_has_them(case):
    town = case("town")
    nodes, sites = pd.read_csv(town / "nodes.csv").set_index("node_id"), pd.read_csv(town / "sites.csv")
    middle, north = (nodes.loc[node, ["lon", "lat"]].to_numpy() + 0.0005 for node in (103, 101))
    edits = {
        "a": {"kind": "park_ride", "place": list(middle), "capacity": 400},
        "mid_car": {"place": list(north), "capacity": 250},
    }
    answer = Session(town).answer(plan(edits, "save", name="mine"))

    sites = pd.concat([sites, sites.query("site_id == 'mid_car'").assign(site_id="a")]).set_index("site_id")
    sites.loc[["a", "mid_car"], ["lon", "lat"]] = [middle, north]
    sites["node_id"] = sites["node_id"].where(sites["lon"].isna())
    sites.to_csv(town / "edited.csv")
    assert_is(answer, Study.open(town, settings={"sites.file": "edited.csv"}).evaluate({"a": 400, "mid_car": 250}))
    assert min(uses(answer).values()) > 1
    assert Session(town).answer(plan({}, run="mine"))["totals"] == pytest.approx(answer["totals"])
    assert len(Study.open(town).stress(Study.load(town, "mine")).tables["stress"]) > 1


def test_a_change_to_the_study_is_taken_up_and_an_existing_site_stays_where_it_is(case):
    session, edits = Session(town := case("town")), {"north_car": {"capacity": 900}}
    before = session.answer(plan(edits))
    life = {"years": 30, "discount_rate": 0.04, "upkeep": 0.02, "periods_per_year": 250}
    Study.settings(town, {"appraisal": life, "costs.value_of_time": 12, "sites.spread": 1})
    Study.settings(town, {"demand.factor": 0.5, "sites.changes.mid_car.existing_capacity": 50})
    after = session.answer(plan(edits))
    assert uses(after)["north_car"] < uses(before)["north_car"]
    assert after["totals"]["net_benefit"] is not None
    assert_is(after, Study.open(town).evaluate({"north_car": 900}))
    with pytest.raises(InputError, match="exists today"):
        session.answer(plan({"mid_car": {"place": [0.01, 0.01]}}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mid_cra": {"fee": 1}}, "Did you mean `mid_car`"),
        ({"mid_car": {"lon": 0.01}}, "both `lon` and `lat`"),
        ({"mid_car": {"unit_cost": -1}}, "Give a number from 0"),
        ({"mid_car": {"unit_cots": 1}}, "Did you mean `unit_cost`"),
        ({"mid_car": {"min_capacity": 9000}}, "above `max_capacity`"),
        ({"a": {"kind": "tram", "lon": 0, "lat": 0}}, "park_ride"),
    ],
)
def test_a_faulty_change_to_a_site_is_explained(case, change, message):
    (fault,) = Study.check(case("town"), settings={"sites.changes": change}).faults
    assert message in fault


def test_a_newer_request_cancels_a_solve_under_way_but_not_a_save(case):
    town, replies = case("town"), []
    later = [plan({"mid_car": {"capacity": 10}}, "save", name="kept", id=2), plan({}, id=3), plan({}, id=4)]

    def send(reply):
        while later:  # at the first sign of work
            server.accept(later.pop(0))
        if "progress" not in reply:
            replies.append(reply)
        if reply.get("answer") and reply["id"] == 4:
            server.requests.put(None)

    server = Server(town, send)
    server.accept(plan({}, id=1))
    server.work()
    assert [list(reply)[1] for reply in replies] == ["cancelled", "answer", "cancelled", "answer"]
    assert Study.load(town, "kept").capacity == {"mid_car": 10}


def test_a_solve_is_cancelled_between_its_steps_and_leaves_the_study_sound(case):
    study, asked = Study.open(case("town")), []
    study.evaluate()
    with (
        pytest.raises(progress.Cancelled) as stopped,
        progress.cancelled_when(lambda: asked.append(1) or len(asked) > 1),
    ):
        study.evaluate({"north_car": 100})
    assert "improve" in [entry.name for entry in stopped.traceback]
    assert study.evaluate({"north_car": 100}).summary["gap"] < 1e-6


def test_the_engine_finishes_a_save_and_ends_when_its_input_does(case):
    town, requests = case("town"), [plan({}, run="none", id=1, do="save", name="a"), plan({}, "save", name="b", id=2)]
    lines = "".join(f"{json.dumps(request)}\n" for request in requests)
    done = subprocess.run(
        [sys.executable, "-m", "aeq_transfer", "what-if", town], input=lines, text=True, capture_output=True
    )
    failed, saved = (reply for reply in map(json.loads, done.stdout.splitlines()) if "progress" not in reply)
    assert "no run named none" in failed["error"] and "answer" in saved
    assert (done.returncode, list(Study.runs(town)["name"])) == (0, ["b"])
