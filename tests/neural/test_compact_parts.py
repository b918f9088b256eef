"""The parts of the compact network, each against a slow reference."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DEV, is_tree

from dptk.corpus.corpus import Categories, Column
from dptk.corpus.trees import head_words
from dptk.formats.reading import Reader
from dptk.graph.scores import Classes
from dptk.neural.compact.config import CompactShape
from dptk.neural.compact.kernels import STEP
from dptk.neural.compact.pieces import Cutter, PieceTable, encoded, piece_keys
from dptk.neural.compact.runner import CompactRunner, Weights
from dptk.neural.compact.selection import choose_pieces, encoder_for
from dptk.neural.compact.sources import _spelling, read_source
from dptk.neural.compact.swapping import Swapper
from dptk.neural.compact.words import Vocabulary, frequent_spellings
from dptk.neural.products import Matrix, Products
from dptk.runtime.errors import DataError


def cuts(word):
    if not word:
        yield []
    for size in range(1, len(word) + 1):
        yield from ([word[:size], *rest] for rest in cuts(word[size:]))


@given(
    st.lists(st.from_regex(" ?[ab]{0,3}", fullmatch=True).filter(bool), unique=True),
    st.text("ab", min_size=1, max_size=7),
)
def test_a_word_is_cut_into_its_cheapest_pieces(pieces, word):
    costs = np.random.RandomState(0).uniform(1, 9, len(pieces)).astype(np.float32)
    cost, row = dict(zip(pieces, costs, strict=True)), {piece: k + 1 for k, piece in enumerate(pieces)}
    ways = [(sum(cost.get(p, 30 if len(p) == 1 else np.inf) for p in way), way) for way in cuts(f" {word}")]
    best = [way for total, way in ways if total < min(ways)[0] + 1e-3]
    found = Cutter(piece_keys([piece.encode() for piece in pieces]), costs, is_uncased=True)([word.upper()])
    assert found[0].tolist() in [[row.get(way[way[0] == " "], 0), row.get(way[-1], 0)] for way in best]


def test_vectors_come_back_from_their_codes_within_half_a_step():
    vectors = np.random.RandomState(0).uniform(-2.5, 2.5, (6, 5)).astype(np.float32)
    found = STEP * PieceTable.empty()._replace(codes=encoded(vectors)).levels(np.arange(7)[:, None])
    assert found == pytest.approx(np.pad(vectors, ((1, 0), (0, 1))), abs=0.18) and not found[0].any()


def test_products_are_exact_for_the_largest_bytes_and_weights():
    random = np.random.RandomState(0)
    levels, rows = (
        random.choice([-63, 63], (300, 37)).astype(np.int8),
        random.choice([0, 255], (9, 300)).astype(np.uint8),
    )
    matrix = Matrix(levels, np.full(37, 2, np.float32), np.arange(37, dtype=np.float32))
    first, second = Products(matrix, matrix)(rows, rows[:1])
    assert np.array_equal(first, rows.astype(int) @ levels * 2 + np.arange(37)) and np.array_equal(second, first[:1])


@pytest.fixture(scope="module")
def corpus():
    return Reader().read([DEV])


@pytest.fixture(scope="module")
def networks(corpus):
    """The same random network, in torch and in integers."""
    from dptk.neural.compact.network import CompactNetwork
    from dptk.neural.layers import seeded

    shape, classes, random = (
        CompactShape(word_size=20, size=18, role_size=12),
        Classes(7, [5, 3]),
        np.random.RandomState(0),
    )
    letters = [bytes([letter]) for letter in range(32, 127)]
    codes = encoded(random.normal(size=(95, 6)).astype(np.float32))
    pieces = PieceTable(piece_keys(letters), np.ones(95, np.float32), codes, np.array([False]))
    vocabulary = Vocabulary(frequent_spellings(corpus)[:500], pieces)
    with seeded(0):
        network = CompactNetwork(shape, 6, classes).requires_grad_(False)
        network.query.weight.normal_(0, 0.5), network.shifts.normal_(0, 0.5)
    embeddings = random.normal(0, 0.05, (501, 20)).astype(np.float32)
    weights = Weights.rounded(embeddings, {name: values.numpy() for name, values in network.named_parameters()})
    return network, embeddings, vocabulary, CompactRunner(shape, classes, vocabulary, weights)


def all_scores(runner, corpus):
    arcs, labels, tags = runner.score(corpus)
    return arcs, labels(np.arange(corpus.word_count), head_words(corpus, corpus.heads)), *tags


@pytest.mark.slow
def test_the_integers_give_nearly_what_torch_does(networks, corpus):
    import torch

    from dptk.neural.compact.network import Inputs
    from dptk.neural.layers import Noise

    network, embeddings, vocabulary, runner = networks
    of_word, spellings, pieces = vocabulary.types(corpus)
    vectors = STEP * vocabulary.pieces.levels(pieces[of_word])
    arrays = embeddings[spellings[of_word]].sum(1), vectors, np.zeros(len(of_word), bool), corpus.lengths.astype(int)
    exact = network(Inputs(*map(torch.from_numpy, arrays)), torch.from_numpy(corpus.heads).long(), Noise())
    sizes = np.repeat(corpus.lengths + 1, corpus.lengths)
    arcs = np.concatenate([row[:size] for row, size in zip(exact.arcs.numpy(), sizes, strict=True)])
    for found, expected in zip(all_scores(runner, corpus), (arcs, exact.labels, *exact.tags), strict=True):
        expected = np.asarray(expected)
        is_possible = np.isfinite(expected)
        assert np.std((found - expected)[is_possible]) < 0.05 * np.std(expected[is_possible])


@pytest.mark.slow
def test_a_sentences_scores_do_not_depend_on_its_batch(networks, corpus):
    alone = [all_scores(networks[-1], sentence) for sentence in corpus.batches(1)]
    for together, parts in zip(all_scores(networks[-1], corpus), zip(*alone, strict=True), strict=True):
        assert np.array_equal(together, np.concatenate(parts))


def test_a_swap_gives_a_tree_with_one_new_arc_of_a_known_kind(corpus):
    swapper, random, parents = Swapper(corpus), np.random.default_rng(0), head_words(corpus, corpus.heads)
    tags, changed = corpus.categories(Column.UPOS).ids, 0
    for number in range(len(corpus)):
        words, heads = swapper.swapped(number, random)
        above = np.where(heads > 0, words[heads - 1], -1)
        new = np.flatnonzero(above != parents[words])
        assert is_tree(heads.tolist()) and len(new) <= 1 and all(tags[above[new]] == tags[parents[words[new]]])
        changed += len(new)
    assert changed > len(corpus) / 4


def test_each_kind_of_tokeniser_is_respelt_alike():
    def respelt(model, splitter, *pieces):
        return list(map(_spelling({"model": model, "pre_tokenizer": {"type": splitter}}), pieces))

    expected = [" café".encode(), b"s"]
    assert respelt({"continuing_subword_prefix": "##"}, "BertPreTokenizer", "café", "##s") == expected
    assert respelt({"continuing_subword_prefix": ""}, "ByteLevel", "ĠcafÃ©", "s") == expected
    assert respelt({}, "Metaspace", "▁café", "s") == expected


@pytest.mark.parametrize(
    "content",
    [
        b"2 2\nthe 1 2 \nNew York 3 4 \n",
        b"\xef\xbb\xbfthe\t1 2\r\n\r\nNew York 3.0 4e0",
        gzip.compress(b"the 1 2\nNew York 3 4\n"),
    ],
)
def test_a_file_of_vectors_is_read_with_or_without_its_sizes(write, content):
    source = read_source(str(write("vectors", content)))
    assert source.pieces == [b" the", b" New York"] and source.read(np.arange(2)).tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("the 1 2\ndog 1\n", "vectors:2: this line has too few"),
        ("the 1 2\ndog 0.5 1 2\n", "vectors:2: this line has more"),
        ("the 1 2\ndog 1 nan\n", "vectors:2: a value here is not a number"),
        ("3 2\nthe 1 2\n", "has 1 vectors, but its first line says 3"),
        ("дом 1 2\n", "no word of the treebank"),
        ("", "has 0 vectors"),
    ],
)
def test_a_faulty_file_of_vectors_is_refused(write, content, message):
    with pytest.raises(DataError, match=message):
        choose_pieces(str(write("vectors", content)), ["the", "dog"], CompactShape())


def test_the_treebanks_words_are_kept_first_and_then_those_like_them(write):
    words = ["дом", "xqzw", "there", "the"]
    path = write("vectors", "".join(f"{word} {k} {k * k}\n" for k, word in enumerate(words)))
    for limit, kept in ((1, words[3:]), (2, words[2:]), (9, words[1:])):
        table = choose_pieces(str(path), ["the", "here"], CompactShape(pieces=limit))
        assert table.keys.tolist() == piece_keys([f" {word}".encode() for word in kept]).tolist()


def test_only_a_treebank_of_english_gets_the_english_encoder():
    english = Reader().read([str(DEV)]).categories(Column.FORM)
    words = "die hond het The Beatles gehoor , en hy het toe baie lank en hard vir die kat geblaf .".split()  # noqa: SIM905
    assert encoder_for(english) == "FacebookAI/roberta-base"
    assert encoder_for(Categories(words, np.arange(len(words)))) == "FacebookAI/xlm-roberta-base"
