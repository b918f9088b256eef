"""One fault need not end a long run, and a long input takes no more than its share."""

import re
import subprocess
from random import Random

import numpy as np
import pytest
from support import ROOT, TEST, command, conllu_text, is_tree, random_tree, rows_of

from dptk.corpus.corpus import Categories
from dptk.formats.lexicon import Analysis, read_lexicon
from dptk.graph.voting import LONGEST_EXACT, vote

RELEASED = ROOT / "tests/released"


def words(output):
    return [" ".join(row[1] for row in rows) for rows in rows_of(output)]


@pytest.mark.parametrize(
    ("source", "content", "line", "kept"),
    [
        ("prose", b"It\x92s late. We left.\n\nThey slept.", 1, ["We left .", "They slept ."]),
        ("prose", b"We left.\nThe\ndog\0 ran. They slept.", 3, ["We left .", "They slept ."]),
        ("tokens", b"a b\n" + b"x" * (3 << 20) + b"\nc d\n", 2, ["a b", "c d"]),
        ("text", b"We left\n" + b"x " * 10_001 + b"\nThey slept\n", 2, ["We left", "They slept"]),
        ("conllu", conllu_text([0]).encode() + conllu_text([2, 0], ["a", "é"]).encode("latin-1"), 4, ["w1"]),
        ("conllu", (conllu_text([7]) + conllu_text([0])).encode(), 1, ["w1"]),
        ("ptb", b"(S (A a))\n(S\n(B \xff))\n(S (C c))\n", 3, ["a", "c"]),
    ],
    ids=["byte", "nul", "long line", "long sentence", "byte in a row", "head", "tree"],
)
def test_the_smallest_part_is_left_out_and_named(dptk, model, write, source, content, line, kept):
    path = write("input", content)
    stopped = dptk("parse", model, path, f"--from={source}", status=1).stderr
    assert f"{path}:{line}:" in stopped and "--on-error skip" in stopped
    result = dptk("parse", model, path, f"--from={source}", "--on-error=skip")
    assert words(result.stdout) == kept and f"{path}:{line}:" in result.stderr and "skipped 1 faulty" in result.stderr
    assert result.stdout.count("# newdoc") == (source == "prose")
    assert len(words(dptk("convert", path, f"--from={source}", "--on-error=skip").stdout)) >= len(kept)


def test_a_file_that_is_not_text_is_left_out_whole(dptk, model, write, tmp_path):
    write("texts/a.txt", "We left.")
    write("texts/b.txt", "The café closed early today.".encode("utf-16-le"))
    write("texts/c.txt.gz", b"\x1f\x8b broken")
    write("texts/d.txt", "They slept.")
    result = dptk("parse", model, tmp_path / "texts", "--from=prose", "--on-error=skip")
    assert words(result.stdout) == ["We left .", "They slept ."] and "skipped 2 faulty parts" in result.stderr
    assert "--encoding utf-16-le" in dptk("parse", model, tmp_path / "texts/b.txt", status=1).stderr


def test_given_arcs_that_make_no_tree_spoil_only_their_sentence(dptk, model):
    text = conllu_text([2, 1]) + conllu_text([0, 1, 1])
    assert words(dptk("parse", model, "--keep-heads", "--on-error=skip", stdin=text).stdout) == ["w1 w2 w3"]


def test_a_file_is_not_replaced_by_a_version_with_parts_left_out(dptk, write):
    path = write("data.conllu", conllu_text([0]))
    dptk("convert", path, "-o", path, "--on-error=skip", status=2)


@pytest.mark.slow
def test_every_request_gets_a_complete_answer(model):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command("parse", model, "--from=prose", "--interactive"), **pipes) as process:

        def ask(request):
            process.stdin.write(request + b"\n")
            process.stdin.flush()
            return b"".join(iter(process.stdout.readline, b"# end\n")).decode()

        assert ask(b"") == "" and ask(b"It\x92s late.\n").startswith("# error = <request>:1: a byte")
        assert words(ask(b"We left. They\nslept.\n")) == ["We left .", "They slept ."]
    assert process.returncode == 0


