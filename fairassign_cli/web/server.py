"""Starts the workbench on this computer's loopback address."""

import logging
import secrets
from collections.abc import Callable
from pathlib import Path

from waitress.server import TcpWSGIServer, create_server

from fairassign_cli.errors import InputError
from fairassign_cli.notices import Spelling
from fairassign_cli.web.front import LOOPBACK, MOST_REQUEST_BYTES, front
from fairassign_cli.web.worker import Worker


def serve(shelf: Path, port: int, as_flag: Spelling, announce: Callable[[str], None]) -> None:
    """Serve the projects in this folder until interrupted. `announce` is given the address.

    `as_flag` spells options for the commands that the pages show.
    """
    try:
        shelf.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{shelf}: cannot keep projects here: {error.strerror}") from None
    logging.getLogger("waitress").setLevel(logging.ERROR)  # it would warn of every queue
    secret, worker = secrets.token_urlsafe(16), Worker(shelf.resolve(), as_flag)
    try:
        server = create_server(
            front(secret, worker),
            host=LOOPBACK,
            port=port,
            server_name=LOOPBACK,
            threads=8,
            max_request_body_size=MOST_REQUEST_BYTES,
            inbuf_overflow=MOST_REQUEST_BYTES,  # or an upload would pass through a file elsewhere
            outbuf_overflow=MOST_REQUEST_BYTES,
        )
    except OSError as error:
        raise InputError(f"cannot listen on port {port}: {error.strerror}") from None
    try:
        worker.start()
        assert isinstance(server, TcpWSGIServer)
        announce(f"http://{LOOPBACK}:{server.getsockname()[1]}/{secret}/")
        server.run()
    finally:
        worker.stop()
        server.close()
