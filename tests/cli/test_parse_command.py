import gzip
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import safetensors.numpy
from support import DEV, TEST, TRAIN, command, conllu_text, heads_of, is_tree, run_process

from dptk.files import source
from dptk.runtime.container import read_container, write_container

ENHANCED = """\
# sent_id = e{0}
# text = I ran
1\tI\tI\tPRON\tPRP\t_\t2\tnsubj\t2:nsubj\t_
2\tran\trun\tVERB\tVBD\t_\t0\troot\t0:root\t_
{1}
"""
EMPTY_NODE = "2.1\tran\trun\tVERB\tVBD\t_\t_\t_\t2:conj\t_\n"


def blank(text, *columns):
    rows = [line.split("\t") for line in text.split("\n")]
    return "\n".join("\t".join("_" if k in columns else f for k, f in enumerate(row)) for row in rows)


def assert_valid(path):
    validator = Path(sys.executable).with_name("udvalidate")
    result = subprocess.run([validator, "--lang", "en", "--level", "2", path], capture_output=True, text=True)
    assert "*** PASSED ***" in result.stderr + result.stdout


def test_only_the_tree_changes_and_the_output_is_valid(dptk, model, tmp_path):
    dptk("parse", model, TEST, "-o", tmp_path / "out")
    assert blank((tmp_path / "out").read_text("utf-8"), 6, 7) == blank(TEST.read_text("utf-8"), 6, 7)
    assert_valid(tmp_path / "out")


def test_the_gold_tree_in_the_input_has_no_effect(dptk, model):
    unparsed = blank(TEST.read_text("utf-8"), 6, 7, 8)
    assert dptk("parse", model, stdin=unparsed).stdout == dptk("parse", model, TEST).stdout


def test_threads_and_batches_do_not_change_the_output(dptk, model, monkeypatch):
    whole = dptk("parse", model, TRAIN, TEST, "--threads", 1).stdout
    monkeypatch.setattr(source, "CHUNK_BYTES", 3000)
    assert dptk("parse", model, TRAIN, TEST, "--threads", 4).stdout == whole


@pytest.mark.parametrize("has_empty_node", [False, True])
def test_a_stale_enhanced_graph_gives_way_to_a_valid_file(dptk, model, write, monkeypatch, has_empty_node):
    monkeypatch.setattr(source, "CHUNK_BYTES", 300)
    text = "".join(ENHANCED.format(k, EMPTY_NODE if has_empty_node and k == 15 else "") for k in range(20))
    parsed = dptk("parse", model, stdin=text.replace("2:nsubj", "2:obj")).stdout
    assert parsed == (text if has_empty_node else blank(text, 8))
    assert_valid(write("out", parsed))


@pytest.mark.slow
def test_pipes_and_compression_in_a_c_locale(dptk, model, tmp_path):
    expected = dptk("parse", model, TRAIN).stdout_bytes
    result = run_process("parse", model, stdin=gzip.compress(TRAIN.read_bytes()), env={"LC_ALL": "C"})
    assert result.stdout == expected and not expected.isascii()
    dptk("parse", model, TRAIN, "-o", tmp_path / "out.gz")
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()) == expected


def test_odd_sizes(dptk, model):
    assert dptk("parse", model, stdin="").stdout == ""
    assert dptk("parse", model, stdin="# only a comment\n").stdout == "# only a comment\n"
    trees = heads_of(dptk("parse", model, stdin=conllu_text(["_"]) + conllu_text(["_"] * 1000)).stdout)
    assert list(map(len, trees)) == [1, 1000] and all(map(is_tree, trees))


def test_a_missing_column_is_reported_once(dptk, model_without_tagger):
    model = model_without_tagger
    messages = dptk("parse", model, "--quiet", stdin=blank(TRAIN.read_text("utf-8"), 2, 4) * 3).stderr
    assert re.fullmatch(r"warning: <stdin>:3: the input has no LEMMA, XPOS, .*\n", messages)
    assert dptk("parse", model, DEV, "--quiet").stderr == ""


