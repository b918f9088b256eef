"""The cache policy, in real processes."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT, TEST, TRAIN, command, is_native, run_process

pytestmark = pytest.mark.slow

NOTICE = b"compiling kernels"


def environment(cache, **more):
    return {**os.environ, "DPTK_CACHE_DIR": str(cache), **more}


def snapshot(cache):
    return {path.name: path.read_bytes() for path in cache.glob("kernels/*.kernel")}


@pytest.fixture(scope="module")
def expected(dptk, model):
    return dptk("parse", model, TEST).stdout_bytes


@pytest.fixture(scope="module")
def first_runs(model, tmp_path_factory):
    cache = tmp_path_factory.mktemp("cache")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    runs = [subprocess.Popen(command("parse", model, TEST), env=environment(cache), **pipes) for _ in range(4)]
    return cache, [run.communicate() for run in runs]


@pytest.fixture
def warm_cache(first_runs, tmp_path):
    return Path(shutil.copytree(first_runs[0], tmp_path / "cache"))


def test_four_first_runs_at_once(first_runs, expected):
    outputs, messages = zip(*first_runs[1], strict=True)
    assert outputs == (expected,) * 4
    assert max(message.count(NOTICE) for message in messages) == 1


def test_a_warm_cache_compiles_nothing(warm_cache, model, expected):
    result = run_process("parse", model, TEST, env=environment(warm_cache))
    assert result.stdout == expected and NOTICE not in result.stderr


def test_damaged_entries_are_compiled_again(warm_cache, model, expected):
    truncated, emptied, flipped, swapped, intact = sorted(warm_cache.glob("kernels/*.kernel"), key=os.path.getsize)[:5]
    truncated.write_bytes(truncated.read_bytes()[:1000])
    emptied.write_bytes(b"")
    flipped.write_bytes(flipped.read_bytes()[:2000] + b"\xff" * 64 + flipped.read_bytes()[2064:])
    swapped.write_bytes(intact.read_bytes())
    damaged = snapshot(warm_cache)
    assert run_process("parse", model, TEST, env=environment(warm_cache)).stdout == expected
    repaired = {name for name, content in snapshot(warm_cache).items() if content != damaged[name]}
    assert repaired == {truncated.name, emptied.name, flipped.name, swapped.name}


def test_unrolled_templates_are_kept_and_repaired(dptk, warm_cache, model):
    def parse():
        assert run_process("parse", model, TRAIN, env=environment(warm_cache)).stdout == expected
        return {path: path.stat().st_ino for path in warm_cache.glob("kernels/*.generated")}

    expected = dptk("parse", model, TRAIN).stdout_bytes
    made = parse()
    assert bool(made) == is_native() and parse() == made
    for path in made:
        path.write_bytes(path.read_bytes()[:-9])
    assert all(inode != made[path] for path, inode in parse().items())


def test_an_edit_to_a_callee_in_another_file_is_noticed(warm_cache, model, expected, tmp_path):
    shutil.copytree(ROOT / "dptk", tmp_path / "dptk", ignore=shutil.ignore_patterns("__pycache__"))
    callee = tmp_path / "dptk/transition/arc_standard.py"
    assert callee.read_text().count("return source[S0], predictor[S0]") == 1
    callee.write_text(callee.read_text().replace("return source[S0], predictor[S0]", "return 0, predictor[S0]"))
    edited = run_process("parse", model, TEST, env=environment(warm_cache), cwd=tmp_path)
    assert edited.returncode == 0 and NOTICE in edited.stderr and edited.stdout != expected
    assert run_process("parse", model, TEST, env=environment(warm_cache)).stdout == expected


def test_an_unwritable_cache_falls_back_to_a_private_folder(warm_cache, model, expected, write, tmp_path):
    blocked = write("file", "") / "cache"  # under a file: unwritable even for root
    fallback = tmp_path / f"dptk-kernels-{os.getuid()}"
    (warm_cache / "kernels").rename(fallback)
    missing = min(fallback.glob("*.kernel"), key=os.path.getsize)
    missing.unlink()
    result = run_process("parse", model, TEST, env=environment(blocked, TMPDIR=str(tmp_path)))
    assert result.stdout == expected and missing.exists()


def test_parsing_works_with_no_cache_at_all(model, expected, write, tmp_path):
    shared = tmp_path / f"dptk-kernels-{os.getuid()}"
    shared.mkdir()
    shared.chmod(0o777)  # others could plant code here, so it is not used
    result = run_process("parse", model, TEST, env=environment(write("file", "") / "cache", TMPDIR=str(tmp_path)))
    assert result.stdout == expected and b"set DPTK_CACHE_DIR" in result.stderr
    assert not list(shared.iterdir())
