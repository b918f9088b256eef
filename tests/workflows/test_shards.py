import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, TEST, conllu_text, rows_of

from dptk.files.shards import Shard
from dptk.formats.reading import Reader
from dptk.runtime.errors import DataError
from dptk.workflows.sharding import read_shard

RELEASED = ROOT / "tests" / "released"
INPUT, TAGGED, FAST = RELEASED / "input.conllu", RELEASED / "pcfg-input.tagged", RELEASED / "fast-1.model"
PREDICTIVE, STACKED = RELEASED / "left-corner-words-1.pcfg-model", RELEASED / "rerank-stacked-1.model"
ENHANCED = "1\tBirds\t_\tNOUN\t_\t_\t2\tnsubj\t2:nsubj\t_\n2\tsing\t_\tVERB\t_\t_\t0\troot\t0:root\t_\n"
EMPTY_NODE = "2.1\tsing\t_\tVERB\t_\t_\t_\t_\t2:conj\t_\n"


@pytest.fixture
def shards(dptk):
    """The output of each shard, once they are seen to add up to the whole."""

    def run(count, *arguments, stdin=b""):
        def parse(*shard):
            return dptk("parse", *arguments, "--threads", 1, *shard, stdin=stdin).stdout_bytes

        parts = [parse("--shard", f"{number}/{count}") for number in range(1, count + 1)]
        assert b"".join(parts) == parse() != b""
        return parts

    return run


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*model")), ids=lambda path: path.stem)
def test_shards_of_every_system_add_up(shards, path):
    assert all(shards(2, path, TAGGED if path.suffix == ".pcfg-model" else INPUT))


@pytest.mark.parametrize(
    "arguments",
    [
        (FAST, INPUT, "--kbest", 3, "--confidence"),
        (STACKED, INPUT, "--kbest", 3),
        (FAST, INPUT, "--trace", "--retag"),
        (PREDICTIVE, TAGGED, "--kbest", 2),
        (PREDICTIVE, TAGGED, "--surprisal"),
    ],
)
def test_shards_of_other_outputs_add_up(shards, arguments):
    assert all(shards(3, *arguments))


def test_the_surprisal_header_goes_with_the_first_sentence(shards):
    parts = shards(6, PREDICTIVE, "--surprisal", stdin=b"the dog barked\nit ran\n")
    assert [part.split(b"\t")[0] for part in parts] == [b"", b"sentence", b"", b"", b"2", b""]


def test_inputs_of_every_kind_are_cut_as_one(dptk, shards, write, tmp_path):
    for name in ("conllx", "malttab", "ptb", "tagged", "tokens", "text"):
        dptk("convert", INPUT, "--to", name, "-o", tmp_path / f"input.{name}")
    write("folder/01/a.conllu.gz", gzip.compress(INPUT.read_bytes()))
    write("folder/01/blank", "")
    write("folder/02/b.conllu", conllu_text([0, 1]) + "# a last comment\n")
    comment = write("comment.conllu", "# nothing else\n")
    inputs = comment, *sorted(tmp_path.glob("input.*")), tmp_path / "folder", "-", tmp_path / "folder@02", comment
    assert all(shards(4, FAST, *inputs, stdin=gzip.compress(INPUT.read_bytes())))


def test_a_pipe_is_read_once(dptk):
    reading, writing = os.pipe()
    os.write(writing, b"one two\nthree four\n")
    os.close(writing)
    [rows] = rows_of(dptk("parse", FAST, f"/dev/fd/{reading}", "--shard", "2/2").stdout)
    os.close(reading)
    assert [row[1] for row in rows] == ["three", "four"]


@pytest.mark.parametrize(("first", "deps"), [(ENHANCED + "\n", True), (conllu_text([2, 0]), False)])
def test_the_whole_input_decides_whether_deps_is_filled(shards, write, first, deps):
    parts = shards(3, FAST, write("a", first), write("b", f"{ENHANCED}\n{ENHANCED}{EMPTY_NODE}\n"))
    assert [rows_of(part.decode())[0][0][8] != "_" for part in parts] == [deps] * 3


