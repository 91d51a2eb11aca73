import os
import shutil
import subprocess
import sys

from sim import compile_notice
from sim.truth import compiler

CALLER = """
from sim.truth.callee import value
from sim.truth.compiler import kernel
from sim.compile_notice import on_compile

@kernel
def answer():
    return value()

on_compile(lambda: print("compiling"))
print(answer())
"""


def test_the_cache_is_reused_until_a_callee_changes_and_an_unusable_cache_folder_is_no_obstacle(tmp_path):
    package = tmp_path / "sim" / "truth"
    package.mkdir(parents=True)
    (package.parent / "__init__.py").touch()
    shutil.copy(compiler.__file__, package)
    shutil.copy(compile_notice.__file__, package.parent)
    (package / "caller.py").write_text(CALLER)

    def run(value, cache):
        source = f"from sim.truth.compiler import routine\n@routine\ndef value():\n    return {value}\n"
        (package / "callee.py").write_text(source)
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-c", "import sim.truth.caller"]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True).stdout

    assert run(1, tmp_path / "cache").split() == ["compiling", "1"]
    assert run(1, tmp_path / "cache").split() == ["1"]
    assert run(2, tmp_path / "cache").split() == ["compiling", "2"]
    assert run(2, package / "caller.py" / "no folder").split() == ["compiling", "2"]
