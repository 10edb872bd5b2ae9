"""The server's guards, and its life as a process."""

import ast
import contextlib
import http.client
import logging
import re
import signal
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest
import requests
from processes import PATIENCE, ending, started, wait_for

import treeshift
from treeshift.serving import page, server
from treeshift.serving.models import Model

PARSE = "/process?tokenizer&tagger&parser"
LONG = "Wait. " + "Owls hunt. " * 400


@pytest.fixture
def gate(monkeypatch):
    """A text that begins with `Wait` is held until the gate opens. `calls` are those of `pipe`."""
    gate = SimpleNamespace(reached=threading.Event(), open=threading.Event(), calls=[])
    pipe = treeshift.Parser.pipe

    def held(parser, texts, **options):
        gate.calls.append(texts)
        if texts[0].startswith("Wait"):
            gate.reached.set()
            gate.open.wait(PATIENCE)
        return pipe(parser, texts, **options)

    monkeypatch.setattr(treeshift.Parser, "pipe", held)
    with ThreadPoolExecutor(40) as gate.threads:
        yield gate
        gate.open.set()


def send(client, text, path=PARSE):
    response = requests.post(client.url + path, data={"data": text}, timeout=PATIENCE)
    return response.status_code, response.text


def opened(port, **headers):
    """A connection on which a request has been sent up to its body."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
    connection.putrequest("POST", PARSE)
    for name, value in headers.items():
        connection.putheader(name.replace("_", "-"), value)
    connection.endheaders()
    return contextlib.closing(connection)


def together(client, gate, asked):
    """The answers to requests that all arrive while the server is busy."""
    gate.threads.submit(send, client, "Wait.")
    assert gate.reached.wait(PATIENCE)
    answers = [gate.threads.submit(send, client, *each) for each in asked]
    wait_for(lambda: client.server._short._waiting.qsize() == len(asked))
    gate.calls.clear()
    gate.open.set()
    return [answer.result() for answer in answers]


def test_short_requests_are_parsed_together_with_the_same_answers(client, gate):
    texts = ["Owls hunt", "and mice don't.", "", '"Who?\n\nNot I', " 😀 Dr.", "Smith left."]
    paths = [PARSE, "/process?tokenizer=ranges", "/process?input=horizontal&parser", "/"]
    asked = [(text, path) for text in texts for path in paths]
    alone = [send(client, *each) for each in asked]
    assert together(client, gate, asked) == alone
    assert list(map(len, gate.calls)) == [len(texts)] * 3


@pytest.mark.filterwarnings("error::treeshift.TreeshiftWarning")
def test_a_fault_or_a_warning_touches_only_its_own_request(client, gate):
    asked = [
        ("Owls hunt.",),
        ("a\0b",),
        ("猫头鹰在夜里捕捉老鼠。" * 9,),
        ("x", "/process"),
        ("Go.",),
    ]
    alone = [send(client, *each) for each in asked]
    assert [status for status, _ in alone] == [200, 400, 500, 400, 200]
    answers = together(client, gate, asked)
    assert [answers[place] for place in (0, 1, 3, 4)] == [alone[place] for place in (0, 1, 3, 4)]


def test_a_disconnection_touches_nobody(client, gate, caplog):
    with opened(client.port, Content_Length=100) as cut_short:
        cut_short.send(b"data=Owls")
    with opened(client.port, Content_Length=10) as gone:
        gone.send(b"data=Wait.")
        assert gate.reached.wait(PATIENCE)
    other = gate.threads.submit(send, client, "Owls hunt.")
    gate.open.set()
    assert other.result()[0] == 200
    wait_for(lambda: client.server._requests == 0)
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


def test_long_documents_hold_up_nothing_else_and_too_many_get_503(client, gate):
    answers = [gate.threads.submit(send, client, LONG, "/process?tokenizer")]
    assert gate.reached.wait(PATIENCE)
    answers += [gate.threads.submit(send, client, LONG, "/process?tokenizer") for _ in range(4)]
    wait_for(client.server._long._waiting.full)
    refused = client.post(PARSE, data={"data": LONG})
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "1")
    assert client.get("/ping").text == "pong\n"
    assert send(client, "Owls hunt.")[0] == 200
    gate.open.set()
    assert {answer.result()[0] for answer in answers} == {200}


def test_requests_that_are_still_arriving_count_but_not_for_ever(client, monkeypatch):
    monkeypatch.setattr(server, "_MOST_REQUESTS", 1)
    with opened(client.port, Content_Length=9):
        wait_for(lambda: client.server._requests == 1)
        assert send(client, "Hi")[0] == 503
    wait_for(lambda: client.server._requests == 0)
    monkeypatch.setattr(server, "_UPLOAD_SECONDS", 0.01)
    with opened(client.port, Content_Length=9) as stalled:
        assert stalled.getresponse().status == 408


def test_a_large_body_is_refused_before_it_is_sent(client):
    with opened(client.port, Content_Length=server.MOST_BYTES + 1) as connection:
        response = connection.getresponse()
        assert (response.status, b"1,048,576" in response.read()) == (413, True)
    with opened(client.port, Transfer_Encoding="chunked") as endless:
        endless.send(b"%x\r\n" % 2**30 + b"a" * (server.MOST_BYTES + 1))
        assert endless.getresponse().status == 413
    largest = "data=&x=".ljust(server.MOST_BYTES, "x")
    assert client.post(PARSE, data=largest).status_code == 200


def test_headers_have_a_limit(client):
    # The connection is closed while we still send, which may cut off the answer at any point.
    with contextlib.suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
        assert client.get("/ping", headers={"Padding": "x" * 2**21}).status_code == 400


def test_an_offer_of_http_2_is_passed_over(client):
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AA"}
    assert "Owls" in client.post("/", data="Owls", headers=offer).text


@pytest.mark.parametrize(
    ("path", "text", "limit"),
    [
        ("/", "a. " * 40_000, "100,000 characters"),
        ("/?ssplit.isOneSentence=true", "a\n" * 5001, "10,000 characters"),
        ("/process?input=vertical", "data=" + "a\n" * 10_001, "10,000 words"),
        ("/page", "text=" + "a" * 10_001, "10,000 characters"),
    ],
    ids=["text", "line", "words", "page"],
)
def test_what_would_take_too_much_memory_is_refused(client, path, text, limit):
    response = client.post(path, data=text)
    assert (response.status_code, limit in response.text) == (400, True)


def test_a_pattern_runs_out_of_time(client, monkeypatch):
    monkeypatch.setattr(page, "_PATTERN_SECONDS", 0.05)
    response = client.post("/page", data={"text": "a" * 60 + "b", "pattern": "/^(a|aa)+$/"})
    assert (response.status_code, "long" in response.text) == (400, True)


def test_nothing_is_ready_until_the_models_are_warm(start, saved, monkeypatch):
    is_warm = threading.Event()
    monkeypatch.setattr(Model, "warm", lambda model: is_warm.wait(PATIENCE))
    with start(saved(), wait=False) as client:
        assert [client.get(path).status_code for path in ("/live", "/ready")] == [200, 503]
        assert send(client, "Hi")[0] == 503
        is_warm.set()
        wait_for(lambda: client.get("/ready").ok)


def test_other_origins_need_the_flag(client, start, saved):
    def ask(client, **headers):
        response = client.post(PARSE, data={"data": "Hi"}, headers=headers)
        return response.status_code, response.headers.get("Access-Control-Allow-Origin")

    other = "https://notes.example"
    assert ask(client) == ask(client, Origin=client.url) == (200, None)
    assert ask(client, Origin=other) == ask(client, Origin="null") == (403, None)
    assert ask(client, Origin=other, Host="notes.example") == (403, None)
    with start(saved(), origins=[other]) as allowing:
        assert ask(allowing, Origin=other) == (200, other)
        assert ask(allowing, Origin="https://else.example") == (403, None)
        preflight = {"Origin": other, "Access-Control-Request-Method": "POST"}
        assert allowing.options("/", headers=preflight).status_code == 200


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGTERM")
def test_sigterm_lets_a_running_request_finish(saved):
    def is_refused():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port))

    with started("serve", "-m", saved(), "--port", 0) as process:
        port = int(
            re.fullmatch(rb"listening on http://127.0.0.1:(\d+)\n", process.stderr.readline())[1]
        )
        wait_for(lambda: requests.get(f"http://127.0.0.1:{port}/ready", timeout=PATIENCE).ok)
        with opened(port, Content_Length=9, Expect="100-continue") as running:
            assert running.sock.recv(100).startswith(b"HTTP/1.1 100")
            process.send_signal(signal.SIGTERM)
            wait_for(is_refused)
            running.send(b"data=Owls")
            assert b"\\troot\\t" in running.getresponse().read()
        assert ending(process) == (143, ["ready, with dependencies-full", "terminated"])


def test_it_warns_unless_it_listens_on_loopback(cli, saved, monkeypatch):
    create = socket.create_server

    def pretending(address, **options):
        """Binds loopback, but reports the address that was asked for."""
        listener = create(("127.0.0.1", 0))
        monkeypatch.setattr(socket.socket, "getsockname", lambda _: address)
        return listener

    monkeypatch.setattr(socket, "create_server", pretending)
    monkeypatch.setattr(server.Server, "run", lambda *_: None)
    assert cli("serve", "-m", saved()) == (0, "", "listening on http://127.0.0.1:8001\n")
    assert "no authentication" in cli("serve", "-m", saved(), "--host", "0.0.0.0").err


def test_faults_at_the_start(cli, client, saved, monkeypatch):
    assert cli("serve", "-m", "absent.model").status == 1
    assert "two models have the name" in cli("serve", "-m", saved(), "-m", saved()).err
    assert "cannot listen" in cli("serve", "-m", saved(), "--port", client.port).err

    def fail(model):
        raise treeshift.ModelError("it cannot run")

    monkeypatch.setattr(Model, "warm", fail)
    with pytest.raises(treeshift.ModelError, match="it cannot run"):
        treeshift.serve(saved(), port=0)
    monkeypatch.delitem(sys.modules, "treeshift.serving.server")
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    status, _, message = cli("serve")
    assert (status, "pip install 'treeshift[server]'" in message) == (2, True)


def test_the_server_uses_only_the_public_library():
    for path in Path(server.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("treeshift."):
                assert node.module.startswith("treeshift.serving")
            if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
                assert ast.unparse(node.value) == "self"
