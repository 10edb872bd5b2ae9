"""The HTTP server: UDPipe's and CoreNLP's protocols, and a page. It uses only public names."""

import ipaddress
import logging
import os
import socket
from collections.abc import Iterable

from treeshift import UsageError

Name = str | os.PathLike[str]


def serve(
    model: Name | Iterable[Name] = (),
    *,
    host: str = "127.0.0.1",
    port: int = 8001,
    allow_origin: str | Iterable[str] = (),
) -> None:
    """Answer requests until SIGTERM or Ctrl-C. Of several models, the first is the default.

    Port 0 is any that is free. Pages from `allow_origin`, or with `*` from anywhere, may call it.
    """
    try:
        from treeshift.serving.server import Server
    except ImportError:
        raise UsageError("serve needs Starlette: pip install 'treeshift[server]'") from None
    from treeshift.serving.models import Models

    models = Models([model] if isinstance(model, str | os.PathLike) else list(model))
    origins = [allow_origin] if isinstance(allow_origin, str) else list(allow_origin)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, OverflowError, TypeError) as error:
        raise UsageError(f"cannot listen on port {port} of {host}: {error}") from None
    with listener:
        # Or a reply's body waits for the client to acknowledge its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        log, (host, port, *_) = logging.getLogger("treeshift"), listener.getsockname()
        if not (is_local := ipaddress.ip_address(host).is_loopback):
            log.warning("there is no authentication: anyone who can reach %s can use this", host)
        log.info("listening on http://%s:%d", f"[{host}]" if ":" in host else host, port)
        Server(models, origins, is_local).run(listener)
