"""This module presents sentences, words and spans of words as plain objects."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from itertools import pairwise
from typing import TYPE_CHECKING

from dptk.api.noun_phrases import of_dependencies, of_phrase_tree
from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Column
from dptk.drawing.documents import svg_image
from dptk.drawing.figure import Figure
from dptk.formats.conll.surface import Surface, Token, items_of, spans_of
from dptk.formats.prose.writer import recorded_spaces

_RANGE = re.compile(r"(?:^|\|)TokenRange=([0-9]+):([0-9]+)")
_MOST_DRAWN = 20


@dataclass(frozen=True)
class Word:
    """A word has the columns of CoNLL-U, with None for an empty one.

    If it was parsed from a string, `string[word.start : word.end]` is its text. The words of a multiword token that
    do not spell it, such as `de` and `o` for `do`, each have the whole token's span.
    """

    id: int  # its place in the sentence, from 1
    form: str
    lemma: str | None
    upos: str | None
    xpos: str | None
    feats: Mapping[str, str] = field(hash=False)
    head: int | None  # the id of its head, or 0 if it is the root
    deprel: str | None
    start: int | None
    end: int | None

    if TYPE_CHECKING:  # these are no fields, so that `dataclasses.asdict` gives only the columns
        sentence: "Sentence" = field(init=False)
        _token: Token = field(init=False)
        _row: Sequence[str] = field(init=False)

    @property
    def parent(self) -> "Word | None":
        return self.sentence.words[self.head - 1] if self.head else None

    @property
    def children(self) -> Sequence["Word"]:
        return self.sentence._children[self.id]

    @property
    def subtree(self) -> "Span":
        """Return this word with all the words below it."""
        words = [self]
        for word in words:
            words += [child for child in word.children if child is not self]  # a faulty file may have a cycle
        return Span(tuple(sorted(words, key=lambda word: word.id)))

    @property
    def misc(self) -> Mapping[str, str]:
        return items_of(self._row[Column.MISC])

    @property
    def deps(self) -> Sequence[tuple[int | str, str]]:
        """Return the head and relation of each enhanced arc. The head is a string if it is an empty node."""
        arcs = [arc.partition(":") for arc in self._row[Column.DEPS].split("|") if arc != "_"]
        return [(int(head) if head.isdigit() else head, relation) for head, _, relation in arcs]

    @property
    def confidence(self) -> float | None:
        """Return the probability that its head is right, if that was asked for."""
        return float(value) if (value := self.misc.get("Confidence")) else None


class _Words:
    words: Sequence[Word]

    @property
    def start(self) -> int | None:
        return self.words[0].start

    @property
    def end(self) -> int | None:
        return self.words[-1].end

    @property
    def root(self) -> Word | None:
        """Return the first word whose head lies outside these words, or None if they have no tree."""
        inside = {word.id for word in self.words}
        return next((word for word in self.words if word.head is not None and word.head not in inside), None)

    def __len__(self) -> int:
        return len(self.words)

    def __iter__(self) -> Iterator[Word]:
        return iter(self.words)

    def __getitem__(self, index: int) -> Word:
        return self.words[index]


@dataclass(frozen=True, repr=False)
class Span(_Words):
    """A span has some words of a sentence, in order. Only a subtree with crossing arcs can have a gap."""

    words: Sequence[Word]

    @property
    def text(self) -> str:
        """Return the words with the white space that stood between them, and a space for a gap."""
        runs = [[self.words[0]]]  # of the words of one token
        for before, word in pairwise(self.words):
            if word._token is before._token and word.id == before.id + 1:
                runs[-1].append(word)
            else:
                runs.append([word])
        spaces = [_between(run[-1], following[0]) for run, following in pairwise(runs)]
        return "".join(_spelling(run) + space for run, space in zip(runs, [*spaces, ""], strict=True))

    def __repr__(self) -> str:
        return f"Span({self.text!r})"

    def __str__(self) -> str:
        return self.text


def _spelling(words: Sequence[Word]) -> str:
    token = words[0]._token
    if len(words) == len(token.words):
        return recorded_spaces(token).get("SpacesInToken", token.form)
    is_spelt = "".join(row[Column.FORM] for row in token.words) == token.form
    return ("" if is_spelt else " ").join(word.form for word in words)


def _between(word: Word, following: Word) -> str:
    if following.id > word.id + 1:
        return " "
    after = recorded_spaces(word._token).get("SpacesAfter", " " * word._token.has_space)
    return after + recorded_spaces(following._token).get("SpacesBefore", "")


@dataclass(frozen=True)
class Sentence(_Words):
    """A sentence is a sequence of words. A notebook draws it as a tree."""

    text: str
    words: Sequence[Word] = field(repr=False)
    _figure: Callable[[], Figure] = field(repr=False, compare=False)
    _phrase_tree: Callable[[], Tree] | None = field(default=None, repr=False, compare=False)
    _comments: Sequence[str] = field(default=(), repr=False, compare=False)

    @cached_property
    def _children(self) -> Sequence[Sequence[Word]]:
        children: list[list[Word]] = [[] for _ in range(len(self.words) + 1)]
        for word in self.words:
            children[word.head or 0].append(word)
        return list(map(tuple, children))

    @property
    def comments(self) -> Mapping[str, str]:
        """Return the comments, such as `sent_id`, by their keys."""
        pairs = (comment[1:].partition("=") for comment in self._comments)
        return {key.strip(): value.strip() for key, _, value in pairs}

    @property
    def rank(self) -> int:
        """Return its place in a k-best list, from 1."""
        return int(self.comments.get("rank", 1))

    @property
    def score(self) -> float | None:
        """Return the model's score for it, if it is in a k-best list."""
        return float(score) if (score := self.comments.get("score")) else None

    @property
    def noun_phrases(self) -> Sequence[Span]:
        """Return the smallest noun phrases, which do not overlap: each noun or pronoun with its close modifiers."""
        found = of_phrase_tree(self._phrase_tree()) if self._phrase_tree else of_dependencies(self.words)
        return [Span(self.words[start:end]) for start, end in found]

    def _repr_svg_(self) -> str:
        return svg_image([self._figure()])


