"""A participant's link, and requests to the bridge that leave Blender's main thread free."""

import http.client
import json
import re
import threading
from concurrent.futures import Future
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from ..worker.messages import Message

# The first request for a task waits for its goal to be rendered.
TIMEOUT_SECONDS = 1800


class RefusedError(Exception):
    """The bridge said no, in words that are meant for the participant."""


class OutdatedError(RefusedError):
    """Another window has saved newer work, so this save changed nothing."""


@dataclass(frozen=True)
class TaskLink:
    port: int
    code: str = field(repr=False)

    def ask(self, method: str, area: str, path: str = "", body: Message | None = None) -> Future[bytes]:
        """Fails with `RefusedError`, or with another error if the bridge does not answer."""
        answer: Future[bytes] = Future()

        def work() -> None:
            try:
                answer.set_result(self._request(method, f"/api/participant/{area}/{self.code}{path}", body))
            except Exception as error:
                answer.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return answer

    def _request(self, method: str, url: str, body: Message | None) -> bytes:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_SECONDS)
        try:
            text = None if body is None else json.dumps(body)
            connection.request(method, url, text, {"Content-Type": "application/json"})
            response = connection.getresponse()
            content = response.read()
        finally:
            connection.close()
        if response.status >= 400:
            refusal = OutdatedError if response.status == http.client.CONFLICT else RefusedError
            raise refusal(json.loads(content)["error"]["message"])
        return content


def parse_task_link(text: str) -> TaskLink:
    """The ValueError is for the user to read."""
    found = re.search(r"(http://[^\s/]+)/participate/([0-9a-f]+)", text)
    if not found:
        raise ValueError("Copy the link to your tasks, which has /participate/ in it, and try again.")
    origin = urlsplit(found[1])
    if origin.hostname not in ("127.0.0.1", "localhost"):
        raise ValueError("Gymbal answers only at localhost. From afar, open an SSH tunnel and use that.")
    return TaskLink(origin.port or 80, found[2])
