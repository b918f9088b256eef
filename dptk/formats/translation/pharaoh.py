"""This module reads and writes word alignments in the Pharaoh format.

Each sentence pair has one line, in which `i-j` links source word i to target word j, both counted from 0.
"""

import re
from collections.abc import Iterable, Sequence

from dptk.files.source import numbered_lines, read_chunks, source_name
from dptk.formats.translation.lines import Pair
from dptk.runtime.console import counted
from dptk.runtime.errors import DataError

Links = list[tuple[int, int]]
_LINK = re.compile("([0-9]{1,9})-([0-9]{1,9})")


def _links(text: str, pair: Pair, where: str) -> Links:
    links = set()
    sources = len(pair[0].tokens)
    targets = len(pair[1].tokens)
    for field in text.split():
        if not (match := _LINK.fullmatch(field)):
            raise DataError(f"'{field[:40]}' is not a link; write links such as 0-0 2-1", where)
        source, target = int(match[1]), int(match[2])
        if source >= sources or target >= targets:
            cause = f"the link {field} lies outside the {sources} source and {targets} target words of {pair[0].where}"
            raise DataError(f"{cause}; count from 0, with the source first", where)
        links.add((source, target))
    return sorted(links)


def read_pharaoh(path: str, pairs: Sequence[Pair], encoding: str | None = None) -> list[Links]:
    name, lines = source_name(path), [text for _, text in numbered_lines(read_chunks(path, encoding))]
    while len(lines) > len(pairs) and not lines[-1].strip():
        lines.pop()
    alignment = [_links(text, pair, f"{name}:{k}") for k, (text, pair) in enumerate(zip(lines, pairs, strict=False), 1)]
    if len(lines) != len(pairs):
        cause = f"the alignment has {counted(len(lines), 'line')}, but the text has {len(pairs):,}"
        raise DataError(f"{cause}; they must match line by line", f"{name}:{len(alignment) + 1}")
    return alignment


def write_pharaoh(alignment: Iterable[Links]) -> str:
    return "".join(" ".join(f"{source}-{target}" for source, target in links) + "\n" for links in alignment)
