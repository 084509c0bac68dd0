import csv
import itertools
import json
import os
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import psutil
import pytest
from helpers import DATA, wait_for
from sage.all import latex, load, parallel, save

from sage_cwsdp import CannotCheck, CertificateFolder, CodeBound, CWBound, Store, bound_table, improve, published
from sage_cwsdp.data.published import published_cells
from sage_cwsdp.support.render import render
from sage_cwsdp.tables import executors, sweep


@pytest.fixture(scope="module")
def table():
    return bound_table([22, 23], 8, [10, 11], levels=["delsarte", "A3"], cache=False, max_variables=175)


def test_values_skips_and_provenance(table):
    assert [table[22, 8, w].bound for w in (10, 11, 12)] == [634, 680, 634] and not table.failures
    row = table.rows()[3]
    assert (row["n"], row["w"], row["A3"], row["published_upper"]) == (23, 11, "skipped", 1288)
    assert row["bound"] == 23 * 680 // 12 and row["method"] == "johnson from [A(22,8,11) <= 680 by A3]"
    assert table[23, 8, 11].certificate.verify() == row["bound"]


def test_exports(table, tmp_path):
    assert (
        next(csv.DictReader(table.to_csv().splitlines()))["bound"]
        == "634"
        == str(json.loads(table.to_json())[0]["bound"])
    )
    assert "634 |" in table.to_markdown() and "\\begin{tabular}" in latex(table) and "&lt;= 680" in table._repr_html_()
    table.export(tmp_path / "t.tex")
    assert (tmp_path / "t.tex").read_text().strip() == table.to_latex()


def test_sage_save_load_and_parallel(table, tmp_path):
    save([table, table[22, 8, 11]], str(tmp_path / "saved"))
    loaded, result = load(str(tmp_path / "saved"))
    assert loaded.rows() == table.rows() and result.upper == table[22, 8, 11].upper
    CWBound(18, 6, 6).B4(cache=False)  # threads and kernels have run before the fork
    outcomes = parallel(2)(lambda n, level: CWBound(n, 6, 6).solve(level))([(17, "A3"), (18, "B4")])
    assert sorted(result.bound for _, result in outcomes) == [CWBound(17, 6, 6).A3(), 193]


def test_plots(table, tmp_path):
    result = table[22, 8, 11]
    for picture in (
        table.plot(n=22),
        result.plot_distribution(CWBound(22, 8, 11).best_code()),
        result.plot_convergence(),
    ):
        picture.save(str(tmp_path / "picture.png"))
        assert (tmp_path / "picture.png").stat().st_size > 5000
    with pytest.raises(ValueError, match="choose n="):
        table.plot()


def test_published_figures_are_marked():
    assert (
        published(18, 5, 12)[:2] == (133, 183)
        and "claimed" in repr(published(18, 6, 6))
        and published(99, 4, 9) is None
    )
    assert "published: 672" in repr(CWBound(22, 8, 11).solve("A3"))


def test_further_cells_and_later_claims_are_published_figures():
    assert repr(published(29, 8, 5)) == "36 to 39 (Brouwer's table, August 2026)"
    assert published(18, 6, 5).upper == 71 and "claimed in helgithorskarp" in published(18, 6, 5).upper_source
    lower = {(16, 4, 7): 841, (20, 4, 5): 876, (29, 6, 5): 336, (30, 10, 11): 532, (30, 10, 9): 210}
    assert {cell: published(*cell).lower for cell in lower} == lower
    assert all(known.lower <= known.upper for known in published_cells().values() if known.lower and known.upper)


def test_a_second_run_continues_the_first(monkeypatch):
    bound_table(17, 6, 6, levels="A3")
    asked, honest = [], sweep.run_locally
    monkeypatch.setattr(sweep, "run_locally", lambda jobs, processes: honest(asked.extend(jobs) or jobs, processes))
    lines = []
    assert bound_table(17, 6, [6, 7], levels="A3", progress=lines.append, processes=1)[17, 6, 7].bound == 228
    assert [job["cell"] for job in asked] == [{"n": 17, "d": 6, "w": 7}] and any("2/2 cells" in line for line in lines)


def test_a_quick_table_starts_no_worker(monkeypatch):
    monkeypatch.setattr(executors, "_start", lambda: pytest.fail("a worker was started"))
    assert bound_table(17, 6, [6, 7], levels="A3")[17, 6, 7].bound == 228


def test_workers_last_as_long_as_the_outermost_pool():
    with executors.local_children() as pool:
        for w in 6, 7:
            assert not bound_table(17, 6, w, levels="A3", processes=1).failures
        assert len(pool.held_memory()) == 1
    assert not pool.held_memory()


