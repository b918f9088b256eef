"""The formats `tagged`, `tokens` and `text` have a sentence on each line."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice

from dptk.corpus.columns import by_sentence, renamed, tags
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.word import Word
from dptk.files.source import Chunk, numbered_lines, report
from dptk.formats.conll.reader import MESSAGES, PAUSE
from dptk.formats.conll.scanner import MAX_WORDS, Fault
from dptk.formats.conll.surface import NO_SPACE, surfaces
from dptk.formats.lines import most
from dptk.formats.prose.reader import read_text
from dptk.formats.prose.rules import token_spans
from dptk.formats.prose.signs import running_text_sign
from dptk.formats.ptb import NESTED_BRACKETS
from dptk.formats.record import Format, Kind, Match, Opening, Source
from dptk.formats.words import Sentence, corpus_batches
from dptk.formats.writing import encode_lines, sentences_of, spaceless_losses
from dptk.runtime.errors import DataError

_SAMPLE_LINES = 200
TOKEN = re.compile(r"[^ \t]+")
_CLINGING_PUNCTUATION = re.compile(r"\w[,;!?](?= |$)|\w\w\.[\"”')]?$|\w(n't|'s)\b", re.MULTILINE)
_FREE_PUNCTUATION = re.compile(r" ([,;!?.]|n't|'s)(?= |$)", re.MULTILINE)
_FREE_WIDE_PUNCTUATION = re.compile(r" [\u3001\u3002\uff01\uff0c\uff1f](?= |$)", re.MULTILINE)


def _tokens(line: str, number: int) -> Sentence:
    return Sentence([Word(token, line=number) for token in TOKEN.findall(line)])


def _tagged(line: str, number: int) -> Sentence:
    words = []
    for token in TOKEN.findall(line):
        form, _, tag = token.rpartition("/")
        if not (form and tag):
            raise DataError(f"'{token[:40]}' is not word/TAG; tag it, or name another format with --from")
        words.append(Word(form, tag, number))
    return Sentence(words)


def split_by_rules(line: str, number: int) -> Sentence:
    """Split a line as the Penn Treebank does, but keep its quotation marks, which nltk rewrites."""
    text = " ".join(line.split())
    words = [
        Word(text[start:end], line=number, misc="_" if text[end : end + 1] in ("", " ") else NO_SPACE)
        for start, end in token_spans(text)
    ]
    return Sentence(words, f"# text = {text}\n")


def _check_length(words: int) -> None:
    if words > MAX_WORDS:
        raise DataError(MESSAGES[Fault.TOO_LONG])


def _sentences(read_line: Callable[[str, int], Sentence], source: Source, chunk: Chunk) -> Iterator[Sentence]:
    for number, line in numbered_lines([chunk]):
        try:
            _check_length(len(TOKEN.findall(line)))  # before any work; tokenising can only add words
            sentence = read_line(line, number)
            _check_length(len(sentence.words))
        except DataError as error:
            report(DataError(error.cause, f"{source.name}:{number}"), source.options.problems)
            continue
        if sentence.words and source.feed.names_sentences:
            text = sentence.comments or f"# text = {' '.join(word.form for word in sentence.words)}\n"
            yield Sentence(sentence.words, f"# sent_id = {source.id_prefix}{number}\n{text}")
        elif sentence.words:
            yield sentence


def _read(read_line: Callable[[str, int], Sentence], source: Source) -> Iterator[Corpus]:
    for chunk in source.chunks:
        yield from [PAUSE] if chunk.is_pause else corpus_batches(_sentences(read_line, source, chunk), source.name)


def look_for_running_text(source: Source) -> tuple[Source, tuple[int, str] | None]:
    """Return the source, still at its start, and the `running_text_sign` of its first lines."""
    opening = list(islice(source.chunks, 1))
    lines = [line for _, line in islice(numbered_lines(opening), _SAMPLE_LINES)]
    return source._replace(chunks=chain(opening, source.chunks)), running_text_sign(lines)


def _read_text(source: Source) -> Iterator[Corpus]:
    source, sign = look_for_running_text(source)
    if sign:
        advice = "but each is read as one sentence; for running text, pass --from prose"
        source.warn_once(f"the lines look like {sign[1]}, {advice}", sign[0] + 1)
    if source.feed.tokeniser or source.options.offsets:
        yield from read_text(source, by_line=True)
    else:
        yield from _read(split_by_rules, source)


def _detect_tagged(opening: Opening) -> Match:
    has_slashes = most("/" in token[1:-1] for line in opening.lines for token in TOKEN.findall(line))
    is_tree = NESTED_BRACKETS.match(opening.lines[0])  # left-corner trees have labels such as S/NP
    return Match.SHAPED if has_slashes and not is_tree else Match.NO


def _is_untokenised(opening: Opening) -> bool:
    text = "\n".join(line.rstrip() for line in opening.lines)
    clinging, free = len(_CLINGING_PUNCTUATION.findall(text)), len(_FREE_PUNCTUATION.findall(text))
    if opening.has_tokeniser:  # it suits any script, so it is used unless the text shows that it has been split
        return clinging >= free + len(_FREE_WIDE_PUNCTUATION.findall(text))
    return clinging > free


def _spaceless_forms(corpus: Corpus) -> Categories:
    return renamed(corpus.categories(Column.FORM), lambda form: form.replace(" ", "_"))


def _write_tagged(corpus: Corpus) -> bytes:
    safe_tags = renamed(tags(corpus), lambda tag: tag.replace("/", "|").replace(" ", "_"))
    sentences = sentences_of(corpus, _spaceless_forms(corpus), safe_tags)
    return encode_lines(" ".join(map("/".join, zip(*columns, strict=True))) for columns in sentences)


def _tagged_losses(target: Format, corpus: Corpus) -> list[str]:
    has_slashes = any("/" in tag for tag in tags(corpus).names)
    return spaceless_losses(target, corpus) + ["slashes in tags (now '|')"] * has_slashes


TAGGED = Format(
    name="tagged",
    kind=Kind.DEPENDENCIES,
    detect=_detect_tagged,
    read=partial(_read, _tagged),
    passes_pauses=True,
    write=_write_tagged,
    columns=[Column.XPOS],
    suffixes=[".tagged"],
    losses=_tagged_losses,
)
TOKENS = Format(
    name="tokens",
    kind=Kind.TEXT,
    detect=lambda opening: Match.NO if _is_untokenised(opening) else Match.POSSIBLE,
    read=partial(_read, _tokens),
    passes_pauses=True,
    write=lambda corpus: encode_lines(map(" ".join, by_sentence(corpus, _spaceless_forms(corpus)))),
    columns=[],
    suffixes=[".tokens", ".tok"],
    losses=spaceless_losses,
)
TEXT = Format(
    name="text",
    kind=Kind.TEXT,
    detect=lambda opening: Match.POSSIBLE if _is_untokenised(opening) else Match.NO,
    read=_read_text,
    passes_pauses=True,
    write=lambda corpus: encode_lines(sentence.as_written for sentence in surfaces(corpus)),
    has_offsets=True,
    columns=[],
)