def test_a_folder_is_no_output(dptk, tmp_path):
    assert "is a folder" in dptk("convert", TEST, "-o", f"{tmp_path}/new/", status=1).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_vast_run_of_spaces_is_rebuilt(dptk, model):
    text = b"We left." + b" " * 1_500_000 + b"They slept.\n"
    assert (
        dptk("convert", "--to=prose", stdin=dptk("parse", model, "--from=prose", stdin=text).stdout).stdout_bytes
        == text
    )


def test_offsets_are_refused_where_the_output_has_no_place_for_them(dptk):
    options = "--from=prose", "--offsets"
    assert "--offsets" in dptk("parse", RELEASED / "phrases-1.model", *options, stdin="We left.", status=2).stderr


@pytest.mark.slow
def test_an_ensemble_warns_once_of_a_long_sentence(dptk):
    result = dptk("parse", RELEASED / "3b5ba83/accurate.model", "--from=tokens", stdin="the dog saw " * 100)
    assert result.stderr.count("parsed in pieces") == 1


def test_a_vote_on_a_long_sentence_gives_a_tree_near_the_majority():
    length = LONGEST_EXACT + 1
    chain, other = np.arange(length, dtype=np.int32), np.array(random_tree(Random(1), length), np.int32)
    labels = Categories(["dep"], np.zeros(length, np.int32))
    heads, _ = vote([(other, labels), (chain, labels), (chain, labels)], [1.5, 1, 1], np.array([0, length], np.int32))
    assert is_tree(heads.tolist()) and np.sum(heads == 0) == 1 and np.mean(heads == chain) > 0.9


def test_a_long_chain_of_overlapping_tokens_is_refused(dptk, write):
    def text(first):
        rows = [f"{k}\ta\t_\tX\t_\t_\t{k - 1}\tdep\t_\t_\n" for k in range(1, 2202)]
        ranges = {k: f"{k}-{k + 1}\taa" + "\t_" * 8 + "\n" for k in range(first, 2201, 2)}
        return "".join(ranges.get(k, "") + row for k, row in enumerate(rows, 1)) + "\n"

    assert "overlap in a chain" in dptk("eval", write("a", text(1)), write("b", text(2)), status=1).stderr


@pytest.mark.parametrize(
    "content",
    [
        '"oxen"\t"ox"\t"NOUN"\n"lows"\t"low"\t"VERB"\n',
        "oxen;ox;NOUN\nlows;low;VERB\n;;\n",
        "My words\n\nUPOS,Form,Lemma\nNOUN,oxen,ox\nVERB,lows,low\n",
        "oxen ox NOUN\nlows low VERB\n",
    ],
)
def test_a_lexicon_is_read_as_a_spreadsheet_saves_it(write, content):
    expected = {"oxen": [Analysis("ox", "NOUN")], "lows": [Analysis("low", "VERB")]}
    assert read_lexicon(str(write("lexicon", content))) == expected


def test_a_lexicon_whose_forms_are_not_first_is_refused(dptk, model, write):
    lexicon = write("lexicon", "NOUN\tox\toxen\nVERB\tlow\tlows\n")
    assert "first column holds tags" in dptk("parse", model, TEST, "--lexicon", lexicon, status=1).stderr


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("( (IP-MAT (N owls) (VBP hunt)) (ID BOOK,7))", "# sent_id = BOOK,7\n1\towls\t_\t"),
        ("(S (N##lem=owl|n=pl## owls) (V hunt))", "1\towls\towl\t_\tN\tn=pl\t"),
        ("(S (n owls owl) (v hunted hunt))", "1\towls\towl\t"),
    ],
)
def test_what_a_dialect_notes_beside_its_trees_is_kept(dptk, tree, expected):
    assert re.match(expected, dptk("convert", "--from=ptb", stdin=tree).stdout)
