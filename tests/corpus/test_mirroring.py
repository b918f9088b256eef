"""Mirroring reverses each sentence with its tree, and is its own inverse."""

import numpy as np
from support import DEV, read_text, rows_of

from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.mirroring import mirrored, mirrored_parse
from dptk.formats.reading import Reader


def text_of(corpus):
    return corpus.text.tobytes().decode()


def test_words_heads_and_places_are_reversed():
    rows = (
        "1-2 du _ _ _ _ _ _ _ _",
        "1 de de ADP _ _ 3 case 3:case _",
        "2 le le DET _ _ _ _ _ k=v",
        "3 thé _ X _ _ 0 root _ _",
    )
    corpus = mirrored(read_text("# a\n" + "\n".join(rows).replace(" ", "\t") + "\n\n"))
    expected = "1 thé _ X _ _ 0 root _ _", "2 le le DET _ _ _ _ _ k=v", "3 de de ADP _ _ 1 case _ _"
    assert text_of(corpus) == "\n".join(expected).replace(" ", "\t") + "\n\n"
    assert corpus.heads.tolist() == [0, -1, 1] and corpus.lines.tolist() == [5, 4, 3]


def test_a_mirror_image_is_indexed_as_its_text_would_be():
    corpus = mirrored(Reader().read([DEV]))
    again = read_text(text_of(corpus))
    assert all(np.array_equal(getattr(corpus, name), getattr(again, name)) for name in ("fields", "heads", "gaps"))
    assert not len(mirrored(Corpus.empty()))


def test_mirroring_twice_changes_no_word():
    corpus = Reader().read([DEV])
    before, after = (
        [
            [row[: Column.DEPS] + row[Column.MISC :] for row in rows if row[0].isdigit()]
            for rows in rows_of(text_of(own))
        ]
        for own in (corpus, mirrored(mirrored(corpus)))
    )
    assert before == after


def test_the_parse_of_a_mirror_image_turns_back():
    corpus = Reader().read([DEV])
    image = mirrored(corpus)
    heads, labels = mirrored_parse(corpus, (image.heads, image.categories(Column.DEPREL)))
    assert np.array_equal(heads, corpus.heads) and np.array_equal(labels.ids, corpus.categories(Column.DEPREL).ids)
