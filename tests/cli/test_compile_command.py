import os
import shutil
import time

import pytest
from support import DEV, ROOT, TRAIN, run_process

from dptk.config.presets import preset_names
from dptk.runtime.compile_cache import cache_folders
from dptk.workflows import compiling

pytestmark = pytest.mark.slow

NOTICE = b"compiling kernels"


@pytest.mark.parametrize("preset", ["arc-eager-table", "fast"])
def test_jobs_after_it_compile_nothing(dptk, tmp_path, preset):
    """To save compiling twice, it starts from a copy of the tests' cache, and what it does not use is deleted."""
    dptk("compile", preset)
    kernels, env = tmp_path / "kernels", {"DPTK_CACHE_DIR": str(tmp_path)}
    shutil.copytree(cache_folders()[1], kernels, ignore=shutil.ignore_patterns(".*", "*.lock"))
    yesterday = int(time.time()) - 24 * 3600
    for entry in kernels.iterdir():
        os.utime(entry, (yesterday, yesterday))
    for entry in kernels.glob("hash_column_*"):
        entry.unlink()
    result = run_process("compile", preset, env=env)
    assert result.returncode == 0 and result.stderr.count(NOTICE) == 1 and b"counted" not in result.stderr
    for entry in kernels.iterdir():
        if entry.stat().st_mtime == yesterday:
            entry.unlink()
    (tmp_path / "large").write_bytes(TRAIN.read_bytes() * 12)
    for job in (
        ("train", preset, "--train", TRAIN, "--dev", DEV, "-o", "model"),
        ("parse", "model", DEV, "--shard", "1/1", "-o", "parsed"),
        ("parse", "model", "large"),
        ("eval", DEV, "parsed", "--by", "all"),
        ("convert", DEV, "--projectivise"),
    ):
        result = run_process(*job, env=env, cwd=tmp_path)
        assert result.returncode == 0 and NOTICE not in result.stderr, job


def test_it_takes_presets_configs_and_models(dptk, write):
    config = write("mine.yaml", "extends: pcfg-top-down\ndata: {train: elsewhere}\n")
    subjects = "rerank-stacked", config, ROOT / "tests" / "released" / "tagger-1.model"
    lines = dptk("compile", *subjects).stderr.splitlines()
    assert [line.partition(": ready")[0] for line in lines if ": ready" in line] == list(map(str, subjects))
    assert "did you mean 'fast'" in dptk("compile", "fsat", status=2).stderr


def test_all_skips_a_preset_whose_extra_is_missing(dptk, monkeypatch):
    def rehearse(config):
        if config.system == "tagger":
            raise ModuleNotFoundError("No module named 'heavy'")

    monkeypatch.setattr(compiling, "_rehearse_system", rehearse)
    messages = dptk("compile", "--all").stderr
    assert "tagger: skipped (No module named 'heavy')" in messages
    assert all((f"{name}: " in messages) != ("neural" in name or "compact" in name) for name in preset_names())
    assert dptk("compile").stderr.count(": ready") == 3


@pytest.mark.parametrize("has_fallback", [True, False])
def test_a_cache_that_cannot_be_written_is_an_error(dptk, monkeypatch, tmp_path, has_fallback):
    monkeypatch.setattr(compiling, "cache_folders", lambda: ([tmp_path / "shared"], tmp_path if has_fallback else None))
    assert "set DPTK_CACHE_DIR" in dptk("compile", status=2).stderr
