"""The client half of RFC 6455. Blender ships no WebSocket library."""

import base64
import hashlib
import os
import socket
import struct
import threading
from urllib.parse import urlsplit

CONTINUATION, TEXT, BINARY, CLOSE, PING, PONG = 0x0, 0x1, 0x2, 0x8, 0x9, 0xA
HANDSHAKE_GUID = b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11"


class WebSocket:
    """Blocks. One thread may receive while others send. Every failure is an OSError."""

    def __init__(self, url: str, token: str, timeout: float = 10.0) -> None:
        address = urlsplit(url)
        if address.scheme == "ws+unix":
            self._socket = socket.socket(socket.AF_UNIX)
            self._socket.settimeout(timeout)
            self._socket.connect(url.partition(":")[2])
            address = urlsplit("ws://localhost/")
        else:
            self._socket = socket.create_connection((address.hostname, address.port or 80), timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._reader = self._socket.makefile("rb")
        self._sending = threading.Lock()
        try:
            self._shake_hands(address.netloc, address.path or "/", token)
        except OSError:
            self.close()
            raise
        self._socket.settimeout(None)

    def _shake_hands(self, host: str, path: str, token: str) -> None:
        key = base64.b64encode(os.urandom(16))
        request = [
            f"GET {path} HTTP/1.1",
            f"Host: {host}",
            "Upgrade: websocket",
            "Connection: Upgrade",
            f"Sec-WebSocket-Key: {key.decode()}",
            "Sec-WebSocket-Version: 13",
            f"Authorization: Bearer {token}",
        ]
        self._socket.sendall(("\r\n".join(request) + "\r\n\r\n").encode())
        status = self._reader.readline().decode("latin-1").strip()
        headers = {}
        while line := self._reader.readline().strip():
            name, _, value = line.partition(b":")
            headers[name.lower()] = value.strip()
        expected = base64.b64encode(hashlib.sha1(key + HANDSHAKE_GUID).digest())
        if headers.get(b"sec-websocket-accept") != expected:
            raise ConnectionError(f"The bridge refused the connection: {status or 'no answer'}")

    def send(self, data: str | bytes, more: bytes = b"") -> None:
        """`more` follows `data` in the same frame, and is not copied."""
        if isinstance(data, str):
            self._send_frame(TEXT, data.encode())
        else:
            self._send_frame(BINARY, data, more)

    def receive(self) -> str | bytes:
        """The next whole message."""
        kind, parts = TEXT, []
        while True:
            first, second = self._read(2)
            opcode, length = first & 0x0F, second & 0x7F
            if length >= 126:
                length = int.from_bytes(self._read(2 if length == 126 else 8), "big")
            payload = self._read(length)
            if opcode == CLOSE:
                reason = payload[2:].decode(errors="replace")
                raise ConnectionError(reason or "The bridge closed the connection.")
            if opcode == PING:
                self._send_frame(PONG, payload)
            elif opcode != PONG:
                kind = kind if opcode == CONTINUATION else opcode
                parts.append(payload)
                if first & 0x80:
                    message = b"".join(parts)
                    return message.decode() if kind == TEXT else message

    def close(self) -> None:
        """Also wakes a thread that waits in `receive`."""
        try:
            self._socket.shutdown(socket.SHUT_RDWR)
        except OSError:
            pass  # The other side was first.
        finally:
            self._socket.close()

    def _read(self, length: int) -> bytes:
        data = self._reader.read(length)
        if len(data) < length:
            raise ConnectionError("The connection to the bridge was cut.")
        return data

    def _send_frame(self, opcode: int, payload: bytes, more: bytes = b"") -> None:
        length = len(payload) + len(more)
        if length < 126:
            header = struct.pack("!BB", 0x80 | opcode, 0x80 | length)
        elif length < 65536:
            header = struct.pack("!BBH", 0x80 | opcode, 0x80 | 126, length)
        else:
            header = struct.pack("!BBQ", 0x80 | opcode, 0x80 | 127, length)
        # A mask guards web proxies from a page's scripts. Neither is here, and a mask of zeros costs nothing.
        with self._sending:
            self._socket.sendall(header + bytes(4) + payload)
            if more:
                self._socket.sendall(more)
