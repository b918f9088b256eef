"""This module is the one place where predictions become text."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple, cast

import numpy as np

from dptk.corpus.columns import by_sentence, satisfying
from dptk.corpus.corpus import KEEP, Categories, Column, Corpus
from dptk.files.scanning import contains
from dptk.files.sink import open_output
from dptk.forest.file import FOREST_END, ForestBatch, forest_frame, forest_header
from dptk.formats.conll.ranked import write_ranked
from dptk.formats.documents.marks import Position
from dptk.formats.ptb import format_ranked_tree, format_tree
from dptk.formats.record import Format
from dptk.formats.tables.layout import STANDARD
from dptk.formats.tables.plus import header, in_layout, layout_for
from dptk.formats.translation.lines import SEPARATOR, Line
from dptk.formats.writing import encode_lines
from dptk.runtime.arrays import Doubles
from dptk.runtime.console import counted, log, progress
from dptk.systems.pipeline import Pipeline
from dptk.systems.predictions import (
    Dependencies,
    Derivations,
    Fallback,
    Phrases,
    Prediction,
    Surprisals,
    Translation,
    Translations,
    Words,
)

CONFIDENCE = "Confidence="
_THOUSANDTHS = [f"{k / 1000:.3f}" for k in range(1001)]


class Output(NamedTuple):
    """An output is the text for one batch, with what the closing messages need."""

    text: bytes | memoryview
    sentences: int
    words: int
    forest: bytes = b""  # a frame of a forest file
    fallbacks: Sequence[Fallback] = ()
    layout: Sequence[str] = STANDARD  # the columns of the text, if it is CoNLL-U Plus


def _confidence_pieces(corpus: Corpus, probabilities: Doubles) -> list[tuple[Column, Categories]]:
    """Return the pieces of MISC: what it holds, less any earlier confidence, and then the new one."""
    is_used = corpus.filled(Column.MISC)
    kept = Categories([""], np.where(is_used, KEEP, 0))
    if contains(corpus.text.data, CONFIDENCE.encode()):
        names, ids = corpus.categories(Column.MISC)
        items = (
            [item for item in name.split("|") if item != "_" and not item.startswith(CONFIDENCE)] for name in names
        )
        kept = Categories(list(map("|".join, items)), ids)
        is_used = satisfying(kept, bool)
    start, values = Categories([CONFIDENCE, f"|{CONFIDENCE}"], is_used.astype(np.int32)), np.rint(1000 * probabilities)
    return [(Column.MISC, piece) for piece in (kept, start, Categories(_THOUSANDTHS, values.astype(np.int32)))]


def annotated(prediction: Prediction) -> Corpus:
    """Return the sentences with the prediction in their columns."""
    if not isinstance(prediction, Dependencies):
        return prediction.corpus
    confidences = prediction.confidences
    return prediction.with_trees([] if confidences is None else _confidence_pieces(prediction.corpus, confidences))


def _write_dependencies(parses: Dependencies) -> Output:
    parsed, frame = annotated(parses), b""
    if parses.forests:
        forests, best = parses.forests
        frame = forest_frame(ForestBatch(annotated(best), forests))
    names = layout_for(
        parsed, [Column.ID, Column.HEAD, Column.DEPREL, *[Column.MISC] * (parses.confidences is not None)]
    )
    text = parsed.text.data if parses.ranks is None else write_ranked(parsed, *parses.ranks)
    lengths = parsed.lengths if parses.ranks is None else parsed.lengths[parses.ranks.ranks == 1]
    return Output(in_layout(text, names), len(lengths), int(lengths.sum()), frame, layout=names)


def _write_words(corpus: Corpus) -> Output:
    tags = [column for column in (Column.UPOS, Column.XPOS) if corpus.layout and corpus.filled(column).any()]
    names = layout_for(corpus, [] if {column.name for column in tags} & {*corpus.layout} else tags[:1])
    return Output(in_layout(corpus.text.data, names), len(corpus), corpus.word_count, layout=names)


def _forms(corpus: Corpus) -> list[Sequence[str]]:
    return by_sentence(corpus, corpus.categories(Column.FORM))


def _write_phrases(phrases: Phrases) -> bytes:
    return encode_lines(
        format_ranked_tree(tree, rank, score) if phrases.is_ranked else format_tree(tree)
        for trees in phrases.lists
        for rank, (tree, score) in enumerate(trees, 1)
    )


def _write_derivations(found: Derivations) -> bytes:
    from dptk.transition.trace import trace_table

    return "".join(map(trace_table, found.derivations, _forms(found.corpus))).encode()


def _write_surprisals(found: Surprisals, sentences_before: int) -> bytes:
    from dptk.pcfg.surprisal import COLUMNS, sentence_rows, write_rows

    rows: list[Sequence[object]] = [] if sentences_before else [COLUMNS]
    for k, columns in enumerate(zip(_forms(found.corpus), found.terminals, found.probabilities, strict=True), 1):
        rows += sentence_rows(sentences_before + k, *columns)
    return write_rows(rows)


def render(prediction: Prediction, sentences_before: int = 0) -> Output:
    """Return the output for one batch, which follows `sentences_before` other sentences of the input."""
    size = len(prediction.corpus), prediction.corpus.word_count
    match prediction:
        case Dependencies():
            return _write_dependencies(prediction)
        case Words():
            return _write_words(prediction.corpus)
        case Phrases():
            return Output(_write_phrases(prediction), *size, fallbacks=prediction.fallbacks)
        case Derivations():
            return Output(_write_derivations(prediction), *size)
        case Surprisals():
            return Output(_write_surprisals(prediction, sentences_before), *size, fallbacks=prediction.fallbacks)


def render_table(parsed: Iterable[Corpus], table: Format, start: Position | None) -> Iterator[Output]:
    sizes: list[tuple[int, int]] = []

    def counting() -> Iterator[Corpus]:
        for batch in parsed:
            sizes.append((len(batch), batch.word_count))
            yield batch

    for text in cast(Callable, table.write_all)(counting(), start):
        yield Output(text, *(sizes.pop() if sizes else (0, 0)))


def _ranked_translation(line: Line, found: Translation) -> str:
    """Return a line of Moses's n-best format, with the reordered source after it."""
    features = " ".join(f"{name}= {value:.4f}" for name, value in found.features.items())
    number = str(int(line.where.rpartition(":")[2]) - 1)
    fields = number, " ".join(found.words), features, f"{found.score:.4f}", " ".join(found.source)
    return f" {SEPARATOR} ".join(fields)


