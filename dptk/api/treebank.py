"""This module holds sentences in memory, and converts them to and from the objects of `conllu` and `nltk`."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal

import conllu

from dptk.api.exports import data_frame, spacy_doc
from dptk.api.sentences import Sentence, as_html, sentence_of
from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Corpus
from dptk.drawing.constituency_figures import constituency_figures
from dptk.drawing.dependency_figures import dependency_figures
from dptk.drawing.figure import Figure
from dptk.files.sink import open_output
from dptk.formats.conll.dialects import UNIVERSAL_TAGS
from dptk.formats.conll.surface import surface_of
from dptk.formats.names import DEFAULT_HEAD_RULES
from dptk.formats.ptb import escaped, write_trees
from dptk.formats.reading import Reader
from dptk.formats.record import Kind, Source, format_named
from dptk.formats.registry import FORMATS
from dptk.runtime.errors import ConfigError, DataError, suggest
from dptk.ud.names import resolve_treebank

FilePath = str | os.PathLike[str]
_BATCH_WORDS = 4000
_NAME = "<treebank>"


def _with_spaces(value: Any) -> Any:
    if isinstance(value, dict):
        return {_with_spaces(key): _with_spaces(item) for key, item in value.items()}
    return value.replace("\0", " ") if isinstance(value, str) else value


@dataclass(frozen=True)
class Treebank:
    """A treebank holds sentences as CoNLL-U, with or without tags and trees, or constituency trees as brackets."""

    text: str = field(repr=False)
    format: Literal["conllu", "ptb"] = "conllu"
    id: Any = field(default=None, compare=False)  # what came with its text to `Model.pipe`

    def _source(self) -> Source:
        return next(Reader().holding_text(_NAME, self.text, self.format).sources([_NAME]))

    @cached_property
    def _corpus(self) -> Corpus:
        return Corpus.join(list(self._source().batches()))

    @cached_property
    def _rows(self) -> str:
        """Return the sentences as tidy CoNLL-U. A model's result has them from the start."""
        return self._corpus.text.tobytes().decode()

    @cached_property
    def _trees(self) -> list[Tree]:
        return [tree for tree in self._source().trees() if tree.words()]

    def _tree(self, index: int) -> Tree:
        return self._trees[index]

    def _batches(self) -> Iterator[Corpus]:
        return iter(self._corpus.batches(_BATCH_WORDS))

    def __len__(self) -> int:
        return self._rows.count("\n1\t") + self._rows.startswith("1\t")

    @cached_property
    def _figures(self) -> list[Figure]:
        if format_named(self.format).kind is Kind.TREES:
            return constituency_figures(self._trees)
        return dependency_figures(self._corpus)

    def _figure(self, index: int) -> Figure:
        return self._figures[index]

    @cached_property
    def sentences(self) -> Sequence[Sentence]:
        """Return the sentences as objects. Indexing the treebank, or looping over it, gives the same ones."""
        return tuple(
            sentence_of(
                surface_of(block), partial(self._figure, k), partial(self._tree, k) if self.format == "ptb" else None
            )
            for k, block in enumerate(self._rows.split("\n\n")[: len(self)])
        )

    def __iter__(self) -> Iterator[Sentence]:
        return iter(self.sentences)

    def __getitem__(self, index: int) -> Sentence:
        return self.sentences[index]

    def _repr_html_(self) -> str:
        return as_html(self.sentences)

    def write(self, path: FilePath) -> None:
        """Write the text atomically, and compress it if the name asks for that."""
        with open_output(os.fspath(path)) as stream:
            stream.write(self.text.encode())

    def to_conllu(self) -> list[conllu.TokenList]:
        """Return the sentences for the `conllu` package. Phrase trees become dependencies by the default rules."""
        # The package splits columns at runs of spaces too, so those of the words are hidden from it.
        text = re.sub(r"(?m)^[^#\n].*  .*", lambda row: row[0].replace(" ", "\0"), self._corpus.text.tobytes().decode())
        sentences = list(conllu.parse(text))
        for token in (token for sentence in sentences for token in sentence) if "\0" in text else ():
            token.update({name: _with_spaces(value) for name, value in token.items()})
        return sentences

    def to_pandas(self) -> Any:
        """Return a `pandas.DataFrame` with a row for each word, and the columns that `parse -o words.csv` writes."""
        return data_frame(Reader().holding_text(_NAME, self._rows, "conllu").read([_NAME]), self.id)

    def to_spacy(self, vocab: Any = None) -> Any:
        """Return a `spacy.tokens.Doc`. Give it the `vocab` of the matcher or pipeline that will read it."""
        return spacy_doc(self.sentences, vocab)

    def to_nltk(self) -> list[Any]:
        """Return a list of `nltk.Tree`. Only constituency trees have this form."""
        import nltk

        if format_named(self.format).kind is not Kind.TREES:
            raise DataError("these are not constituency trees; use to_conllu()")
        trees = self._source().trees()
        return [
            t.fold(lambda node, below: nltk.Tree(node.label, list(below) if node.word is None else [node.word]))
            for t in trees
        ]

    @staticmethod
    def from_conllu(sentences: Iterable[conllu.TokenList]) -> "Treebank":
        return Treebank("".join(sentence.serialize() for sentence in sentences))

    @staticmethod
    def from_nltk(trees: Iterable[Any]) -> "Treebank":
        return Treebank(write_trees(map(_own_tree, trees)).decode(), "ptb")

    @staticmethod
    def from_words(sentences: Iterable[Sequence[str] | Sequence[tuple[str, str]]]) -> "Treebank":
        """Take lists of words or of (word, tag) pairs. The tags go in UPOS if all are universal, and else in XPOS."""
        tagged = [_tagged_words(words, number) for number, words in enumerate(sentences, 1)]
        is_universal = all(tag in UNIVERSAL_TAGS for words in tagged for _, tag in words)
        row = "{}\t{}\t_\t" + ("{}\t_" if is_universal else "_\t{}") + "\t_" * 5 + "\n"
        return Treebank(
            "".join("".join(row.format(k, *word) for k, word in enumerate(words, 1)) + "\n" for words in tagged)
        )