def test_forged_and_crashed_workers_fail_only_their_cell(monkeypatch):
    honest = executors.Children.run

    def unreliable(pool, job):
        if job["cell"]["w"] == 5:
            return honest(pool, {**job, "cell": None})  # the child dies of this
        outcomes = honest(pool, job)
        if job["cell"]["w"] == 6:
            outcomes["A3"]["result"]["certificate"].update(bound=5, upper="5")
        return outcomes

    monkeypatch.setattr(executors.Children, "run", unreliable)
    table = bound_table(17, 6, [5, 6, 7], levels="A3", processes=1, cache=False)
    assert ["ended" in message for message in table.failures.values()] == [True, False]
    assert table[17, 6, 7].bound == 228 and table[17, 6, 6].bound == CWBound(17, 6, 6).johnson()


@pytest.mark.parametrize("error", [MemoryError(), OSError(24, "Too many open files"), CannotCheck("no memory")])
def test_what_cannot_be_checked_now_is_not_called_rejected(monkeypatch, shipped_records, error):
    def unable(*_):
        raise error

    monkeypatch.setattr(sweep, "run_locally", lambda jobs, _: ((job, {"A3": {"result": {}}}) for job in jobs))
    monkeypatch.setattr(sweep, "_received", unable)
    monkeypatch.setattr(sweep, "verify_premises", unable)
    table = bound_table(22, 8, 11, levels="A3", effort=1000, processes=1)
    assert ["could not be checked now" in message for message in table.failures.values()] == [True, True]
    assert table[22, 8, 11].status == "record"


def test_a_saved_table_names_its_parameters(table):
    assert table.__reduce__()[1][0]["cells"][0]["parameters"] == {"n": 22, "d": 8, "w": 10}
    saved = load(str(DATA / "formats" / "v3-table.sobj"))
    assert (saved[17, 6, 7].bound, saved[20, 8].bound) == (249, 290)


@pytest.mark.parametrize("option", [{"constraints": "A6 == 0"}, {"cases": ["A6 == 0"]}])
def test_a_table_takes_no_conditions(option):
    with pytest.raises(ValueError, match=f"takes no {next(iter(option))}"):
        bound_table(17, 6, 7, **option)


def test_the_number_of_local_processes_is_capped():
    assert sweep.process_count(3, None) == 3 < sweep.process_count(10**6, None) < sweep.process_count(10**6, "cluster")


def test_the_time_budget_skips_long_levels():
    assert bound_table(22, 8, 11, levels=["A3", "B4"], time_limit=10).rows()[0]["B4"] == "skipped"


def test_markdown_escapes_its_own_marks():
    assert render([{"method": "|x| <= 2*A8\nmore"}], "markdown").splitlines()[2] == r"| \|x\| \<= 2\*A8 more |"


@pytest.mark.parametrize("order", [1, -1])
def test_rows_of_both_kinds_of_code_keep_every_column(order):
    rows = [{"n": 22, "d": 8, "w": 11, "bound": 672}, {"n": 20, "d": 8, "bound": 256}][::order]
    assert render(rows, "csv").splitlines() == ["n,d,w,bound", *["22,8,11,672", "20,8,,256"][::order]]
    header, _, *lines = (line.split() for line in render(rows, "text").splitlines())
    assert header == ["n", "d", "w", "bound"]
    assert lines[::order] == [["22", "8", "11", "672"], ["20", "8", "256"]]


def test_processes_share_the_memory_and_a_crowded_level_runs_alone(monkeypatch):
    monkeypatch.setattr(executors, "memory_pools", lambda: {"machine": 2e8})  # too little for two
    monkeypatch.setattr(sys, "path", [*sys.path, Path("somewhere")])  # which must not harm the workers
    shares, honest = [], executors.Children.run
    monkeypatch.setattr(executors.Children, "run", lambda pool, job: shares.append(job["memory"]) or honest(pool, job))
    table = bound_table(17, 6, [6, 7], levels="A3", processes=2)
    assert shares == [1e8, 1e8, None, None] and table[17, 6, 7].bound == 228
    assert not any(cell.skipped or cell.failed for cell in table.cells)


def test_unrestricted_codes(tmp_path):
    table = bound_table([19, 20], [7, 8], unrestricted=True, processes=1)
    assert [result.bound for result in table] == [
        CodeBound(*cell).A3() for cell in [(19, 7), (21, 8), (19, 8), (20, 8)]
    ]
    assert (table[19, 7].bound, table[19, 7].parameters, table.failures) == (274, (19, 7), {})
    assert table.to_csv().splitlines()[1].startswith("19,7,290,274,274,A3,256,256")
    assert all("274" in text for text in (repr(table), table.to_markdown(), latex(table), table.to_json()))
    save(table, str(tmp_path / "saved"))
    assert load(str(tmp_path / "saved")).rows() == table.rows()
    assert list(table.plot(d=7)[1]) == [(19, 274), (20, CodeBound(21, 8).A3())]
    assert len(table[19, 7].plot_distribution(CodeBound(19, 7).best_code())) > 4
    with pytest.raises(ValueError, match="choose d="):
        table.plot()


def test_a_plot_of_several_curves_names_them():
    with pytest.raises(ValueError, match=r"A_4\(n,3,gc=2\), A_4\(n,3,gc=3\)"):
        bound_table([5, 6], 3, gc=[2, 3], levels=[]).plot()


