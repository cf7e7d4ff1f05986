"""Keeps a connection to the bridge on threads of its own. Nothing here may touch bpy."""

import contextlib
import queue
import struct
import threading
from collections.abc import Callable

from ..worker import messages
from ..worker.messages import Message
from ..worker.websocket import WebSocket
from .addresses import Address

RETRY_SECONDS = 1.0
NOT_RUNNING = "Gymbal is not running. Start it, and Blender will connect."

Finder = Callable[[], list[Address]]
Outbox = queue.SimpleQueue[tuple[Message, bytes | None] | None]


class Link:
    """Fills `inbox` with the bridge's messages, and with a `closed` of its own for each failure."""

    def __init__(self, find: Finder, hello: Message) -> None:
        self.inbox: queue.SimpleQueue[tuple[Message, bytes]] = queue.SimpleQueue()
        # Of the bridge that answered last.
        self.address: Address | None = None
        self._find = find
        self._hello = hello
        self._outbox: Outbox = queue.SimpleQueue()
        self._stopped = threading.Event()
        threading.Thread(target=self._keep_connected, name="gymbal-link", daemon=True).start()

    def send(self, message: Message, payload: bytes | None = None) -> None:
        """Never blocks. What is sent while there is no connection is dropped."""
        self._outbox.put((message, payload))

    def stop(self) -> None:
        self._stopped.set()
        self._outbox.put(None)

    def _keep_connected(self) -> None:
        while not self._stopped.is_set():
            self.inbox.put(({"type": "closed", "fault": self._connect()}, b""))
            self._stopped.wait(RETRY_SECONDS)

    def _connect(self) -> str:
        """Serves the first bridge that answers. Returns why none did, or why the connection ended."""
        fault = NOT_RUNNING
        for address in self._find():
            try:
                socket = WebSocket(f"ws://127.0.0.1:{address.port}{address.path}", address.token)
            except OSError as error:
                fault = _explain_refusal(error, address.port) if fault == NOT_RUNNING else fault
            else:
                self.address = address
                return self._serve(socket)
        return fault

    def _serve(self, socket: WebSocket) -> str:
        outbox: Outbox = queue.SimpleQueue()
        outbox.put((self._hello, None))
        self._outbox = outbox
        threading.Thread(target=_write, args=(socket, outbox), name="gymbal-send", daemon=True).start()
        try:
            while not self._stopped.is_set():
                self.inbox.put(messages.receive(socket))
        except OSError as error:
            # The bridge gives its reason when it closes the connection on purpose.
            return str(error) if error.errno is None else "The connection to Gymbal was cut."
        except (ValueError, struct.error):
            return "Gymbal sent what this add-on cannot read. Install the add-on again from its settings."
        finally:
            outbox.put(None)
        return NOT_RUNNING


def _write(socket: WebSocket, outbox: Outbox) -> None:
    with contextlib.suppress(OSError):
        while item := outbox.get():
            messages.send(socket, *item)
    socket.close()


def _explain_refusal(error: OSError, port: int) -> str:
    if isinstance(error, ConnectionRefusedError | ConnectionResetError) or "no answer" in str(error):
        return NOT_RUNNING
    if isinstance(error, TimeoutError):
        return f"Gymbal holds port {port} but does not answer. Restart it."
    if " 401 " in str(error):
        return "Gymbal refused this Blender's token. Copy the link that it printed, and paste it again."
    return f"The program on port {port} is not Gymbal, or is too old for this add-on."
