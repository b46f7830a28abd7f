"""Against a real scheduler and workers on loopback."""

import os
import re
import shlex
import signal
import socket
import sys
import threading
from pathlib import Path

import pytest

import latcode
from latcode.runtime.workers import Workers

distributed = pytest.importorskip("distributed", reason="the extra [cluster] is not installed")
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


@pytest.fixture(scope="module")
def cluster():
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def killer(cluster, when):
    """A progress callback that kills a worker once, and the list of its victims."""
    cluster.wait_for_workers(2)
    victim, killed = next(iter(cluster.run(os.getpid).values())), []

    def report(progress):
        if not killed and when(progress):
            os.kill(victim, signal.SIGKILL)
            killed.append(victim)

    return report, killed


def counts(results):
    return [[p.model_dump(exclude={"seconds"}) for p in curve.points] for curve in results.curves]


def test_a_search_gives_the_same_although_a_worker_is_killed(cluster):
    settings = {"base": "Q(i)", "tx": 2, "rx": 2, "top": 12}
    report, killed = killer(cluster, lambda progress: progress.fields == 5)
    remote = latcode.find_codes(scheduler=cluster.scheduler.address, progress=report, **settings)
    local = latcode.find_codes(**settings)
    assert killed
    assert remote.optimal
    assert remote.certificates == local.certificates
    assert [code.label for code in remote.codes] == [code.label for code in local.codes]


def test_a_table_gives_the_same_although_a_worker_is_killed(cluster):
    settings = {"base": "Q,Q(i)", "tx": "2:4", "rx": "all"}
    report, killed = killer(cluster, lambda progress: progress.done == 2)
    remote = latcode.find_codes(scheduler=cluster.scheduler.address, progress=report, **settings)
    local = latcode.find_codes(**settings)
    assert killed
    assert (remote.optima, remote.entries) == (local.optima, local.entries)


def test_a_simulation_gives_the_same_although_a_worker_is_killed(cluster):
    settings = {"rx": 2, "pam": 2, "snr_db": [8, 18, 30], "errors": 900, "trials": 2_000_003}
    local = latcode.simulate(["golden", "alamouti"], **settings)
    report, killed = killer(cluster, lambda progress: progress.trials > 200_000)
    remote = latcode.simulate(
        ["golden", "alamouti"], scheduler=cluster.scheduler.address, progress=report, **settings
    )
    assert killed
    assert counts(remote) == counts(local)
    assert {point.stopped_by for point in local.curves[0].points} == {"errors", "trials"}


def test_a_time_limit_halts_the_tasks_that_run(cluster):
    # At the first SNR a block takes very long, and would keep the workers from the second.
    [curve] = latcode.simulate(
        "perfect-6",
        rx=6,
        pam=4,
        snr_db=[10, 90],
        time_limit=1.5,
        scheduler=cluster.scheduler.address,
    ).curves
    assert [point.trials > 0 for point in curve.points] == [False, True]


def test_a_task_halts_by_itself_if_nobody_tells_it_to(cluster):
    with (
        pytest.raises(latcode.LatcodeError, match="lost a task"),
        Workers(scheduler=cluster.scheduler.address, pari=True) as workers,
    ):
        workers.submit(signal.pause, seconds=0.1).result(timeout=60)


def test_a_worker_with_other_sources_is_refused(cluster, refused, monkeypatch):
    search = "search", "--base=Q", "--tx=2", "--rx=2", "--scheduler", cluster.scheduler.address
    monkeypatch.setattr("latcode.runtime.cluster.fingerprint", lambda: "9.9")
    assert f"needs latcode 9.9, but one has {latcode.__version__}" in refused(*search)


def test_a_worker_is_awaited_and_checked_when_it_joins(run, caplog, tmp_path):
    (tmp_path / "latcode.py").write_text('__version__ = "0.1.0"')
    own = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=0, **own) as late:

        def join():
            while "Waiting for a worker" not in caplog.text and not done.wait(0.02):
                pass
            sys.path.insert(0, str(tmp_path))
            late.scale(1)

        done, path = threading.Event(), list(sys.path)
        (joining := threading.Thread(target=join)).start()
        search = "search", "--base=Q", "--tx=2", "--rx=2", "--time-limit=60"
        outcome = run(*search, "--scheduler", late.scheduler_address)
        done.set()
        joining.join()
        sys.path[:] = path
    waiting, error = outcome.err.splitlines()
    assert (outcome.status, waiting[:20]) == (2, "Waiting for a worker")
    assert "but one has an older one" in error


def test_the_other_simulations_give_the_same(cluster):
    for study in (
        lambda **where: latcode.cf.simulate(
            snr_db=20, coefficients="candidates", trials=9000, **where
        ),
        lambda **where: latcode.wiretap.simulate("Z4", 2, snr_db=5, trials=9000, **where),
    ):
        assert counts(study(scheduler=cluster.scheduler.address)) == counts(study())


def test_the_examples_of_the_manual(cluster, run):
    text = (Path(__file__).parents[2] / "docs/cluster.md").read_text()
    for command in re.findall(r"^latcode (.*)", text, re.M):
        command = command.replace("tcp://127.0.0.1:8786", cluster.scheduler.address)
        assert run(*shlex.split(command)).status == 0


def test_an_address_where_no_scheduler_listens(refused, monkeypatch, tmp_path):
    monkeypatch.setattr("latcode.runtime.cluster.CONNECTION_SECONDS", 0.3)
    search = "search", "--base=Q", "--tx=2", "--rx=2"
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        assert "no Dask scheduler answers" in refused(*search, "--scheduler", address)
        (tmp_path / "a.toml").write_text(f'scheduler = "{address}"')
        assert "unknown key 'scheduler'" in refused(*search, tmp_path / "a.toml")
    assert "must be like" in refused(*search, "--scheduler", "my cluster")
