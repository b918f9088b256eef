"""This module hands parsed sentences to pandas and spaCy, which are imported only then."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from dptk.api.sentences import Sentence, Word
from dptk.corpus.corpus import Column, Corpus
from dptk.formats.conll.dialects import UNIVERSAL_TAGS
from dptk.formats.documents.marks import Position
from dptk.formats.documents.words import word_table
from dptk.runtime.errors import ConfigError


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        raise ConfigError(f"to_{name} needs {name}; install it with: pip install {name}") from error


def data_frame(corpus: Corpus, document: Any) -> Any:
    pandas, table = _library("pandas"), word_table(corpus, Position())
    if document is not None:
        table["document"] = [document] * corpus.word_count
    table["id"], table["head"] = (
        corpus.positions.tolist(),
        [None if head < 0 else head for head in corpus.heads.tolist()],
    )
    for name in ("sentence", "id", "head", "start", "end"):
        table[name] = pandas.array(table[name], "Int64" if None in table[name] else "int64")
    return pandas.DataFrame(table)


def _has_space_after(word: Word) -> bool:
    token = word._token
    if word._row is token.words[-1]:
        return token.has_space and not token.misc.startswith("SpacesAfter=|")
    return "".join(row[Column.FORM] for row in token.words) != token.form


def spacy_doc(sentences: Sequence[Sentence], vocabulary: Any) -> Any:
    spacy, words = _library("spacy"), [word for sentence in sentences for word in sentence]
    if words and all(word.head is not None for word in words):
        structure: dict[str, list[Any]] = {
            "heads": [k + (word.head or word.id) - word.id for k, word in enumerate(words)],
            "deps": [(word.deprel or "dep") if word.head else "ROOT" for word in words],
        }
    else:
        structure = {"sent_starts": [word.id == 1 for word in words]}
    return spacy.tokens.Doc(
        spacy.blank("xx").vocab if vocabulary is None else vocabulary,
        words=[word.form for word in words],
        spaces=list(map(_has_space_after, words)),
        lemmas=[word.lemma or "" for word in words],
        pos=[word.upos if word.upos in UNIVERSAL_TAGS and word.upos != "_" else "" for word in words],
        tags=[word.xpos or "" for word in words],
        morphs=[word._row[Column.FEATS] for word in words],
        **structure,
    )
