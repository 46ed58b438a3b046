"""The program of a local worker: it answers pickled calls from its parent, and dies with it."""

import os
import pickle
import sys
import threading
import traceback
from queue import SimpleQueue
from typing import BinaryIO

from sinrviz.errors import InputError

#: The bytes that give the length of a message.
_PREFIX = 8


def send(stream: BinaryIO, message: object) -> None:
    content = pickle.dumps(message)
    stream.write(len(content).to_bytes(_PREFIX) + content)
    stream.flush()


def receive(stream: BinaryIO) -> bytes:
    """One message, still pickled. Raises EOFError once the other side is gone."""
    length = int.from_bytes(stream.read(_PREFIX))
    content = stream.read(length)
    if not content or len(content) < length:
        raise EOFError
    return content


def serve() -> None:
    # A protocol that prints or reads must not touch the pipes, so they move off 0 and 1.
    requests, replies = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    calls: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while True:
        try:
            function, *arguments = pickle.loads(calls.get())
            reply = function(*arguments)
        except InputError as error:
            reply = error
        except Exception:
            reply = RuntimeError(f"a worker failed:\n{traceback.format_exc()}")
        try:
            send(replies, reply)
        except OSError:
            os._exit(0)


def _listen(requests: BinaryIO, calls: SimpleQueue[bytes]) -> None:
    """The pipe closes however the parent ends, and this thread sees it even in mid-run."""
    try:
        while True:
            calls.put(receive(requests))
    finally:
        os._exit(0)