def _tagged_words(words: Any, number: int) -> list[tuple[str, str]]:
    def is_field(text: object) -> bool:
        return isinstance(text, str) and bool(text) and not {"\t", "\n", "\r"} & set(text)

    items = list(words) if isinstance(words, Iterable) and not isinstance(words, str) else []
    pairs: list[Any] = [tuple(item) if isinstance(item, tuple | list) else (item, "_") for item in items]
    if not pairs or not all(len(pair) == 2 and all(map(is_field, pair)) for pair in pairs):
        advice = "give words, or (word, tag) pairs, without tabs or line breaks"
        advice = "for several texts, call the model's pipe" if isinstance(words, str) else advice
        raise DataError(f"sentence {number} is not a list of words; {advice}")
    return pairs


def _own_tree(tree: Any) -> Tree:
    nodes, built = [tree], dict[int, Tree]()
    for node in nodes:
        nodes += [child for child in node if not isinstance(child, str)]
    for node in reversed(nodes):
        if any(isinstance(child, str) for child in node) and len(node) > 1:
            raise DataError(f"the node {node.label()} has a word beside other children; give each word its own tag")
        if len(node) and isinstance(node[0], str):
            built[id(node)] = Tree(escaped(str(node.label())), word=escaped(node[0]))
        else:
            built[id(node)] = Tree(str(node.label()), tuple(built[id(child)] for child in node))
    return built[id(tree)]


def read(
    *paths: FilePath, format: str | None = None, encoding: str | None = None, head_rules: str | None = None
) -> Treebank:
    """Read files or folders in any format. Bracketed trees stay so, unless `head_rules` are named."""
    if format not in (None, *FORMATS):
        raise ConfigError(f"unknown format '{format}'; {suggest(str(format), FORMATS)}")
    reader, parts = Reader(encoding, format, head_rules=head_rules or DEFAULT_HEAD_RULES), []
    kinds: set[Literal["conllu", "ptb"]] = set()
    for source in reader.sources([resolve_treebank(os.fspath(path), whole=True) for path in paths]):
        if source.kind is Kind.TREES and head_rules is None:
            kinds.add("ptb")
            parts.append(write_trees(source.trees()))
        elif source.format:
            kinds.add("conllu")
            parts += [batch.text.tobytes() for batch in source.batches()]
        if len(kinds) > 1:
            raise DataError("bracketed trees and other formats are mixed; name head_rules to convert them", source.name)
    return Treebank(b"".join(parts).decode(), kinds.pop() if kinds else "conllu")
