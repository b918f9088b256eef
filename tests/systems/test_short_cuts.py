"""Unrolled templates, 16-bit weights, large batches and a single search change no result; a gap changes the parse."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DEV, ROOT, TEST, TRAIN, is_native, read_text, rows_of

from dptk.corpus.corpus import KEEP, Categories, Column
from dptk.features import hashing, quantised
from dptk.features.weights import pack, quantise
from dptk.files import source
from dptk.formats.options import Feed
from dptk.formats.reading import Reader
from dptk.systems.dependency.search import Search
from dptk.systems.model_file import ModelFile

RELEASED = ROOT / "tests/released"
BEAMS = "fast", "arc-eager", "stack-swap", "top-down"


def use_short_cuts(monkeypatch, are_used):
    monkeypatch.setattr(hashing, "ENOUGH_WORDS", 0 if are_used else 10**9)
    monkeypatch.setattr(quantised, "EXACT_ROWS", 512 if are_used else -1)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*BEAMS, "ensemble"])
def test_parses_and_scores_are_the_same(dptk, monkeypatch, name):
    outputs, options = [], [] if name == "ensemble" else ["--kbest=2", "--confidence"]
    for are_used in (False, True):
        use_short_cuts(monkeypatch, are_used)
        outputs.append(dptk("parse", RELEASED / f"{name}-1.model", TEST, *options).stdout)
    assert outputs[0] == outputs[1]


@pytest.mark.slow
def test_training_with_dropout_gives_the_same_model(dptk, monkeypatch, tmp_path):
    settings = "--set=train.epochs=2", "--set=train.dropout=0.3", "--set=tokeniser=null", "--set=lemmatiser=null"
    for are_used in (False, True):
        use_short_cuts(monkeypatch, are_used)
        dptk("train", "fast", "--train", DEV, "--dev", TEST, *settings, "-o", tmp_path / str(are_used))
    assert (tmp_path / "False").read_bytes() == (tmp_path / "True").read_bytes()


def test_a_long_input_takes_the_short_cuts(model):
    finder, corpus = ModelFile.read(model).load().system.finder, Reader().read([TRAIN] * 3)
    task = finder.parser.task(corpus, finder.table, corpus.heads)
    assert bool(task.program.address) == is_native()
    assert len(task.quantised.values) == len(finder.table) and not len(task.weights)
    assert not finder.parser.task(corpus.select(np.arange(1)), finder.table, corpus.heads).program.address


def test_loaded_weights_are_the_stored_ones():
    weights = quantise(np.random.RandomState(1).normal(size=999).astype(np.float32).clip(0) * 1000)
    assert np.array_equal(quantised.LoadedTable("w", pack("w", weights), 4).floats, weights)


@pytest.mark.slow
@pytest.mark.parametrize("name", BEAMS)
def test_one_search_gives_the_heads_and_marginals_or_forests_of_two(name):
    # Where a word repeats, a chart that packs keeps states apart which a plain search merges.
    draw, words = np.random.RandomState(1), [("very", "ADV", "RB"), ("dog", "NOUN", "NN"), ("saw", "VERB", "VBD")]
    rows = ([words[k] for k in draw.choice(3, 14, p=[0.2, 0.7, 0.1])] for _ in range(100))
    text = "".join(
        "".join(f"{k}\t{w}\t{w}\t{u}\t{x}\t_\t_\t_\t_\t_\n" for k, (w, u, x) in enumerate(row, 1)) + "\n"
        for row in rows
    )
    system = ModelFile.read(RELEASED / f"{name}-1.model").load().system
    search, scales = system.search(read_text(TEST.read_text() + text)), [system.scale, 2 * system.scale]
    (heads, marginals), (expected_heads, expected) = (
        search.best_with_marginals(scales),
        Search.best_with_marginals(search, scales),
    )
    assert heads.tolist() == expected_heads.tolist() and np.allclose(marginals, expected, rtol=0, atol=1e-12)
    assert search.best_with_forests()[0].tolist() == expected_heads.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fast", "eisner3", "rerank-stacked", "rerank-variational"])
def test_writing_forests_changes_no_parse(dptk, tmp_path, name):
    command = "parse", RELEASED / f"{name}-1.model", TEST
    assert dptk(*command, "--forest", tmp_path / "forests").stdout == dptk(*command).stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", BEAMS)
def test_a_gap_narrows_the_parse_but_not_the_lists_or_forests(dptk, tmp_path, name):
    def parse(*options):
        return dptk("parse", RELEASED / f"{name}-1.model", TEST, *options).stdout

    def heads(text):
        return read_text(text).heads.tolist()

    narrow = parse(gap := "--set=search.max_gap=5")
    assert narrow != parse() and heads(parse(gap, "--confidence")) == heads(narrow)
    assert parse(gap, "--kbest=3") == parse("--kbest=3")
    assert parse(gap, "--forest", tmp_path / "narrow") == narrow
    parse("--forest", tmp_path / "whole")
    assert (tmp_path / "narrow").read_bytes() == (tmp_path / "whole").read_bytes()


def test_further_training_scales_the_gap_with_the_weights(model):
    finder, corpus = ModelFile.read(model).load().system.finder, Reader().read([TEST])
    finder.parser.max_gap = 20.0
    before = finder.parse(corpus)
    finder.start_from(finder.weights, np.float32(8))
    assert finder.parse(corpus).tolist() == before.tolist()


@pytest.mark.parametrize("with_pauses", [False, True])
def test_the_large_blocks_of_a_file_end_with_sentences(monkeypatch, with_pauses):
    monkeypatch.setattr(source, "CHUNK_BYTES", 2000)
    monkeypatch.setattr(source, "_first_bytes", lambda stream: b"")
    blocks = list(source.read_blocks(str(TRAIN), None, with_pauses=with_pauses))[6:]
    assert len(blocks) > 8 and all(block.endswith(b"\n\n") for block in blocks)


def test_batches_grow_and_lose_nothing(monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 2000)
    for with_pauses in (False, True):
        large = list(Reader().stream([TRAIN], Feed(with_pauses=with_pauses)))
        assert 3 * len(large) < TRAIN.stat().st_size / 2000
        assert b"".join(batch.text.tobytes() for batch in large) == TRAIN.read_bytes()


@given(
    st.lists(
        st.tuples(st.sampled_from([Column.FORM, Column.LEMMA, Column.MISC]), st.booleans(), st.booleans()), max_size=4
    )
)
def test_pieces_replace_a_field_or_follow_it(choices):
    corpus = read_text("# a\n1\tab\tc\tX\t_\t_\t0\troot\t_\tk=v\n\n# b\n1\té\t_\tX\t_\t_\t0\troot\t_\t_\n\n")
    expected, pieces = [sentence[0] for sentence in rows_of(corpus.text.tobytes().decode())], []
    for k, (column, *are_given) in enumerate(choices):
        is_first = column not in dict(pieces)
        for row, is_given in zip(expected, are_given, strict=True):
            row[column] = row[column] * (not (is_first and is_given)) + f"<{k}ø>" * is_given
        pieces.append((column, Categories([f"<{k}ø>"], np.where(are_given, 0, KEEP))))
    changed = corpus.with_pieces(pieces)
    assert [[changed.field(word, column) for column in Column] for word in range(2)] == expected
    assert changed.text.tobytes().decode() == "# a\n{}\n\n# b\n{}\n\n".format(*map("\t".join, expected))
