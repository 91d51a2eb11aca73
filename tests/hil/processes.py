"""Fixtures for tests that start nodes, on both sides of the wire."""

import socket
import subprocess
import sys
from pathlib import Path

import pytest
import zmq

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def address():
    """A loopback address that is free."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture
def context():
    context = zmq.Context()
    yield context
    context.destroy(linger=0)


@pytest.fixture
def start():
    """Starts a process that ends with the test."""
    children = []

    def start(*command, **options):
        children.append(subprocess.Popen([str(word) for word in command], **{"cwd": ROOT, **options}))
        return children[-1]

    yield start
    for child in children:
        with child:
            child.kill()


@pytest.fixture
def start_node(start, address):
    def start_node(spacecraft, *flags, **options):
        command = (sys.executable, "-m", "hil", "--connect", address, "--spacecraft", spacecraft, *flags)
        return start(*command, **options)

    return start_node
