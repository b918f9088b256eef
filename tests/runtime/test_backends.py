"""Both back ends give the same bytes, and the plain one takes over wherever the native one cannot be trusted."""

import os
import subprocess
import sys

import pytest
from support import DEV, TEST, run_process

pytestmark = pytest.mark.slow

PROGRAM = """
import sys
{sabotage}
import numpy as np
from dptk.runtime.hash_table import look_up, new_table
keys = np.array([5, 9], np.uint64)
table = new_table(keys, np.array([7, 8], np.int32))
{later}
print(look_up(table, keys), any(name.startswith("dptk.runtime.native") for name in sys.modules))
"""
BROKEN_COMPILER = "import dptk.runtime.native.compiler as c; c.entry_module = None"
BROKEN_LOADER = "import dptk.runtime.native.machine_code as m; m._runtime = None"


def run(cache, backend="", sabotage="", later=""):
    environment = {**os.environ, "DPTK_CACHE_DIR": str(cache), "DPTK_BACKEND": backend}
    program = PROGRAM.format(sabotage=sabotage, later=later)
    return subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("sabotage", "later", "cause"),
    [
        ("import numba; numba.__version__ = '9.1.0'", "", "untested with numba 9.1.0"),
        ("import platform; platform.machine = lambda: 'riscv64'", "", "untested on"),
        ("sys.modules['dptk.runtime.native.entry'] = None", "", "failed (ModuleNotFoundError"),
        ("", BROKEN_COMPILER, "failed (TypeError"),
        (BROKEN_LOADER, "", "failed (TypeError"),
    ],
    ids=["numba", "platform", "import", "compiling", "loading"],
)
def test_the_plain_back_end_takes_over_with_one_line(tmp_path, sabotage, later, cause):
    trusting = "import dptk.runtime.backends as b; b.TESTED_NUMBA += (b.numba_version()[:4],)"
    result = run(tmp_path, sabotage=sabotage if "untested" in cause else f"{trusting}\n{sabotage}", later=later)
    (line,) = result.stderr.splitlines()
    assert result.stdout.startswith("[7 8]") and "using plain numba" in line and cause in line


def test_a_chosen_back_end_is_the_only_one_used(tmp_path):
    plain = run(tmp_path, "numba")
    assert (plain.stdout, plain.stderr) == ("[7 8] False\n", "")
    assert "TypeError" in run(tmp_path, "native", BROKEN_LOADER).stderr.splitlines()[-1]
    assert "choose native or numba" in run(tmp_path, "nmba").stderr


def test_the_plain_back_end_compiles_a_kernel_once(tmp_path):
    run(tmp_path, "numba")
    refusal = "import numba.core.compiler as c; c.compile_extra = None"
    assert run(tmp_path, "numba", refusal).stdout == "[7 8] False\n"


@pytest.mark.parametrize("preset", ["fast", "balanced", "accurate"])
def test_the_back_ends_parse_alike(dptk, tmp_path, preset):
    model, text = tmp_path / "model", dptk("convert", TEST, "--to=prose").stdout_bytes * 3
    dptk("train", preset, "--train", DEV, "--set=train.epochs=2", "-o", model)
    native, plain = (
        run_process("parse", model, "--from=prose", stdin=text, env={"DPTK_BACKEND": name})
        for name in ("native", "numba")
    )
    assert native.stdout == plain.stdout and native.stdout.count(b"\troot\t") > 100
