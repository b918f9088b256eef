"""This module has a teacher annotate text for distillation, and keeps the result.

The text is annotated in parts. A part's file is named by a hash of the teacher and of its words, so a stopped run, a
second student or a longer text pays only for the parts that are new.
"""

import hashlib
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.formats.options import Feed
from dptk.formats.plain import TEXT, look_for_running_text
from dptk.formats.prose.format import PROSE
from dptk.formats.reading import Reader
from dptk.formats.record import Kind, Source
from dptk.runtime.atomic import atomic_write
from dptk.runtime.cache_root import cache_root
from dptk.runtime.console import counted, log, progress
from dptk.runtime.errors import ConfigError, DataError
from dptk.runtime.threads import ordered_map
from dptk.systems.model_file import ModelFile
from dptk.systems.predictions import Extras, Words
from dptk.systems.protocol import Parser
from dptk.workflows.outputs import render

_PART_SENTENCES = 250
_INPUT_COLUMNS = Column.FORM, Column.LEMMA, Column.UPOS, Column.XPOS, Column.FEATS


class Teaching(NamedTuple):
    """This record names a teacher and the text that it is to annotate."""

    teacher: str
    texts: Sequence[str]
    format: str | None = None  # of the texts
    folder: str | None = None  # for the teacher's output


def default_folder() -> Path:
    return cache_root() / "taught"


def _as_prose_if_running(source: Source) -> Source:
    """Read lines that look like running text as prose. Unlike in parsing, nobody will match the output to them."""
    if source.format is not TEXT or source.options.format:
        return source
    source, sign = look_for_running_text(source)
    return source._replace(format=PROSE) if sign else source


def _parts(batches: Iterable[Corpus]) -> Iterator[Corpus]:
    """Regroup one file's sentences, so that the parts do not depend on how the file was read."""
    rest = Corpus.empty()
    for batch in batches:
        rest = Corpus.join([rest, batch])
        *whole, left = np.split(np.arange(len(rest)), range(_PART_SENTENCES, len(rest) + 1, _PART_SENTENCES))
        yield from map(rest.select, whole)
        rest = rest.select(left)
    if len(rest):
        yield rest


def annotate_texts(teaching: Teaching, reader: Reader, threads: int, needs_trees: bool) -> list[Path]:
    """Return the files that hold the teacher's analysis of the texts, in order."""
    file = ModelFile.read(teaching.teacher)
    teacher = file.load()
    if not isinstance(teacher.system, Parser):
        raise ConfigError(f"a {teacher.config.system} model analyses no sentences, so it cannot teach", file.path)
    folder, extras = Path(teaching.folder or default_folder()), Extras(confidence="confidence" in teacher.system.offers)
    folder.mkdir(mode=0o777 if teaching.folder else 0o700, parents=True, exist_ok=True)
    suffix, identity = ".ptb" if teacher.system.trains_on is Kind.TREES else ".conllu", file.checksum.encode()

    def annotate(part: Corpus) -> tuple[Path, int, bool]:
        digest = hashlib.sha256(identity + part.lengths.tobytes())
        for column in _INPUT_COLUMNS:
            digest.update(part.hashes(column).tobytes())
        path = folder / (digest.hexdigest()[:32] + suffix)
        if is_new := not path.is_file():
            prediction = teacher.predict(replace(part, layout=()), extras)
            if needs_trees and isinstance(prediction, Words):
                raise ConfigError("this teacher only tags, so it cannot teach a parser; give a parser", file.path)
            with atomic_write(path) as stream:
                stream.write(render(prediction).text)
        return path, part.word_count, is_new

    sources = replace(reader, format=teaching.format).sources(teaching.texts, Feed(teacher.tokeniser))
    paths = []
    words = 0
    new_words = 0
    started = time.perf_counter()
    with progress("teaching", "words") as advance:
        parts = (part for source in sources for part in _parts(_as_prose_if_running(source).batches()))
        for path, count, is_new in ordered_map(annotate, parts, threads):
            paths.append(path)
            words, new_words = words + count, new_words + count * is_new
            advance(count)
    if not paths:
        raise DataError("there is no text for the teacher to annotate", ", ".join(teaching.texts))
    kept = f"{words - new_words:,} were kept from before, and all are in {folder}"
    log.info(f"the teacher annotated {counted(new_words, 'word')} in {time.perf_counter() - started:.1f} s; {kept}")
    return paths
