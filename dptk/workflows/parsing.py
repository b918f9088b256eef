"""This module runs any model over a stream of sentences or lines."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, takewhile
from typing import NamedTuple, TypeVar

from dptk.corpus.columns import EMPTY_BY_CHANCE
from dptk.corpus.corpus import Column, Corpus
from dptk.files.shards import Shard
from dptk.formats.conll.enhanced import with_graphs_marked
from dptk.formats.conll.reader import PAUSE
from dptk.formats.documents.marks import Position
from dptk.formats.lexicon import read_lexicon
from dptk.formats.options import Feed
from dptk.formats.reading import Reader
from dptk.formats.record import format_named
from dptk.formats.registry import OF_DOCUMENTS
from dptk.formats.repairs import passing
from dptk.formats.translation.lines import line_batches
from dptk.formats.writing import format_of_name
from dptk.graph.pieces import warn_of_pieces
from dptk.runtime.arrays import keep_freed_memory
from dptk.runtime.console import log
from dptk.runtime.errors import ConfigError, DataError
from dptk.runtime.threads import ordered_map
from dptk.systems.pipeline import Pipeline
from dptk.systems.predictions import Extras, Prediction
from dptk.systems.protocol import SLOW_BATCH_WORDS, Translator
from dptk.tagging.user_lexicon import UserLexicon
from dptk.workflows.outputs import Output, annotated, render, render_table, render_translations
from dptk.workflows.sharding import read_shard, shard_lines

Result = TypeVar("Result")
_KBEST_WORDS = 200_000  # in the lists that one thread holds at once


class ParseRequest(NamedTuple):
    """These are the options of a parse, whether it comes from the command line or from Python."""

    extras: Extras = Extras()
    retag: bool = False
    threads: int = 1
    shard: Shard | None = None


def with_lexicon(model: Pipeline, path: str | None, encoding: str | None = None) -> Pipeline:
    """Return the model with the lexicon in this file, if one is named, in place of its own."""
    return replace(model, lexicon=UserLexicon(read_lexicon(path, encoding))) if path else model


def _describe_lack(batch: Corpus, empty: Sequence[Column]) -> str:
    names, tags = ", ".join(column.name for column in empty), {Column.UPOS, Column.XPOS}
    if tags.intersection(empty) and not any(batch.filled(column).any() for column in tags):
        return (
            f"the input has no tags and this model cannot tag, so its trees will be poor; "
            f"tag the input first (the model reads {names})"
        )
    return (
        f"the input has no {names}, which this model reads and cannot predict, "
        "so accuracy will suffer; tag the input, or train on data with the same columns"
    )


def _with_warnings(model: Pipeline, batches: Iterable[Corpus]) -> Iterator[Corpus]:
    unreported = model.needs
    for batch in batches:
        empty = [
            column
            for column, share in unreported.items()
            if column != Column.FORM
            and (1 - share) ** batch.word_count < EMPTY_BY_CHANCE
            and not batch.filled(column).any()
        ]
        warn_of_pieces(batch, model.system.longest_whole)
        if empty:
            log.warning(f"{batch.location(0)}: {_describe_lack(batch, empty)}")
            unreported = {column: share for column, share in unreported.items() if column not in empty}
        yield batch


def _numbered(batches: Iterable[Corpus], sentences_before: int) -> Iterator[tuple[Corpus, int]]:
    for batch in batches:
        yield batch, sentences_before
        sentences_before += len(batch)


def _between_pauses(numbered: Iterator[tuple[Corpus, int]]) -> Iterator[Iterator[tuple[Corpus, int]]]:
    for first in numbered:
        if first[0] is not PAUSE:
            yield chain([first], takewhile(lambda pair: pair[0] is not PAUSE, numbered))


def _in_working_sizes(model: Pipeline, extras: Extras, batches: Iterable[Corpus]) -> Iterator[Corpus]:
    """Cut the batches that are too large for one thread's memory, or for threads to share a slow model's work."""
    is_quick = model.system.is_quick and not (extras.forest or extras.trace)
    most = SLOW_BATCH_WORDS if extras.asked else model.system.largest_batch
    for batch in batches:
        if extras.kbest:
            yield from batch.batches(min(max(_KBEST_WORDS // extras.kbest, 1), most)) or [batch]
        else:
            yield from [batch] if is_quick or batch.word_count <= most else batch.batches(most // 2)


def predict_stream(
    model: Pipeline,
    batches: Iterable[Corpus],
    finish: Callable[[Prediction, int], Result],
    request: ParseRequest,
    sentences_before: int = 0,
    problems: list[DataError] | None = None,
) -> Iterator[Result]:
    """Yield, in order, what `finish` makes of each batch's prediction and the number of sentences before it."""
    model.check(request.extras, request.retag)
    batches = _in_working_sizes(model, request.extras, _with_warnings(model, batches))

    def work(numbered: tuple[Corpus, int]) -> Result:
        predict = partial(model.predict, extras=request.extras, retag=request.retag)
        return finish(passing(numbered[0], predict, problems), numbered[1])

    # The threads read ahead, but not past a pause: the writer of a pipe may be waiting for the answers so far.
    runs = _between_pauses(_numbered(batches, sentences_before))
    return chain.from_iterable(ordered_map(work, run, request.threads) for run in runs)