def render_translations(translations: Translations) -> Output:
    lines, lists, is_ranked = translations
    text = encode_lines(
        _ranked_translation(line, found) if is_ranked else " ".join(found.words)
        for line, ranked in zip(lines, lists, strict=True)
        for found in ranked
    )
    return Output(text, len(lines), sum(len(line.tokens) for line in lines))


def write_outputs(model: Pipeline, outputs: Iterable[Output], path: str | None, forest_path: str | None = None) -> None:
    started = time.perf_counter()
    sentences = 0
    words = 0
    fallbacks: Counter[str] = Counter()
    layout: Sequence[str] = STANDARD
    first_places: dict[str, str] = {}
    with ExitStack() as files, progress("parsing", "words") as advance:
        stream = files.enter_context(open_output(path))
        forests = files.enter_context(open_output(forest_path)) if forest_path else None
        if forests:
            forests.write(forest_header(model.config.system, model.system.forest_maker))
        for output in outputs:
            if not (forest_path == "-" and path in (None, "-")):
                if output.sentences and output.layout != layout:
                    stream.write(header(layout := output.layout))
                stream.write(output.text)
                if path in (None, "-"):
                    stream.flush()  # another program may be waiting for this answer
            if forests:
                forests.write(output.forest)
            sentences, words = sentences + output.sentences, words + output.words
            for where, cause in output.fallbacks:
                fallbacks[cause] += 1
                first_places.setdefault(cause, where)
            advance(output.words)
        if forests:
            forests.write(FOREST_END)
    seconds = time.perf_counter() - started
    for cause, count in fallbacks.items():
        log.warning(f"{first_places[cause]}: fell back on {counted(count, 'sentence')} {cause}; this is the first")
    log.info(f"parsed {counted(sentences, 'sentence')}, {counted(words, 'word')} in {seconds:.1f} s")
