"""This module tells the compile cache which kernels a command will need. `scripts/forecast_kernels.py` lists them."""

from pathlib import Path

from dptk.runtime import forecast
from dptk.runtime.jit import machine_code

FORECAST = Path(__file__).with_name("forecast.jsonl")


def compile_ahead(work: str, system: str, processes: int) -> None:
    """Let spare cores compile for `train`, `parse` or `parse-prose`, should the cache turn out to lack a kernel."""
    forecast.expect(FORECAST, f"{work} {system}", processes)


def compile_forecast() -> None:
    """Compile every kernel that a recommended preset needs on real data, unless the cache has it."""
    for job in forecast.all_jobs(FORECAST):
        machine_code(*job)