def _input(
    model: Pipeline, reader: Reader, paths: Sequence[str], request: ParseRequest, table: str | None = None
) -> tuple[Position, Iterator[Corpus]]:
    keep_freed_memory()
    has_objects = table == "jsonl"  # one for each document, so none may be cut or left out
    feed = Feed(model.tokeniser, True, not request.shard, wants_offsets=bool(table), marks_empty_documents=has_objects)
    if request.shard:
        return read_shard(reader, paths, request.shard, feed, whole_documents=has_objects)
    return Position(), with_graphs_marked(reader.stream(paths, feed))


def parse_files(model: Pipeline, reader: Reader, paths: Sequence[str], request: ParseRequest) -> Iterator[Output]:
    """Return the output for the files, or the part of it that falls to one shard."""
    extras, shard = request.extras, request.shard
    if isinstance(translator := model.system, Translator):
        if reader.problems is not None or reader.offsets or reader.nfc or reader.text_column:
            advice = "leave out --on-error, --offsets, --nfc and --text-column"
            raise ConfigError(f"a translation has one line for each line as it is; {advice}")
        model.check(extras, request.retag)
        read = partial(translator.read_input, reader, paths)
        runs = line_batches(shard_lines(read, paths, shard) if shard else read())
        return ordered_map(
            lambda lines: render_translations(translator.translate(lines, extras)), runs, request.threads
        )
    writes_conllu = not (model.makes_phrases or extras.trace)
    if reader.offsets and not writes_conllu:
        raise ConfigError("only CoNLL-U has a place for offsets; leave out --offsets, or read them in Python")
    before, batches = _input(model, reader, paths, request)
    if not writes_conllu:  # such output has no place for comments with no sentence
        batches = (batch for batch in batches if len(batch) or batch is PAUSE)
    return predict_stream(model, batches, render, request, before.sentences, reader.problems)


def table_asked_for(model: Pipeline, extras: Extras, format_name: str | None, output: str | None) -> str | None:
    """Return the format of documents that is named, or else the one that the output's ending asks for, if any."""
    has_own_form = extras.surprisal or extras.trace or isinstance(model.system, Translator)
    if format_name == "conllu" and (has_own_form or model.makes_phrases):
        raise ConfigError("this output cannot be CoNLL-U; leave out --to")
    if not (format_name or has_own_form) and (by_name := format_of_name(output)):
        format_name = by_name.name
    return format_name if format_name in OF_DOCUMENTS else None


def parse_to_table(
    model: Pipeline, reader: Reader, paths: Sequence[str], request: ParseRequest, format_name: str
) -> Iterator[Output]:
    """Return the output for the files in one of the formats of documents. Only the first shard has the header."""
    if isinstance(model.system, Translator) or model.makes_phrases:
        cause = f"{format_name} holds words with their heads, which a {model.config.system} model does not give"
        raise ConfigError(f"{cause}; name another output")
    if refused := [name for name in request.extras.asked if name not in ("confidence", "keep_heads")]:
        raise ConfigError(f"{format_name} has no place for --{refused[0]}; leave that out, or name another output")
    before, batches = _input(model, reader, paths, request, format_name)
    parsed = predict_stream(model, batches, lambda found, _: annotated(found), request, problems=reader.problems)
    return render_table(
        parsed, format_named(format_name), before if request.shard and request.shard.number > 1 else None
    )
