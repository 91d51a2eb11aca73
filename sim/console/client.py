"""The console from Python, for scripted procedures."""

import http.client
import json
import time
import uuid
from collections.abc import Callable, Sequence
from typing import Any, TypeVar
from urllib.parse import urlencode, urlsplit

from sim.errors import InputError, RunError

_Found = TypeVar("_Found")
_POLL_S = 0.1
_TRIES = 3


class Console:
    """One role's seat at a rehearsal. `address` is what `volery ops` printed for that role.

    Times are seconds since the epoch, or quantities such as ``"90 min"``. Time-outs are seconds of the wall clock.
    What the console refuses raises `InputError`, and a console that is gone or a time-out raises `RunError`.
    """

    def __init__(self, address: str, timeout: float = 120.0) -> None:
        try:
            parts = urlsplit(address)
            self._place = (parts.hostname or "", parts.port)
        except ValueError:
            parts = urlsplit("")
        self._token, self._timeout = parts.fragment.partition("=")[2], timeout
        if not (parts.scheme == "http" and parts.hostname and self._token.isascii() and self._token):
            raise InputError("That is not a console's address. Give all that `volery ops` printed, with its token.")

    def state(self) -> dict[str, Any]:
        """The clock, the fleet, alarms, recent commands and coming passes, as the operator sees them."""
        return dict(self._ask("operator/state"))

    def telemetry(self, spacecraft: str) -> dict[str, dict[str, float]]:
        """The newest ``value`` of each channel that has come down, with its time ``t`` and its ``age``."""
        state = self.state()
        for craft in state["fleet"]:
            if craft["name"] == spacecraft:
                return {name: {"value": value, "t": t, "age": state["t"] - t} for name, value, t in craft["values"]}
        raise InputError(f'The fleet has no spacecraft "{spacecraft}".')

    def history(self, spacecraft: str, channel: str) -> list[tuple[float, float]]:
        """Times and values."""
        found = self._ask(f"operator/history?{urlencode({'spacecraft': spacecraft, 'channel': channel})}")
        return [point for craft in found for point in zip(craft["t"], craft["values"], strict=True)]

    def alarms(self) -> list[dict[str, Any]]:
        """Those that stand, or have not been acknowledged."""
        return list(self.state()["alarms"])

    def events(self, after: int = 0) -> list[dict[str, Any]]:
        """Those with a higher id, in order of arrival."""
        found: list[dict[str, Any]] = []
        while more := self._ask(f"operator/events?after={found[-1]['id'] if found else after}"):
            found += more
        return found

    def command(
        self,
        spacecraft: str | Sequence[str],
        name: str,
        /,
        *,
        at: float | str | None = None,
        confirm: bool = False,
        **arguments: Any,
    ) -> list[int]:
        """Queue a command of the dictionary, to run on arrival or `at` a time. Returns an id for each spacecraft."""
        given = {"spacecraft": spacecraft, "name": name, "arguments": arguments, "at": at, "confirm": confirm}
        return list(self._ask("operator/command", given)["commands"])

    def status(self, command: int) -> dict[str, Any]:
        """A command's ``status``, the ``reason`` if it failed, and the ``times`` of its stages."""
        for entry in self._ask("operator/commands"):
            if entry["id"] == command:
                return dict(entry)
        raise InputError(f"There is no command {command}.")

    def cancel(self, command: int) -> None:
        self._ask("operator/cancel", {"id": command})

    def acknowledge(self, *alarms: int) -> None:
        """These alarms, or with no ids all that are shown."""
        self._ask("operator/acknowledge", {"alarms": alarms or [alarm["id"] for alarm in self.alarms()]})

    def note(self, text: str) -> None:
        self._ask("operator/note", {"text": text})

    def wait(self, condition: Callable[[], _Found], timeout: float | None = None) -> _Found:
        """Call `condition` until it returns something true, and return that."""
        began = time.monotonic()
        while not (found := condition()):
            if timeout is not None and time.monotonic() > began + timeout:
                raise RunError(f"What was awaited did not happen within {timeout:g} s.")
            time.sleep(_POLL_S)
        return found

    def truth(self) -> dict[str, Any]:
        """For the instructor, as are all that follow: the true fleet, the faults and the bookmarks."""
        return dict(self._ask("instructor/truth"))

    def inject(self, kind: str, target: str | Sequence[str], **keys: Any) -> None:
        """A fault, with the keys of a ``[[fault]]`` table. It strikes now unless they say when."""
        self._ask("instructor/inject", {"fault": {"kind": kind, "target": target, **keys}})

    def repair(self, target: str, index: int) -> None:
        """End one of the faults that `truth` lists."""
        self._ask("instructor/repair", {"target": target, "index": index})

    def pause(self) -> None:
        self._ask("instructor/pause", {})

    def resume(self) -> None:
        self._ask("instructor/resume", {})

    def speed(self, speed: float) -> None:
        self._ask("instructor/speed", {"speed": speed})

    def skip(self, to: float | str | None = None) -> None:
        """Fly at full speed to the next pass, or to a time, and return when there."""
        self._ask("instructor/skip", {"to": to})
        self.wait(lambda: self.state()["skipping_to"] is None)

    def bookmark(self, name: str) -> None:
        self._ask("instructor/bookmark", {"name": name})

    def rewind(self, name: str) -> None:
        """Go back to a bookmark, and pause there."""
        self._ask("instructor/rewind", {"name": name})

    def end(self) -> None:
        self._ask("instructor/end", {})

    def _ask(self, path: str, given: dict[str, Any] | None = None) -> Any:
        """An action carries a key, so it is safe to send again when its answer is lost."""
        body = None if given is None else json.dumps(given | {"key": uuid.uuid4().hex}, default=_plain)
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        for _ in range(_TRIES):
            connection = http.client.HTTPConnection(*self._place, timeout=self._timeout)
            try:
                connection.request("GET" if body is None else "POST", f"/api/{path}", body, headers)
                response = connection.getresponse()
                answer = json.loads(response.read())
            except (OSError, http.client.HTTPException, ValueError) as error:
                failure = error
                continue
            finally:
                connection.close()
            if response.status != 200:
                raise (InputError if response.status < 500 else RunError)(answer["error"])
            return answer
        raise RunError(f"The console does not answer ({failure}). The rehearsal may be over.")


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(f"A {type(value).__name__} cannot be sent. Use numbers, text, lists and dicts.")
