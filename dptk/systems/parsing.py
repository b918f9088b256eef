"""Parse a stream of sentences with any model."""

from collections.abc import Iterable, Iterator, Sequence

from dptk.corpus.corpus import Column, Corpus
from dptk.formats.enhanced import look_for_empty_nodes, with_tree_as_graph
from dptk.runtime.console import log
from dptk.runtime.threads import ordered_map
from dptk.systems.protocol import Model

_CHANCE = 1e-3  # a column counts as missing if so many empty fields were less likely than this in training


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


def _warning_of_empty_columns(model: Model, batches: Iterable[Corpus]) -> Iterator[Corpus]:
    unreported = dict(model.needed_columns)
    for batch in batches:
        empty = [
            column
            for column, share in unreported.items()
            if column != Column.FORM
            and (1 - share) ** batch.word_count < _CHANCE
            and not batch.filled(column).any()
        ]
        if empty:
            log.warning(f"{batch.location(0)}: {_describe_lack(batch, empty)}")
            unreported = {column: share for column, share in unreported.items() if column not in empty}
        yield batch


def parse_stream(model: Model, batches: Iterator[Corpus], threads: int) -> Iterator[Corpus]:
    """The parsed batches, in order."""
    needs_graph, batches = look_for_empty_nodes(batches)

    def parse(batch: Corpus) -> Corpus:
        parsed = model.parse(batch)
        return with_tree_as_graph(parsed) if needs_graph else parsed

    return ordered_map(parse, _warning_of_empty_columns(model, batches), threads)
