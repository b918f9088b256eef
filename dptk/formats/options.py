"""These records say how input is to be read: what the user said about it, and what a workflow wants from it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from dptk.corpus.head_rules import HeadRules
from dptk.formats.names import DEFAULT_HEAD_RULES
from dptk.formats.prose.tokens import Tokeniser
from dptk.formats.rule_files import load_head_rules
from dptk.runtime.errors import DataError


@dataclass(frozen=True)
class InputOptions:
    """These options hold what the user said about the input."""

    encoding: str | None = None
    format: str | None = None  # detected for each file if None
    columns: str | None = None  # names the columns of the format `table`
    head_rules: str = DEFAULT_HEAD_RULES
    text_column: str | None = None  # if given, each record of a table or of JSON Lines is a document
    id_column: str | None = None
    offsets: bool = False  # whether each token of text gets a TokenRange
    nfc: bool = False  # whether accents are composed, as Unicode's normal form C has them
    problems: list[DataError] | None = None  # if given, faults are collected here and faulty sentences are skipped
    warned: set[str] = field(default_factory=set)  # the warnings about this input so far, which are not repeated

    @cached_property
    def rules(self) -> HeadRules:
        return load_head_rules(self.head_rules)


class Feed(NamedTuple):
    """A feed says how a workflow wants the sentences delivered to a model."""

    tokeniser: Tokeniser | None = None  # splits text in place of nltk's rules
    names_sentences: bool = False  # whether the formats with a sentence on each line give it `sent_id` and `text`
    with_pauses: bool = False  # whether a stream of batches has PAUSE where the writer of a pipe stops for a while
    wants_offsets: bool = False  # whether each token gets a TokenRange if its format has offsets
    marks_empty_documents: bool = False  # whether a document with no words has its `newdoc`, which CoNLL-U forbids


AS_IT_IS = Feed()
