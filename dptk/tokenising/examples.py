"""This module turns a treebank back into running text, with its tokens, sentences and words marked."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from dptk.corpus.characters import code_points
from dptk.corpus.corpus import Column, Corpus
from dptk.formats.conll.surface import RUN_SENTENCES, Surface, paragraph_starts, surfaces
from dptk.formats.prose.tokens import Passages
from dptk.runtime.arrays import Ints, offsets_of
from dptk.tokenising.spacing import as_typed, guess_spaces, is_unspaced

_LONGEST_PASSAGE = 12  # sentences
_ENOUGH_SENTENCES = 50  # for a file without multiword tokens to show that it cannot hold them
_ABBREVIATION = re.compile(r"[^\W\d_]{2,6}\.")
_CHAINS = 8  # made-up tokens for each clitic
_MOST_USES = 5  # of one abbreviation, that are copied
_RARE = 3  # a made-up spelling may be a word that the treebank has this often
_RECORDED_SHARE = 0.005  # a run records its spacing if at least this share of its tokens have no space after them


class Example(NamedTuple):
    """An example is one token of the running text."""

    form: str
    has_space: bool
    closes: bool
    words: tuple[str, ...]
    tags: tuple[str, ...]


class Trust(NamedTuple):
    """This says which kinds of annotation a paragraph's source can hold."""

    has_spaces: bool
    has_ranges: bool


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


def _examples(sentences: Sequence[Surface], openers: Collection[str], random: Random) -> tuple[bool, list[Paragraph]]:
    """Return whether the sentences, which are alike in that and in script, record their spaces, and their tokens."""
    spacings = list(map(_recorded_spaces, sentences))
    forms = [[token.form for token in sentence.tokens] for sentence in sentences]
    total = sum(map(len, forms))
    is_dense = 2 * sum(is_unspaced(form[0]) for own in forms for form in own) > total
    is_recorded = sum(spaces[:-1].count(False) for spaces in spacings) >= _RECORDED_SHARE * total
    found = []
    for sentence, own, spaces in zip(sentences, forms, spacings, strict=True):
        if not is_recorded:
            spaces, own = guess_spaces(own, openers, is_dense, random), list(map(as_typed, own))
        if is_dense and not own[-1][-1].isalnum():  # after a stop, such scripts may or may not have a space
            spaces[-1] = random.random() < 0.5
        found.append(
            [
                Example(
                    form,
                    has_space,
                    k == len(own),
                    tuple([row[Column.FORM] for row in token.words]) if len(token.words) > 1 else (form,),
                    tuple([row[Column.XPOS if row[Column.UPOS] == "_" else Column.UPOS] for row in token.words])
                    or ("_",),
                )
                for k, (form, has_space, token) in enumerate(zip(own, spaces, sentence.tokens, strict=True), 1)
            ]
        )
    return is_recorded, found


def paragraphs_of(corpus: Corpus, random: Random) -> tuple[list[Paragraph], list[Trust]]:
    """Return the treebank's paragraphs, and what each can teach. Long ones are cut, so that there are always some."""
    sentences, paragraphs, trusts = list(surfaces(corpus)), list[Paragraph](), list[Trust]()
    openers = {sentence.tokens[0].form for sentence in sentences}
    ranges_of = np.bincount(corpus.source_ids, [any(len(t.words) > 1 for t in own.tokens) for own in sentences])
    has_ranges = ((ranges_of > 0) | (np.bincount(corpus.source_ids) < _ENOUGH_SENTENCES))[corpus.source_ids].tolist()
    length = _LONGEST_PASSAGE
    for places in np.array_split(np.arange(len(sentences)), max(len(sentences) // RUN_SENTENCES, 1)):
        run = [sentences[place] for place in places]
        is_recorded, examples = _examples(run, openers, random)
        for place, opens, own in zip(places, paragraph_starts(run), examples, strict=True):
            if opens or length == _LONGEST_PASSAGE:
                paragraphs.append([])
                trusts.append(Trust(is_recorded, has_ranges[place]))
                length = 0
            paragraphs[-1] += own
            length += 1
    return paragraphs, trusts


def _sentence_at(paragraph: Paragraph, place: int) -> Paragraph:
    ends = [0, *(k for k, token in enumerate(paragraph, 1) if token.closes)]
    return paragraph[ends[bisect(ends, place) - 1] : ends[bisect(ends, place)]]


def made_up_abbreviations(
    paragraphs: Sequence[Paragraph], copies: int, random: Random
) -> Iterator[tuple[int, Paragraph]]:
    """Yield sentences whose abbreviation has a new spelling, each with the number of its paragraph.

    From them the classifiers learn the shape and the context of an abbreviation. The spellings are the starts of the
    treebank's words, their first and last letters, or its rare short words.
    """
    counts = Counter(token.form.lower() for paragraph in paragraphs for token in paragraph if token.form.isalpha())
    words = sorted(form for form in counts if len(form) > 4)
    rare = sorted(form for form, count in counts.items() if count <= _RARE and len(form) <= 3)
    places: dict[str, list[tuple[int, int]]] = {}
    for number, paragraph in enumerate(paragraphs if words else ()):
        for k, token in enumerate(paragraph):
            if _ABBREVIATION.fullmatch(token.form) and not token.closes and len(token.words) == 1:
                places.setdefault(token.form, []).append((number, k))
    for form, found in places.items():
        for number, k in random.choices(found, k=copies * min(len(found), _MOST_USES)):
            word, paragraph = random.choice(words), paragraphs[number]
            short = word[0] + word[-1] if random.random() < 0.3 else word[: random.randint(2, min(len(word) - 1, 6))]
            short = random.choice(rare) if rare and random.random() < 0.2 else short
            short = (short.capitalize() if form.istitle() else short.upper() if form.isupper() else short) + "."
            if counts[short[:-1].lower()] <= _RARE:
                new = paragraph[k]._replace(form=short, words=(short,))
                yield number, _sentence_at([*paragraph[:k], new, *paragraph[k + 1 :]], k)


def made_up_chains(paragraphs: Sequence[Paragraph], random: Random) -> Iterator[tuple[int, Paragraph]]:
    """Yield multiword tokens with one more of the clitics that an apostrophe or a hyphen sets off, as `'ve` is."""
    spelt = [
        (number, token)
        for number, paragraph in enumerate(paragraphs)
        for token in paragraph
        if len(token.words) > 1 and "".join(token.words) == token.form
    ]
    clitics = sorted({(token.words[-1], token.tags[-1]) for _, token in spelt if re.match(r"\W\w", token.words[-1])})
    for number, token in random.choices(spelt, k=_CHAINS * len(clitics)) if clitics else ():
        word, tag = random.choice(clitics)
        yield number, [Example(token.form + word, True, True, (*token.words, word), (*token.tags, tag))]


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
        strings[last] += "\n\n"
    text, starts = "".join(strings), offsets_of(np.array(list(map(len, strings)), np.int32))
    return Passages(text, code_points(text), starts[firsts]), starts[:-1]
