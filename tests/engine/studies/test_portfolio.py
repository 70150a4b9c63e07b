import threading
import time

import pytest

from peakbook import InputError, PortfolioInputs, read_meter, size, size_portfolio
from peakbook.runtime import parallel, progress
from peakbook.studies.portfolio import journal, site
from support.meter_files import write_sites
from support.small_cases import factory_case


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache" / "portfolios"


@pytest.fixture
def inputs(tmp_path):
    folder = write_sites(tmp_path / "sites", 6)
    (folder / "notes.txt").write_text("call back on Monday", encoding="utf-8")
    (folder / "~$open.xlsx").touch()
    return PortfolioInputs(folder=str(folder))


def test_each_row_is_that_files_own_sizing_and_a_bad_file_stops_nothing(inputs, tmp_path):
    portfolio = size_portfolio(factory_case(), inputs)
    *sized, bad = portfolio.sites
    assert (bad.file, bad.today, len(sized)) == ("notes.txt", None, 6) and bad.reason
    assert "1 of 7 files could not be sized" in portfolio.warnings[0]
    npvs = [each.today.npv for each in sized]
    assert npvs == sorted(npvs, reverse=True) and npvs[0] > 0
    case = factory_case().changed(load=read_meter(tmp_path / "sites" / sized[0].file))
    second = {"energy_cost_per_kwh": 175, "power_cost_per_kw": 140, "demand_price_per_kw": 180.856}
    assert sized[0].today.npv == pytest.approx(size(case).npv)
    assert sized[0].second.npv == pytest.approx(size(case.with_settings(second)).npv)
    for scenario in ("today", "second"):
        quick = sum((getattr(each, scenario).payback_years or 99) <= 4 for each in sized)
        counts = [getattr(band, scenario) for band in portfolio.paybacks]
        assert (sum(counts), sum(counts[:3])) == (6, quick)


def interrupted(case, inputs, sites_done):
    def listener(activity, _):
        if activity.startswith(f"Sizing sites: {sites_done} of"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), progress.reporting_to(listener):
        size_portfolio(case, inputs)


def test_an_interrupted_run_resumes_but_for_files_that_changed(
    inputs, tmp_path, cache, monkeypatch
):
    monkeypatch.setattr(parallel, "core_count", lambda: 1)
    whole = size_portfolio(factory_case(), inputs)
    interrupted(factory_case(), inputs, sites_done=4)
    [kept] = cache.iterdir()
    kept.write_text(kept.read_text() + '\n[[1, 2], {"file": "cut sh')
    first = tmp_path / "sites" / "site 0.csv"
    first.write_text(first.read_text() + "\n")
    read = []
    monkeypatch.setattr(
        site, "read_meter", lambda path, _: read.append(path.name) or read_meter(path)
    )
    resumed = size_portfolio(factory_case(), inputs)
    assert (resumed.resumed, resumed.sites) == (2, whole.sites)
    assert read == ["notes.txt", "site 0.csv", "site 3.csv", "site 4.csv", "site 5.csv"]
    assert not list(cache.iterdir())


def test_other_inputs_do_not_resume(inputs):
    interrupted(factory_case(), inputs, sites_done=3)
    assert size_portfolio(factory_case(discount_rate=0.07), inputs).resumed == 0


@pytest.mark.parametrize("name", ["absent", "."])
def test_a_folder_without_files_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="a meter file for each site"):
        size_portfolio(factory_case(), PortfolioInputs(folder=str(tmp_path / name)))


def test_a_cluster_that_loses_a_worker_gives_the_same_table(inputs):
    distributed = pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **on_loopback) as cluster:
        victim, lost = cluster.workers[0], threading.Event()

        def kill_once_busy():
            state = cluster.scheduler.workers[victim.worker_address]
            deadline = time.monotonic() + 60
            while not state.processing and time.monotonic() < deadline:
                time.sleep(0.01)
            if state.processing:
                psutil.Process(victim.pid).kill()
                lost.set()

        threading.Thread(target=kill_once_busy, daemon=True).start()
        on_cluster = size_portfolio(factory_case(), inputs, scheduler=cluster.scheduler_address)
    assert lost.is_set()
    assert on_cluster == size_portfolio(factory_case(), inputs)