def _words(token: Token) -> Iterator[Word]:
    forms, match = [row[Column.FORM] for row in token.words], _RANGE.search(token.misc)
    spans = spans_of(token.form, forms, int(match[1]), int(match[2])) if match else [(None, None)] * len(forms)
    for row, form, (start, end) in zip(token.words, forms, spans, strict=True):
        lemma, upos, xpos, _, head, deprel = [None if value == "_" else value for value in row[2 : Column.DEPS]]
        feats = items_of(row[Column.FEATS])
        word = Word(
            int(row[Column.ID]), form, lemma, upos, xpos, feats, int(head) if head else None, deprel, start, end
        )
        vars(word).update(_token=token, _row=row)
        yield word


def sentence_of(surface: Surface, figure: Callable[[], Figure], phrase_tree: Callable[[], Tree] | None) -> Sentence:
    words = tuple(word for token in surface.tokens for word in _words(token))
    sentence = Sentence(surface.text or surface.as_written, words, figure, phrase_tree, surface.comments)
    for word in words:
        vars(word)["sentence"] = sentence
    return sentence


def as_html(sentences: Sequence[Sentence]) -> str:
    """Return drawings of the first sentences, for a notebook."""
    drawings = [
        f'<div style="overflow-x: auto" title="{escape(sentence.text)}">{sentence._repr_svg_()}</div>'
        for sentence in sentences[:_MOST_DRAWN]
    ]
    rest = f"<p>These are the first {_MOST_DRAWN} of {len(sentences):,} sentences.</p>"
    return "\n".join(drawings) + rest * (len(sentences) > _MOST_DRAWN)
