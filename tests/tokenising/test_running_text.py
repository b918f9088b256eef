"""A model splits running text as its treebank does, and its output holds the whole input."""

import json
import re
import subprocess
import sys
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DEV, TEST, column, command, conllu_text, rows_of

import dptk as api

PIECES = *'ab."’|\\#_é中', " ", "  ", "\t", "\n", "\n\n", "\r\n", "\u00a0", "\u200b", "\u0301", "👍🏽", "don't", "The "
LAYOUT = "\r", "-\n", "ﬁ", "[1]", "\n1. ", "»", "Ã©", "文\n", "\u05b7", "x.org"
TEXTS = st.lists(st.sampled_from([*PIECES, *LAYOUT]), max_size=25).map("".join)


@pytest.fixture(scope="module")
def loaded(model):
    return api.load(model)


@pytest.mark.slow
@given(text=TEXTS.filter(lambda text: re.search(r"[^\s\u200b]", text)))
def test_any_text_is_rebuilt_from_its_parse(dptk, loaded, text):
    parsed = loaded.parse(text)
    assert dptk("convert", "--from=conllu", "--to=prose", stdin=parsed.text).stdout_bytes == text.encode()
    spans = [(word.start, word.end) for sentence in parsed for word in sentence]
    assert spans == sorted(spans) and all(text[start:end].strip() for start, end in spans)


def test_the_test_set_is_split_nearly_as_the_treebank_splits_it(dptk, model, write):
    text = dptk("convert", TEST, "--to=prose").stdout
    parsed = write("parsed", dptk("parse", model, "--from=prose", stdin=text).stdout)
    scores = json.loads(dptk("eval", TEST, parsed, "--json").stdout)
    assert scores["words_f1"] > 98 and scores["sentences_f1"] > 90 and scores["las"] > 60


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--kbest=3"], ["--offsets"]])
def test_the_output_is_valid_at_level_2(dptk, model, write, options):
    text = write("book.txt", "  The rain\nfell.  It didn’t stop!\n\n\nSee http://example.org/a?b=c «now»\n")
    parsed = write("parsed.conllu", dptk("parse", model, text, text, "--from=prose", *options).stdout)
    validator = [sys.executable, "-m", "udtools.cli", "--lang=en", "--level=2", parsed]
    result = subprocess.run(validator, capture_output=True, text=True)
    assert result.returncode == 0 and "PASSED" in result.stderr, result.stderr
    assert parsed.read_text().count("# newdoc") == 2 and "\thttp://example.org/a?b=c\t" in parsed.read_text()


def test_lines_that_look_like_running_text_get_a_warning(dptk, model):
    paragraph = "The rain fell on the house. Then the wind came along. Nobody could sleep.\n"
    assert "--from prose" in dptk("parse", model, stdin=paragraph).stderr
    assert len(rows_of(dptk("parse", model, "--from=prose", stdin=paragraph).stdout)) == 3
    assert "--from prose" not in dptk("parse", model, stdin="The rain fell.\n\nIt stopped.\n").stderr


@pytest.mark.parametrize(
    "vary",
    [
        lambda text: text.replace("'", "’"),
        lambda text: text.replace("the", "t\u00adhe\u200b"),
        lambda text: unicodedata.normalize("NFD", text),
    ],
)
def test_typed_text_gets_the_same_analysis_in_its_own_spelling(loaded, vary):
    text = "We don't like the café."
    plain, varied = loaded.parse(text).text, loaded.parse(vary(text)).text
    assert [column(plain, k) for k in (3, 6, 7)] == [column(varied, k) for k in (3, 6, 7)]
    assert "".join(column(varied, 1)) == vary(text).replace(" ", "")


def invented(words, joiner=" ", multiword=None):
    text = conllu_text([0] + [1] * (len(words) - 1), words)
    if multiword:
        text = f"1-2\t{multiword}" + "\t_" * 8 + "\n" + text
    return text if joiner else text.replace("\t_\n", "\tSpaceAfter=No\n")


def test_no_spaces_spaces_in_words_and_unseen_multiword_tokens():
    nouns, verbs = ["蜜蜂", "雨", "小朋友", "老师"], ["喜欢", "看", "害怕"]
    unspaced = "".join(invented([a, verb, b, "。"], "") for a in nouns for verb in verbs for b in nouns if a != b)
    spaced = "".join(invented([a, "học sinh", b, "."]) for a in ("tôi", "anh", "em") for b in ("đi", "ăn", "ngủ") * 4)
    stems = [a + b for a in ("com", "beb", "corr", "vend", "part", "abr") for b in ("er", "ar", "ir")]
    clitics = "".join(
        invented([stem, "lo", "hoy", "."], multiword=stem + "lo") + invented([stem, "hoy"]) for stem in stems
    )
    for treebank, text, words in (
        (unspaced, "雨看雨。老师害怕老师。", ["雨", "看", "雨", "。", "老师", "害怕", "老师", "。"]),
        (spaced, "em học sinh ăn .", ["em", "học sinh", "ăn", "."]),
        (clitics, "temerlo hoy .", ["temer", "lo", "hoy", "."]),
    ):
        assert column(api.train("fast", api.Treebank(treebank)).parse(text).text, 1) == words


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "request_text"),
    [("prose", "The rain fell.\n\n"), ("text", "The rain fell.\n"), ("conllu", conllu_text([0]))],
)
def test_an_open_pipe_is_answered_at_once(model, source, request_text):
    arguments = command("parse", model, f"--from={source}", "--quiet")
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for _ in range(2):
            process.stdin.write(request_text)
            process.stdin.flush()
            assert "\troot\t" in "".join(iter(process.stdout.readline, "\n"))
        process.stdin.close()
    assert process.returncode == 0


def test_a_sentence_is_drawn_with_its_words_as_text(loaded):
    (sentence,) = loaded.parse("Tom & <Jerry> ran.")
    assert "&amp;" in sentence._repr_svg_() and "<Jerry" not in sentence._repr_svg_()
    assert [word.deprel for word in sentence if word.head == 0] == ["root"]


def test_a_treebank_without_spacing_still_teaches_a_tokeniser(write):
    bare = "".join(
        conllu_text(*zip(*((row[6], row[1]) for row in rows), strict=True)) for rows in rows_of(DEV.read_text())
    )
    assert column(api.train("fast", write("bare", bare)).parse("The dog ran, too.").text, 1)[-4:] == [
        "ran",
        ",",
        "too",
        ".",
    ]
