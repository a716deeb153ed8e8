"""A process killed at any point leaves a project that opens, with its own data intact and our part whole or absent."""

import shutil
import signal
import zlib

import pytest
from aequilibrae import Project

import aeq_transfer as at
from aeq_transfer.analysis.calibration.rounds import calibrate
from aeq_transfer.analysis.calibration.study_file import write_constants
from aeq_transfer.outputs.run_menu import ENTRIES, add_entries, remove_entries
from aeq_transfer.outputs.storage import delete_run, list_runs, load_run, save_run, write_candidates
from aeq_transfer.starter.samples import build_sample
from tests.runs import make_run
from tests.storage.checks import DATABASE, assert_same_run, contents, sql
from tests.storage.processes import kill_at, kill_points, needs_fork, with_file_limit

pytestmark = needs_fork
RUNS = {1: make_run(seed=1), 2: make_run(seed=2, lines=False)}


@pytest.fixture
def project(project, spatialite):
    """Opened once, since AequilibraE adds a transit database to a project that has none."""
    Project.from_path(project).close()
    return project


def copy_of(folder):
    copy = folder.with_name("copy")
    shutil.rmtree(copy, ignore_errors=True)
    return shutil.copytree(folder, copy)


def after_kills(folder, action, count=50, **options):
    """Kills `action` on fresh copies of `folder`, and yields each copy unless an earlier one had the same bytes."""
    copy, seen = copy_of(folder), set()
    for step in kill_points(lambda: action(copy), count, **options):
        copy_of(folder)
        kill_at(step, lambda: action(copy))
        files = [path for path in copy.rglob("*") if path.is_file() and ".transfer-scratch" not in str(path)]
        state = frozenset((path, zlib.crc32(path.read_bytes())) for path in files)
        if state not in seen:
            seen.add(state)
            yield copy


def surviving_seed(folder):
    """The seed of run `a`, or None, once every part of it has been found to be of that run."""
    if list_runs(folder).empty:
        return None
    run = load_run(folder, "a")
    assert_same_run(run, RUNS[run.record["seed"]])
    return run.record["seed"]


def survivor_in_project(folder, own):
    seed = surviving_seed(folder)
    project = Project.from_path(folder)
    assert project.results.check_exists("transfer_a") == project.matrices.check_exists("transfer_a") == bool(seed)
    if seed:
        assert list(project.results.get_results("transfer_a").car_ab) == list(RUNS[seed].layers["links"].car_ab)
        assert (project.matrices.get_matrix("transfer_a").get_matrix("car") == RUNS[seed].matrices["car"]).all()
    project.deactivate()
    for database in (DATABASE, "results_database.sqlite"):
        tables = sql(folder / database, "SELECT name FROM sqlite_master WHERE name LIKE '%transfer_%'")
        assert bool(tables) == bool(seed)
    assert contents(folder, ours=False) == own
    return seed


@pytest.mark.parametrize("earlier", [None, 1], ids=["first save", "replacing"])
def test_a_save_killed_at_50_points_is_whole_or_absent(project, earlier):
    own = contents(project, ours=False)
    if earlier:
        save_run(RUNS[earlier], project, "a")
    copies = after_kills(project, lambda copy: save_run(RUNS[2], copy, "a"))
    assert {survivor_in_project(copy, own) for copy in copies} == {earlier, 2}


def test_a_save_killed_inside_its_commit_is_rolled_back_and_can_be_repeated(project):
    own = contents(project, ours=False)
    save_run(make_run(size=2), project, "a")
    save_run(RUNS[1], project, "a")
    big = make_run(seed=2, size=40)
    # The project's database can be overwritten but not grow, so the process dies with half of it changed.
    outcome = with_file_limit((project / DATABASE).stat().st_size, lambda: save_run(big, project, "a"), fatal=True)
    assert outcome == signal.SIGXFSZ
    assert (project / f"{DATABASE}-journal").exists()
    assert len(list(project.glob("matrices/transfer_a*"))) == 2
    assert survivor_in_project(project, own) == 1
    save_run(big, project, "a")
    assert_same_run(load_run(project, "a"), big)
    assert len(list(project.glob("matrices/transfer_a*"))) == 1


def test_a_killed_deletion_is_whole_or_absent(project):
    own = contents(project, ours=False)
    save_run(RUNS[1], project, "a")
    copies = after_kills(project, lambda copy: delete_run(copy, "a"), 10)
    assert {survivor_in_project(copy, own) for copy in copies} == {1, None}


def test_killed_while_init_adds_its_candidates_the_project_has_all_of_them_or_none(project):
    own, counts = contents(project, ours=False), set()
    for copy in after_kills(project, lambda copy: write_candidates(copy, RUNS[1].layers["sites"]), 15):
        Project.from_path(copy).deactivate()
        assert contents(copy, ours=False) == own
        registered = sql(copy / DATABASE, "SELECT 1 FROM geometry_columns WHERE f_table_name = 'transfer_candidates'")
        assert write_candidates(copy, RUNS[1].layers["sites"].iloc[:1]) != bool(registered)
        counts.add(len(sql(copy / DATABASE, "SELECT * FROM transfer_candidates")))
    assert counts == {4, 1}


def test_a_killed_save_in_a_plain_folder_leaves_one_run_or_the_other(tmp_path):
    (study := tmp_path / "study").mkdir()
    save_run(RUNS[1], study, "a")
    copies = after_kills(study, lambda copy: save_run(RUNS[2], copy, "a"), 10)
    assert {surviving_seed(copy) for copy in copies} == {1, 2}


@pytest.mark.parametrize(("change", "count"), [(add_entries, 50), (remove_entries, 20)])
def test_the_run_menu_works_wherever_a_change_to_it_is_killed(project, change, count):
    def without_menu(folder):
        return {path.name: path.read_bytes() for path in folder.glob("*.sqlite")}

    opened = Project.from_path(project)
    users = set(opened.run._fields)
    opened.close()
    if change is remove_entries:
        add_entries(project)
    own, menus = without_menu(project), set()
    for copy in after_kills(project, change, count, starting_in=["files.py"]):
        assert without_menu(copy) == own
        opened = Project.from_path(copy)
        menus.add(frozenset(opened.run._fields))
        opened.deactivate()
    assert menus == {frozenset(users), frozenset(users | set(ENTRIES))}


def test_calibration_killed_at_50_points_of_writing_leaves_the_old_study_file_or_the_new(tmp_path, spatialite):
    build_sample("town", town := tmp_path / "town")
    Project.from_path(town).close()
    before = contents(town)
    fitted = calibrate(at.Study.open(town)._outline, {"car": 0.5})
    assert contents(town) == before
    write_constants(whole := copy_of(town), fitted, True)
    states, found = [before, contents(whole)], set()
    for copy in after_kills(town, lambda copy: write_constants(copy, fitted, True)):
        Project.from_path(copy).deactivate()
        found.add(states.index(contents(copy)))
    assert found == {0, 1}
