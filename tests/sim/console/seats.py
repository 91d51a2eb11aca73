"""Rehearsals for the tests: in this process with no clock, and as `volery ops` itself."""

import binascii
import os
import re
import shutil
import socket
import struct
import subprocess
import time
import zlib
from contextlib import contextmanager

import sim
from sim.console import journal, views
from sim.console.conductor import Conductor
from sim.console.rerun import close, opened
from sim.console.stations import prepared
from sim.record import folder as run_folder
from sim.scenario import export
from tests.rig import COMMAND

PATIENCE_S = 300
BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
# The rig's orbit comes into view of the first after some minutes, and starts over the second.
LATER = {"name": "later", "latitude": "29 deg", "longitude": "-134 deg"}
BELOW = {"name": "below", "latitude": "5 deg", "longitude": "-155 deg"}


class Table:
    """Both roles' seats at a session that moves only when told to."""

    def __init__(self, session, folder):
        self.session, self.folder = session, folder
        self.conductor = Conductor(session, folder, 1.0, True)
        session.advance(0)

    def fly(self, to_s):
        self.session.advance(round(to_s * 1e9))
        return self.state

    @property
    def state(self):
        return views.state(self.conductor)

    def act(self, action, /, **given):
        return self.conductor.act("instructor", action, given)

    def command(self, spacecraft, name, /, at=None, **arguments):
        given = {"spacecraft": spacecraft, "name": name, "arguments": arguments, "at": at, "confirm": True}
        return self.conductor.act("operator", "command", given)["commands"][0]

    def status(self, number):
        return views.commands(self.session)[number - 1]

    def acknowledge(self):
        self.act("acknowledge", alarms=[alarm["id"] for alarm in self.state["alarms"]])

    def craft(self, name):
        return next(craft for craft in self.state["fleet"] if craft["name"] == name)

    def times(self, name, channel):
        return views.history(self.session, [name], channel)[0]["t"]

    def finish(self, report=False):
        self.session.advance(self.session.end_ns)
        return close(self.session, {}, report)


@contextmanager
def seated(scenario, folder, **options):
    loaded = prepared(sim.load(scenario, **options), lambda _: None)
    run_folder.create(folder)
    export.save(loaded, folder)
    journal.write(folder, [])
    with opened(loaded, folder, 1, None) as session:
        yield Table(session, folder)


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return found


@contextmanager
def running(command, log, **options):
    with log.open("w") as stream:
        process = subprocess.Popen(list(map(str, command)), stdout=stream, stderr=subprocess.STDOUT, **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


class Live:
    def __init__(self, process, log, folder):
        self.process, self.log, self.folder = process, log, folder
        self.addresses = {role: self.printed(rf"(http://\S+#{role}=\S+)\n") for role in ("operator", "instructor")}
        self.operator, self.instructor = (sim.Console(address, PATIENCE_S) for address in self.addresses.values())

    def printed(self, pattern):
        def look():
            alive = self.process.poll() is None
            found = re.search(pattern, self.log.read_text())
            assert found or alive, self.log.read_text()
            return found

        return until(look)[1]


@contextmanager
def live(scenario, home, *flags):
    command = [*COMMAND, "ops", scenario, "--port", 0, "--out", home / "run", *flags]
    with running(command, home / "ops.log", env=os.environ | {"OMP_NUM_THREADS": "1"}) as process:
        yield Live(process, home / "ops.log", home / "run")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    assert BROWSER, "this needs chromium or google-chrome on the PATH"
    flags = ["--no-sandbox", "--disable-background-networking", "--disable-component-update", "--disable-gpu"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=flags, timeout=1000 * PATIENCE_S)
        try:
            yield browser
        finally:
            browser.close()


def telecommand(apid, name, arguments=b"", tag_s=0.0):
    """A confirmed command, built from the manual's table alone."""
    data = struct.pack(">BIdH", 1, zlib.crc32(name.encode()), tag_s, 1) + arguments
    packet = struct.pack(">3H", 0x1800 | apid, 0xC000, len(data) + 1) + data
    return packet + binascii.crc_hqx(packet, 0xFFFF).to_bytes(2, "big")
