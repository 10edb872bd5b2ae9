"""Parsing on a real Dask cluster, on the loopback interface."""

import io
import os
import runpy
import socket
import sys

import psutil
import pytest
from processes import corpus, wait_for
from reading import EXAMPLES, Pipe

import treeshift

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("small_blocks")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path_factory.mktemp("dask"),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def installations(client):
    return [name for name in client.cluster.scheduler.worker_plugins if "treeshift" in name]


def test_the_command_gives_one_jobs_output_and_reports(cli, saved, client):
    given = corpus(2) + b"1\towl\n\n" + corpus(1)
    for options in ((), ("--skip-bad",)):
        command = ["parse", "-m", saved(), *options]
        alone = cli(*command, stdin=given)
        assert cli(*command, "--scheduler", client.scheduler.address, stdin=given) == alone
    assert not installations(client)


def test_the_library_takes_a_client_and_leaves_it_open(trained, task, client):
    text = "Owls hunt mice. Do they sleep?\n\n" * 200
    assert list(trained(task).parse(text, scheduler=client)) == list(trained(task).parse(text))
    assert client.status == "running"


def test_a_folder_of_small_files(cli, saved, client, tmp_path):
    (tmp_path / "in").mkdir()
    for number in range(40):
        (tmp_path / "in" / f"{number:02}.txt").write_text(f"Owls hunt {number} mice.")
    treeshift.parse(tmp_path / "in", tmp_path / "one", model=saved())
    assert treeshift.parse(tmp_path / "in", tmp_path / "two", model=saved(), scheduler=client) >= 40
    for path in (tmp_path / "one").iterdir():
        assert (tmp_path / "two" / path.name).read_bytes() == path.read_bytes()


def test_killed_workers_cost_no_sentence_and_repeat_none(trained, client):
    """Both are killed, so the ones that take their place must have been sent the model."""
    parser, given = trained(), Pipe(corpus(6), size=2000)
    expected = list(parser.parse(io.BytesIO(corpus(6))))
    stream = parser.parse(given, scheduler=client)
    parsed = [next(stream) for _ in range(50)]
    assert given.data.tell() < len(corpus(6)) / 2
    assert len(installations(client)) == 1
    victims = client.run(os.getpid)
    for process in victims.values():
        psutil.Process(process).kill()
    assert [*parsed, *stream] == expected
    wait_for(lambda: not victims.keys() & client.nthreads().keys())


def test_a_scheduler_that_cannot_be_reached(cli, saved):
    import dask

    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        run = cli("parse", "-m", saved(), "--scheduler", address, stdin=corpus(1))
    assert (run.status, run.out) == (1, "")
    assert run.err.startswith(f"{address}: cannot reach the scheduler")
    assert run.err.count("\n") == 1


def test_without_dask_the_extra_is_named(trained, monkeypatch):
    monkeypatch.delitem(sys.modules, "treeshift.parallel.cluster", raising=False)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(treeshift.UsageError, match=r"treeshift\[cluster\]"):
        list(trained().parse("Owls hunt.", scheduler="unused"))


def test_a_system_that_only_this_process_has(client):
    system = runpy.run_path(str(EXAMPLES.parent / "attardi.py"), run_name="notebook")["Attardi"]
    parser = treeshift.train(EXAMPLES / "owls-train.conllu", gold_tags=True, system=system)
    gold = list(treeshift.read(EXAMPLES / "owls-dev.conllu"))
    assert list(parser.parse(gold, scheduler=client)) == list(parser.parse(gold))


def test_the_rows_of_a_table(cli, saved, client):
    table = "text\n" + "".join(f"Owls hunt {number} mice. They sleep.\n" for number in range(200))
    command = ["parse", "-m", saved(), "--text-column", "text", "--to", "csv"]
    shared = cli(*command, "--scheduler", client.scheduler.address, stdin=table)
    assert shared == cli(*command, stdin=table)
    assert shared.out.splitlines()[-1].startswith("200,")