def check_that_an_interrupt_frees_the_workers(client, workers):
    def interrupt_when_busy(*_, **__):
        wait_for(lambda: all(worker.children() for worker in workers))
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("distributed.as_completed", interrupt_when_busy)
        bound_table(22, 8, [10, 11], levels="B4", client=client)  # minutes for each
    wait_for(lambda: not any(worker.children() for worker in workers), 30)


def check_that_premises_travel(client, path):
    path.mkdir()
    CertificateFolder(path).add(CWBound(12, 6, 5).solve("A3", cache=False).certificate)

    def without_the_folder(jobs, client):
        assert list(jobs[0]["premises"]) == ["12-6-5"]
        path.rename(path.with_name("moved"))
        return executors.run_on_cluster(jobs, client)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweep, "run_on_cluster", without_the_folder)
        table = bound_table(13, 6, 5, levels="A3", client=client, strengthen=True, premises=path, cache=False)
    assert not table.failures and table.rows()[0]["A3"] <= 22


@pytest.mark.ci
def test_a_cluster(tmp_path):
    """One test, since a cluster takes long to start."""
    from distributed import Client

    def start(name, *arguments):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{name}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            *arguments,
        ]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", tmp_path / "scheduler.json"]
        return subprocess.Popen(
            command, env={**os.environ, "CWSDP_CACHE": "off"}, stderr=subprocess.DEVNULL, cwd=tmp_path
        )

    processes = [
        start("scheduler", "--port", "0"),
        *(start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)),
    ]
    victim, orphans = psutil.Process(processes[1].pid), []

    def kill_while_busy():
        wait_for(victim.children)
        orphans.extend(victim.children())
        victim.kill()

    try:
        with Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            check_that_an_interrupt_frees_the_workers(client, [psutil.Process(p.pid) for p in processes[1:]])
            (killer := threading.Thread(target=kill_while_busy)).start()
            table = bound_table(22, 8, range(8, 12), levels="A3", client=client.scheduler.address)
            killer.join()
            assert bound_table(17, 6, 7, levels="A3", client=client)[17, 6, 7].bound == 228
            assert bound_table(19, 7, levels="A3", client=client, unrestricted=True, cache=False)[19, 7].bound == 274
            check_that_premises_travel(client, tmp_path / "premises")
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("CWSDP_CACHE", "off")
                patch.setattr("sage_cwsdp.tables.improve.previous_bound", lambda cell: int(CWBound(*cell).johnson()))
                assert len(improve(31, 12, [10, 11], folder=tmp_path, stages="A3", client=client).rows()) == 2
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert [result.bound for result in table] == [330, 473, 634, 680] and not table.failures
    assert len(Store.default().entries()) == 5 and orphans
    wait_for(lambda: not any(orphan.is_running() and orphan.status() != "zombie" for orphan in orphans))


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({"n": range(5, 10**30), "d": 3}, "n must be at most 128, not 129"),
        ({"n": 9, "d": range(3, 10**30)}, "d may take at most 1,000 values"),
        ({"n": 9, "d": 4, "w": itertools.count()}, "w may take at most 1,000 values"),
        ({"n": 9, "d": 4, "q": range(2, 10**30)}, "q must be at most 256"),
        ({"n": range(129), "d": range(100), "w": range(129)}, "838,500 cells"),
    ],
)
def test_huge_ranges_are_refused_unlisted(ranges, message, tmp_path):
    for call in bound_table, partial(improve, folder=tmp_path / "new"):
        with pytest.raises(ValueError, match=message):
            call(**ranges)
    assert not (tmp_path / "new").exists()


def test_a_range_may_be_an_iterator():
    assert len(sweep.cells_in_ranges(iter([8, 9]), iter([4, 6]), iter([3, 4]))) == 8


@pytest.mark.parametrize("key", [4, "ab", None, slice(2), (22,), (22, 8, 10, 2)])
def test_a_wrong_index_names_the_right_one(table, key):
    with pytest.raises(KeyError, match=r"as table\[n, d, w\]"):
        table[key]


def test_a_level_with_a_plus_is_a_column_of_its_own(tmp_path, monkeypatch):
    bounds, levels = CWBound(11, 4, 4), ["delsarte", "delsarte+", "A3", "A3+"]
    table = bound_table(11, 4, 4, levels=["a3+", "A3", "delsarte+", "delsarte"], premises=tmp_path, processes=1)
    [row], [cell] = table.rows(), table.cells
    assert table.levels == levels and not table.failures and row["A3+"] < row["A3"]
    assert [row[level] for level in levels] == [bounds.solve(level).bound for level in levels]
    assert [bool(cell.results[level].certificate.cuts) for level in levels] == [False, True, False, True]
    monkeypatch.setattr(sweep, "run_locally", lambda jobs, _: (pytest.fail("solved again") for _ in jobs))
    assert bound_table(11, 4, 4, levels=["A3", "A3+"]).rows()[0]["A3+"] == row["A3+"]
    with pytest.raises(ValueError, match="cannot go with strengthen=False"):
        bound_table(11, 4, 4, levels="A3+", strengthen=False)
