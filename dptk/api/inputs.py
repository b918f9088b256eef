"""This module lets the API take treebanks in memory, paths and treebank names where the commands take files."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import conllu
import numpy as np

from dptk.api.treebank import FilePath, Treebank
from dptk.config.settings import Settings
from dptk.corpus.corpus import Corpus
from dptk.formats.options import Feed
from dptk.formats.prose.documents import NOT_TEXT
from dptk.formats.reading import Reader
from dptk.runtime.errors import ConfigError, DataError
from dptk.ud.names import resolve_treebank

Data = FilePath | Treebank
Sentences = Treebank | Iterable[conllu.TokenList] | Iterable[Sequence[str]] | Iterable[Sequence[tuple[str, str]]]


def as_paths(
    reader: Reader, role: str, data: Data | Iterable[Data] | None, split: str | None = None
) -> tuple[Reader, list[str]]:
    """Return paths for the data, and a reader that knows them. Messages call a treebank in memory `<role>`."""
    is_several = isinstance(data, Iterable) and not isinstance(data, str | Treebank)
    items: list[Any] = list(data) if is_several else [] if data is None else [data]  # type: ignore[arg-type]
    paths = []
    for number, item in enumerate(items, 1):
        if isinstance(item, Treebank):
            paths.append(f"<{role} {number}>" if len(items) > 1 else f"<{role}>")
            reader = reader.holding_text(paths[-1], item.text)
        elif isinstance(item, str | os.PathLike):
            paths.append(resolve_treebank(os.fspath(item), split))
        else:
            raise ConfigError(f"'{role}' has a value of type {type(item).__name__}; give paths or Treebank objects")
    return reader, paths


def as_settings(values: Mapping[str, Any] | None) -> Settings:
    merged = Settings()
    for key, value in (values or {}).items():
        merged |= Settings.of(key, value, "settings")
    return merged


def read_string(reader: Reader, text: str, feed: Feed) -> Iterator[Corpus]:
    """Read a string as running text."""
    if fault := NOT_TEXT.search(text):
        cause = f"character {fault.start()} is U+{ord(fault[0]):04X}, which is not text; remove it"
        raise DataError(cause, f"<string>:{text.count(chr(10), 0, fault.start()) + 1}")
    return reader.holding_text("<string>", text, "prose").stream(["<string>"], feed)


def as_treebank(sentences: Sentences) -> Treebank:
    if isinstance(sentences, Treebank):
        return sentences
    if not isinstance(sentences, Iterable):
        raise DataError(f"a value of type {type(sentences).__name__} cannot be parsed; give a list of sentences")
    listed: list[Any] = [item.tolist() if isinstance(item, np.ndarray) else item for item in sentences]
    if listed and isinstance(listed[0], conllu.TokenList):
        return Treebank.from_conllu(listed)
    return Treebank.from_nltk(listed) if listed and hasattr(listed[0], "leaves") else Treebank.from_words(listed)
