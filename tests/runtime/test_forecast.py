"""The forecast names the kernels that the commands really load, and a helper compiles just those."""

import json
import os
import subprocess
import sys

import pytest
from support import ROOT

from dptk.runtime.forecast import FORECAST, decoded, encoded


@pytest.mark.slow
def test_the_forecast_is_up_to_date():
    printed = subprocess.check_output([sys.executable, ROOT / "scripts/tools/forecast_kernels.py"], text=True)
    assert printed == FORECAST.read_text(), f"run scripts/tools/forecast_kernels.py > {FORECAST}"


def test_signatures_survive_the_file():
    for entry in map(json.loads, FORECAST.read_text().splitlines()):
        assert encoded(decoded(entry["signature"])) == entry["signature"]


@pytest.mark.slow
def test_a_helper_compiles_what_the_command_then_finds(tmp_path):
    lines = [line for line in FORECAST.read_text().splitlines() if ":_look_up" in line or ":_insert" in line]
    (tmp_path / "forecast").write_text("\n".join(lines))
    program = f"""
import logging, sys, time
from pathlib import Path
import numpy as np
logging.basicConfig(level=logging.INFO, stream=sys.stdout)  # compiling would be announced
from dptk.runtime import backends, forecast, hash_table
forecast.compile_ahead("parse shift-reduce", 2, Path({str(tmp_path / "forecast")!r}))
backends.with_fall_back(forecast.start_helpers)
for _ in range(1200):
    if len(list(Path({str(tmp_path)!r}).glob("kernels/*.kernel"))) == 2:
        break
    time.sleep(0.1)
keys = np.array([5], np.uint64)
print(hash_table.look_up(hash_table.new_table(keys, np.array([7], np.int32)), keys))
"""
    environment = {**os.environ, "DPTK_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", program], env=environment).split() == [b"[7]"]
