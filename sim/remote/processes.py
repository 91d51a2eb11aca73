"""Nodes that the simulator starts itself, one process for each agent."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import hil
from hil import keys

_ORPHAN_S = 30
"""A node whose simulator was killed ends itself after this long."""
_EXIT_S = 5


class Processes:
    """`programs` gives the software by spacecraft. Under `simulator_keys` each gets a key that lasts one run."""

    def __init__(self, programs: Mapping[str, str], folder: Path, simulator_keys: Path | None) -> None:
        self._programs = programs
        self._folder = folder
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self.key_folders: dict[str, Path] = {}
        if simulator_keys is not None and programs:
            keys.public_key(simulator_keys, None)
            self._scratch = tempfile.TemporaryDirectory(prefix="volery-keys-")
            shutil.copy(keys.key_file(simulator_keys, None, keys.PUBLIC), self._scratch.name)
            for name in programs:
                self.key_folders[name] = keys.generate(Path(self._scratch.name), name)[0].parent

    def start(self, address: str) -> None:
        """The nodes import from where this process does, so that they run the very same code."""
        paths = [str(self._folder), str(Path(hil.__file__).parents[1]), *sys.path]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(os.path.abspath(path) for path in paths)}
        environment["PYTHONDONTWRITEBYTECODE"] = "1"  # Bytecode would hide an edit made within the same second.
        own_address = address.replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:")
        for name, software in self._programs.items():
            flags = [f"--connect={own_address}", f"--spacecraft={name}", f"--software={software}"]
            flags += [f"--keys={self.key_folders[name]}" if self.key_folders else "--insecure"]
            command = [sys.executable, "-P", "-m", "hil", *flags, f"--wait={_ORPHAN_S}", "--quiet"]
            self._children[name] = subprocess.Popen(command, stdin=subprocess.DEVNULL, env=environment)

    def ended(self) -> Iterator[tuple[str, int]]:
        """The spacecraft whose process is gone, and its exit code."""
        return ((name, child.returncode) for name, child in self._children.items() if child.poll() is not None)

    def close(self) -> None:
        for child in self._children.values():
            child.terminate()
        for child in self._children.values():
            try:
                child.wait(_EXIT_S)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()
        if self._scratch is not None:
            self._scratch.cleanup()
