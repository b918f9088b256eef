"""This module follows the documents in a stream of sentences. One starts at each `newdoc`, and with each file."""

import re
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from dptk.corpus.corpus import Corpus

_NEWDOC = re.compile(rb"\n# *newdoc(?: +id *= ?(.*))? *(?=\n)")


@dataclass
class Position:
    """A position says what has come so far in the stream."""

    sentences: int = 0
    documents: int = 0
    document: str = ""  # the id of the latest
    file: str | None = None

    def advance(self, batch: Corpus) -> list[tuple[int, str]]:
        """Move past the batch. Return, for each document that starts in it, its first sentence there and its id.

        A `newdoc` with no id gets the document's number, and a file with no `newdoc` gives its name.
        """
        marks = list(_NEWDOC.finditer(b"\n" + batch.text.tobytes()))
        firsts = np.searchsorted(batch.fields[batch.bounds[:-1], 0], [mark.start() for mark in marks]).tolist()
        starts = [(first, mark[1] and mark[1].decode()) for first, mark in zip(firsts, marks, strict=True)]
        for first in np.flatnonzero(np.diff(batch.source_ids, prepend=-1)).tolist():
            if (file := batch.sources[batch.source_ids[first]]) != self.file and first not in firsts:
                starts.append((first, file))
            self.file = file
        starts.sort(key=itemgetter(0))
        named = [(first, name or str(number)) for number, (first, name) in enumerate(starts, self.documents + 1)]
        self.sentences, self.documents = self.sentences + len(batch), self.documents + len(named)
        self.document = named[-1][1] if named else self.document
        return named
