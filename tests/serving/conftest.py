"""Servers on loopback, each on a thread of this process."""

import contextlib
import socket
import threading

import pytest
import requests
from processes import PATIENCE, wait_for

from treeshift.serving.models import Models
from treeshift.serving.server import Server


class Client(requests.Session):
    def __init__(self, server, port):
        super().__init__()
        self.server, self.port, self.url = server, port, f"http://127.0.0.1:{port}"

    def request(self, method, path, **options):
        return super().request(method, self.url + path, timeout=PATIENCE, **options)


@contextlib.contextmanager
def serving(*models, origins=(), wait=True):
    server = Server(Models(list(models)), list(origins), is_local=True)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=[listener])
        with Client(server, listener.getsockname()[1]) as client:
            thread.start()
            try:
                wait_for(lambda: not wait or client.get("/ready").ok)
                yield client
            finally:
                server._uvicorn.should_exit = True
                thread.join()


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    """Clients would send even a request for loopback to a proxy that the environment names."""
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(scope="session")
def start():
    return serving


@pytest.fixture(scope="module")
def client(saved):
    """Of `compact`, and of tiny models: one of each kind of tree, and one that needs tags."""
    tiny = saved("dependencies"), saved("constituents"), saved("dependencies", gold_tags=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "*")
        with serving("compact", *tiny) as client:
            yield client