def test_search_settings_can_change_after_training_and_others_cannot(dptk, model, write):
    greedy = dptk("parse", model, TEST, "--set", "search.beam=1").stdout
    assert greedy != dptk("parse", model, TEST).stdout
    config = write("c.yaml", "extends: shift-reduce\nsearch: {beam: 1}\ndata: {train: x}\n")
    assert dptk("parse", model, TEST, "-c", config).stdout == greedy
    assert "fixed by training" in dptk("parse", model, "--set", "transitions.scan=true", status=2).stderr


def test_a_failed_run_harms_no_old_output(dptk, model, write, tmp_path):
    old = write("out", "old")
    result = dptk("parse", model, "-o", old, stdin=TRAIN.read_bytes() * 3 + b"1\tbroken\n", status=1)
    assert "wrong number of columns" in result.stderr
    assert old.read_text() == "old" and list(tmp_path.iterdir()) == [old]


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_leaves_no_partial_file(model, tmp_path, number):
    process = subprocess.Popen(
        command("parse", model, "--threads", 1, "-o", tmp_path / "out"),
        stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # background jobs ignore it
    )
    process.stdin.write(TRAIN.read_bytes() * 10)  # returns once most is parsed; the input stays open
    process.stdin.flush()
    assert list(tmp_path.iterdir())
    time.sleep(0.2)
    process.send_signal(number)
    assert process.wait(60) == 128 + number
    process.stdin.close()
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_closed_pipe_ends_quietly(model):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command("parse", model, TRAIN, TRAIN, "--quiet"), **pipes) as process:
        assert process.stdout.readline().startswith(b"#")
        process.stdout.close()
        assert process.stderr.read() == b"" and process.wait() == 0


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[: len(data) // 2], "truncated"),
        (lambda data: b"", "not a dptk model"),
        (lambda data: TEST.read_bytes(), "not a dptk model"),
        (lambda data: safetensors.numpy.save({"x": np.zeros(3)}), "not a dptk model"),
        (lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:], "checksum"),
        (lambda data: data.replace(b"nsubj", b"nsubk"), "checksum"),
    ],
)
def test_a_bad_model_is_refused(dptk, model, write, damage, cause):
    bad = write("bad.dptk", damage(model.read_bytes()))
    message = dptk("parse", bad, TEST, status=1).stderr
    assert message.startswith(f"{bad}: ") and cause in message and message.count("\n") == 1


def test_a_model_from_a_later_format_asks_for_an_upgrade(dptk, model, tmp_path):
    header, tensors = read_container(model, "model", 1)
    write_container(tmp_path / "later", "model", 99, {"config": header["config"]}, tensors)
    assert "upgrade dptk" in dptk("parse", tmp_path / "later", TEST, status=1).stderr


def test_a_traceback_shows_only_under_debug(dptk):
    assert re.fullmatch("nowhere: cannot be read: no such file.*\n", dptk("parse", "nowhere", status=1).stderr)
    assert "Traceback" in dptk("parse", "nowhere", "--debug", status=1).stderr


@pytest.mark.slow
def test_parsing_loads_nothing_of_translation_or_clusters(model, tmp_path):
    script = "import sys; from dptk.cli.main import dptk; dptk(standalone_mode=False); print(*sys.modules)"
    parsed, loaded = tmp_path / "parsed.conllu", set()
    for arguments in (
        ("train", "fast", "--train", DEV, "--set", "train.epochs=1", "-o", tmp_path / "model"),
        ("parse", model, TEST, "-o", parsed),
        ("eval", TEST, parsed),
    ):
        loaded.update(subprocess.check_output([sys.executable, "-c", script, *arguments], text=True).split())
    assert "dptk.transition" in loaded
    assert not loaded & {"dptk.reorder", "sacrebleu", "eflomal", "dask", "matplotlib"}


def test_help_loads_no_heavy_library():
    imports = run_process("--help", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert b"click" in imports and not re.search(rb"numpy|numba|yaml|pydantic", imports)