def test_shards_of_many_batches_are_even(write):
    path = str(write("long.conllu", TEST.read_bytes() * (1 + 800_000 // TEST.stat().st_size)))
    whole = Reader().read([path])
    parts = [list(read_shard(Reader(), [path], Shard(number, 7))[1]) for number in range(1, 8)]
    assert b"".join(batch.text.tobytes() for part in parts for batch in part) == whole.text.tobytes()
    assert all(abs(sum(batch.word_count for batch in part) - whole.word_count / 7) <= whole.longest for part in parts)


def test_an_input_that_changes_between_the_readings_is_refused(write):
    first, second = write("a", conllu_text([0]) * 9), write("b", conllu_text([0]) * 2)
    batches = read_shard(Reader(), [str(first), str(second)], Shard(2, 2))[1]
    second.write_text(conllu_text([0]))
    with pytest.raises(DataError, match="the input changed"):
        list(batches)


def test_joined_forest_files_read_as_one(dptk, write):
    parts = [dptk("parse", STACKED, INPUT, "--forest", "-", "--shard", f"{k}/2").stdout_bytes for k in (1, 2)]
    assert dptk("rerank", STACKED, write("all", b"".join(parts))).stdout == dptk("parse", STACKED, INPUT).stdout
    other = dptk("parse", FAST, INPUT, "--forest", "-").stdout_bytes
    assert "different models" in dptk("rerank", STACKED, write("mixed", parts[0] + other), status=1).stderr
    assert "truncated" in dptk("rerank", STACKED, write("cut", parts[0] + parts[1][:5]), status=1).stderr


@pytest.mark.parametrize("shard", ["0/2", "3/2", "2", "1/0", "a/b", "/"])
def test_a_bad_shard_is_refused(dptk, shard):
    assert "I from 1 to N" in dptk("parse", FAST, INPUT, "--shard", shard, status=2).stderr


@pytest.mark.slow
def test_the_job_array_script(dptk, write, tmp_path):
    source, folder = write("my $input; *.conllu", INPUT.read_bytes()), tmp_path / "the parts"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    array = {"SLURM_ARRAY_TASK_MIN": "9", "SLURM_ARRAY_TASK_MAX": "10", "SLURM_CPUS_PER_TASK": "1", "PATH": path}
    for task in ("9", "10"):
        script = ["bash", ROOT / "scripts/tools/parse-array.sbatch", FAST, folder, source, "--kbest", "2"]
        subprocess.run(script, env={**os.environ, **array, "SLURM_ARRAY_TASK_ID": task}, check=True)
    join, whole = [*script[:2], "--join", folder], dptk("parse", FAST, INPUT, "--kbest", 2).stdout_bytes
    assert subprocess.check_output(join) == whole
    (folder / "part-00002-of-00002").unlink()
    failed = subprocess.run(join, capture_output=True)
    assert (failed.returncode, failed.stdout) == (1, b"") and b"--array=10\n" in failed.stderr
    alone = {f"SLURM_ARRAY_TASK_{key}": "10" for key in ("ID", "MIN", "MAX")}
    subprocess.run(script, env={**os.environ, **array, **alone}, check=True)
    assert subprocess.check_output(join) == whole


def test_the_job_array_script_refuses_an_array_with_gaps(tmp_path):
    array = {
        f"SLURM_ARRAY_TASK_{key}": value for key, value in {"ID": "1", "MIN": "1", "MAX": "5", "COUNT": "3"}.items()
    }
    script = ["bash", ROOT / "scripts/tools/parse-array.sbatch", FAST, tmp_path, INPUT]
    result = subprocess.run(script, env={**os.environ, **array}, capture_output=True)
    assert result.returncode == 2 and b"has gaps" in result.stderr and not list(tmp_path.iterdir())
