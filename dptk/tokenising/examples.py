"""This module turns a treebank back into running text, with its tokens, sentences and words marked."""

import re
from collections.abc import Collection, Iterator, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from dptk.corpus.characters import code_points
from dptk.corpus.corpus import Column, Corpus
from dptk.formats.conll.surface import Surface, surfaces
from dptk.formats.prose.tokens import Passages
from dptk.runtime.arrays import Ints, offsets_of
from dptk.tokenising.spacing import as_typed, guess_spaces, is_unspaced

_LONGEST_PASSAGE = 12  # sentences
_ALIKE = 200  # sentences are judged in runs of this many, since the training data may join several treebanks
_RECORDED_SHARE = 0.005  # a run records its spacing if at least this share of its tokens have no space after them


class Example(NamedTuple):
    """An example is one token of the running text."""

    form: str
    has_space: bool
    closes: bool
    words: tuple[str, ...]
    tags: tuple[str, ...]


Paragraph = list[Example]


def _recorded_spaces(sentence: Surface) -> list[bool]:
    """Return whether a space follows each token, by SpaceAfter or else by the sentence's text."""
    marked = [token.has_space for token in sentence.tokens]
    if not all(marked) or not (text := sentence.text):
        return marked
    spaces = []
    for token in sentence.tokens:
        if not text.startswith(token.form):
            return marked
        rest = text.removeprefix(token.form)
        text = rest.lstrip()
        spaces.append(text != rest or not text)
    return spaces


def _examples(sentences: Sequence[Surface], openers: Collection[str], random: Random) -> Iterator[list[Example]]:
    """Yield the tokens of each sentence. The sentences are alike in script, and in whether they record spaces."""
    spacings = list(map(_recorded_spaces, sentences))
    forms = [[token.form for token in sentence.tokens] for sentence in sentences]
    total = sum(map(len, forms))
    is_dense = 2 * sum(is_unspaced(form[0]) for own in forms for form in own) > total
    is_recorded = sum(spaces[:-1].count(False) for spaces in spacings) >= _RECORDED_SHARE * total
    for sentence, own, spaces in zip(sentences, forms, spacings, strict=True):
        if not is_recorded:
            spaces, own = guess_spaces(own, openers, is_dense, random), list(map(as_typed, own))
        if is_dense and not own[-1][-1].isalnum():  # after a stop, such scripts may or may not have a space
            spaces[-1] = random.random() < 0.5
        yield [
            Example(
                form,
                has_space,
                k == len(own),
                tuple([row[Column.FORM] for row in token.words]) if len(token.words) > 1 else (form,),
                tuple([row[Column.XPOS if row[Column.UPOS] == "_" else Column.UPOS] for row in token.words]) or ("_",),
            )
            for k, (form, has_space, token) in enumerate(zip(own, spaces, sentence.tokens, strict=True), 1)
        ]


def paragraphs_of(corpus: Corpus, random: Random) -> list[Paragraph]:
    """Return the treebank's paragraphs. Long ones are cut, so a treebank that marks none has some too."""
    sentences = list(surfaces(corpus))
    paragraphs = list[Paragraph]()
    length = _LONGEST_PASSAGE
    openers = {sentence.tokens[0].form for sentence in sentences}
    for start in range(0, len(sentences), _ALIKE):
        run = sentences[start : start + _ALIKE]
        for sentence, examples in zip(run, _examples(run, openers, random), strict=True):
            if sentence.opens_paragraph or length == _LONGEST_PASSAGE:
                paragraphs.append([])
                length = 0
            paragraphs[-1] += examples
            length += 1
    return paragraphs


def varied(paragraph: Paragraph, random: Random) -> Paragraph:
    """Return the paragraph as someone else might type it: in one letter case, or with other punctuation or spaces."""
    draw = random.random()
    if draw < 0.4:
        recase = str.upper if draw < 0.2 else str.lower
        return [Example(recase(token.form), *token[1:]) for token in paragraph]
    if draw < 0.45:
        return [Example(token.form, True, *token[2:]) for token in paragraph]
    tokens = list(paragraph)
    for k, token in enumerate(tokens):
        if token.closes and k and not token.form[-1].isalnum() and is_unspaced(tokens[k - 1].form[-1]):
            tokens[k] = token._replace(has_space=not token.has_space)
        elif token.form == "...":
            tokens[k] = token._replace(form="…")
        elif k and token.has_space and tokens[k - 1].has_space and re.fullmatch("--?|[–—]", token.form):
            tokens[k - 1] = tokens[k - 1]._replace(has_space=tokens[k - 1].closes)
            tokens[k] = token._replace(form="—", has_space=token.closes)
    return tokens


def running_text(paragraphs: Sequence[Paragraph]) -> tuple[Passages, Ints]:
    """Return the paragraphs as text, and where each token starts."""
    tokens = [token for paragraph in paragraphs for token in paragraph]
    firsts = offsets_of(np.array(list(map(len, paragraphs)), np.int32))
    strings = [token.form + " " if token.has_space else token.form for token in tokens]
    for last in (firsts[1:] - 1).tolist():
        strings[last] += "\n"
    text, starts = "".join(strings), offsets_of(np.array(list(map(len, strings)), np.int32))
    return Passages(text, code_points(text), starts[firsts]), starts[:-1]
