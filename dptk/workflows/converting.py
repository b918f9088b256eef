"""`dptk convert` reads any format, changes the trees if asked, and writes any format."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, repeat
from typing import BinaryIO

import numpy as np

from dptk.corpus.columns import constant
from dptk.corpus.constituents import Tree, without_function_tags, without_traces
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.lifted_labels import deprojectivised, projectivised
from dptk.corpus.reduction import encode
from dptk.corpus.transforms import Transform
from dptk.corpus.trees import require_trees
from dptk.files.sink import open_output
from dptk.formats.conll.dialects import AS_READ
from dptk.formats.conll.enhanced import with_graphs_marked
from dptk.formats.names import HEAD_FINAL
from dptk.formats.options import Feed
from dptk.formats.ptb import PTB
from dptk.formats.reading import Reader
from dptk.formats.record import Format, Kind, Source, format_named
from dptk.formats.reduced import decoded_trees
from dptk.formats.registry import OF_DOCUMENTS
from dptk.formats.repairs import passing
from dptk.formats.words import Sentence, corpus_batches
from dptk.formats.writing import format_of_name, losses, suffix_of, warn_of_losses
from dptk.runtime.console import counted, log
from dptk.runtime.errors import ConfigError, DataError
from dptk.workflows.folds import Fold


@dataclass(frozen=True)
class Changes:
    remove_traces: bool = False
    remove_function_tags: bool = False
    projectivise: bool = False
    lift_marks: bool = True
    deprojectivise: bool = False
    transform: Transform | None = None
    undo_transform: Transform | None = None
    max_length: int | None = None
    encode_phrases: bool = False
    decode_phrases: bool = False
    clear: Sequence[str] = ()  # names of columns
    fold: Fold | None = None

    @property
    def transforms_trees(self) -> bool:
        return bool(self.transform or self.undo_transform)

    def clean(self, tree: Tree, source_name: str) -> Tree:
        if undone := self.undo_transform:
            given, tree = tree, undone.undo(tree)
            if undone.apply(tree) != given:
                cause = f"the transforms {undone} did not make this tree; name those that did, in the same order"
                raise DataError(cause, f"{source_name}:{given.line}")
        tree = without_traces(tree) if self.remove_traces else tree
        tree = without_function_tags(tree) if self.remove_function_tags else tree
        return self.transform.apply(tree) if self.transform else tree


def _whole_trees(source: Source, advice: str) -> Iterator[Corpus]:
    def checked(batch: Corpus) -> Corpus:
        require_trees(batch, advice)
        return batch

    return (passing(batch, checked, source.options.problems) for batch in source.batches())


def _decoded(source: Source) -> Iterator[Tree]:
    for batch in _whole_trees(source, "--decode-phrases needs a whole dependency tree"):
        yield from decoded_trees(batch, batch.heads, batch.categories(Column.DEPREL))


@dataclass
class Converter:
    """A converter writes sources in one format, and counts what it changes and what is lost."""

    changes: Changes = field(default_factory=Changes)
    is_kept: Iterator[bool] = field(default_factory=lambda: repeat(True))  # for each sentence of the input in turn
    sentences: int = 0
    moved_arcs: int = 0
    too_long: int = 0
    lost: dict[str, None] = field(default_factory=dict)  # an ordered set

    def convert(self, sources: Iterable[Source], target: Format, stream: BinaryIO) -> None:
        if target.write_trees is None:
            self._write_batches(sources, target, stream)
            return
        for source in sources:
            if source.kind is Kind.TREES or self.changes.transforms_trees or self.changes.decode_phrases:
                stream.writelines(target.write_trees([tree]) for tree in self._trees(source))
            else:
                self._write_batches([source], target, stream)

    def head_finalise(self, sources: Iterable[Source], keep_articles: bool, stream: BinaryIO) -> None:
        """Write a head-final line for each tree, or a blank line if it has no words."""
        from dptk.reorder.itg.finalisation import HeadFinaliser
        from dptk.reorder.itg.trees import head_final_line

        for source in sources:
            finalise = HeadFinaliser(source.options.rules, keep_articles)
            for tree in self._trees(source):
                stream.write((" ".join(head_final_line(finalise(tree))) + "\n").encode())

    def report(self, target_name: str) -> None:
        warn_of_losses(self.lost, target_name)
        moved = f", moving {counted(self.moved_arcs, 'arc')}" if self.moved_arcs else ""
        left_out = f", leaving out {self.too_long:,} longer than {self.changes.max_length}" if self.too_long else ""
        log.info(f"converted {counted(self.sentences, 'sentence')} to {target_name}{moved}{left_out}")

    def _trees(self, source: Source) -> Iterator[Tree]:
        for tree in _decoded(source) if self.changes.decode_phrases else source.trees():
            if self.changes.fold and (not tree.words() or not next(self.is_kept)):
                continue
            if self.changes.max_length and len(tree.words()) > self.changes.max_length:
                self.too_long += 1
            else:
                self.sentences += 1
                yield self.changes.clean(tree, source.name)

    def _batches(self, sources: Iterable[Source]) -> Iterator[Corpus]:
        for source in sources:
            if self.changes.encode_phrases:
                yield from map(self._short_enough, self._encoded(source))
                continue
            if source.kind is Kind.TREES:
                self.lost["phrase structure"] = None
            moves_arcs = self.changes.projectivise or self.changes.deprojectivise
            batches = _whole_trees(source, "arcs can be moved only in a whole tree") if moves_arcs else source.batches()
            yield from map(self._short_enough, batches)

    def _encoded(self, source: Source) -> Iterator[Corpus]:
        def sentences() -> Iterator[Sentence]:
            for given in source.trees():
                tree = self.changes.clean(given, source.name)
                if (spoken := without_traces(tree)) != tree:
                    self.lost["traces"] = None
                if spoken.words():
                    yield Sentence(encode(spoken, source.options.rules))

        return corpus_batches(sentences(), source.name)

    def _short_enough(self, batch: Corpus) -> Corpus:
        if self.changes.fold:
            batch = batch.select(np.flatnonzero(list(islice(self.is_kept, len(batch)))))
        if not self.changes.max_length or batch.longest <= self.changes.max_length:
            return batch
        kept = np.flatnonzero(batch.lengths <= self.changes.max_length)
        self.too_long += len(batch) - len(kept)
        return batch.select(kept)

    def _write_batches(self, sources: Iterable[Source], target: Format, stream: BinaryIO) -> None:
        batches = self._batches(sources)
        if self.changes.projectivise or self.changes.deprojectivise:
            batches = self._with_moved_arcs(batches)
        if cleared := [Column[name] for name in self.changes.clear]:
            batches = (batch.with_columns(dict.fromkeys(cleared, constant(batch))) for batch in batches)
        batches = self._counting(batches, target)
        stream.writelines(target.write_all(batches) if target.write_all else map(target.write, batches))

    def _counting(self, batches: Iterator[Corpus], target: Format) -> Iterator[Corpus]:
        for batch in batches:
            self.lost |= dict.fromkeys(losses(batch, target))
            self.sentences += len(batch)
            yield batch

    def _with_moved_arcs(self, batches: Iterator[Corpus]) -> Iterator[Corpus]:
        for batch in with_graphs_marked(batches):
            if self.changes.projectivise:
                heads, labels = projectivised(batch, self.changes.lift_marks)
            else:
                heads, labels = deprojectivised(batch)
            self.moved_arcs += int(np.count_nonzero(heads != batch.heads))
            if self.moved_arcs and self.changes.projectivise and not self.changes.lift_marks:
                self.lost["non-projective arcs"] = None
            if batch.filled(Column.DEPS).any():
                self.lost["DEPS"] = None
            yield batch.with_trees(heads, labels)


def _target_of(name: str | None, output: str | None, changes: Changes) -> Format:
    cleans_trees = changes.remove_traces or changes.remove_function_tags or changes.transforms_trees
    cleans_trees = (cleans_trees or changes.decode_phrases) and not changes.encode_phrases
    return format_named(name) if name else format_of_name(output) or (PTB if cleans_trees else AS_READ)


def convert_files(
    reader: Reader,
    paths: Sequence[str],
    output: str | None,
    target_name: str | None,
    changes: Changes,
    keep_articles: bool,
) -> None:
    """Write the files in the format named, or else in the one that the output's name or the changes imply."""
    is_head_final = target_name == HEAD_FINAL or (not target_name and suffix_of(output) == f".{HEAD_FINAL}")
    target = None if is_head_final else _target_of(target_name, output, changes)
    name, converter = target.name if target else HEAD_FINAL, Converter(changes)
    if changes.projectivise and changes.deprojectivise:
        raise ConfigError("--projectivise and --deprojectivise undo each other; give one")
    if is_head_final and (changes.projectivise or changes.deprojectivise):
        raise ConfigError("hfe is made from bracketed trees, which have no arcs to move; give another --to")
    if changes.encode_phrases and (changes.decode_phrases or not (target and Column.DEPREL in target.columns)):
        raise ConfigError("--encode-phrases writes dependencies; leave out --decode-phrases, and give --to conllu")
    if changes.decode_phrases and not (target and target.kind is Kind.TREES):
        raise ConfigError("--decode-phrases writes phrase trees; give --to ptb")
    if changes.clear and not (target and target.kind is Kind.DEPENDENCIES):
        raise ConfigError(f"{name} has no columns to clear; give --to conllu")
    if keep_articles and not is_head_final:
        raise ConfigError("only head-finalising removes articles; give --to hfe, or leave out --keep-articles")
    if changes.transforms_trees and not (target and target.kind is Kind.TREES):
        raise ConfigError(f"{name} cannot hold transformed trees; give --to ptb")
    if changes.fold:
        reader = reader.holding(paths)
        converter.is_kept = iter(changes.fold.marks(reader, paths))
    sources = reader.sources(paths, Feed(wants_offsets=name in OF_DOCUMENTS, marks_empty_documents=name == "jsonl"))
    with open_output(output) as stream:
        if target:
            converter.convert(sources, target, stream)
        else:
            converter.head_finalise(sources, keep_articles, stream)
    converter.report(name)
