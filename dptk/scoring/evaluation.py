"""Read a gold file and systems' outputs, and compare them under one convention."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Protocol

import numpy as np

from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.trees import require_trees
from dptk.files.source import source_name
from dptk.forest.file import is_forest_file
from dptk.forest.statistics import DISTINCT_AMONG
from dptk.formats.conll.dialects import CONLLU
from dptk.formats.ptb import PTB
from dptk.formats.reading import Reader
from dptk.formats.record import Format, Kind, Source
from dptk.formats.writing import losses, warn_of_losses
from dptk.runtime.arrays import Longs
from dptk.runtime.console import counted, log
from dptk.runtime.errors import ConfigError, DataError
from dptk.scoring.alignment import PlacedTree, paired_trees, require_same_words, trees_out_of_step
from dptk.scoring.attachment import AttachmentComparison, scored_words
from dptk.scoring.brackets import NO_BRACKET, BracketComparison, Status
from dptk.scoring.candidates import ForestInput, best_parses
from dptk.scoring.evalb_parameters import DEFAULT_PARAMETERS, Parameters, read_parameters
from dptk.scoring.measures import Comparison
from dptk.scoring.ranked_trees import best_of_ranked
from dptk.scoring.translation import Translations
from dptk.scoring.universal import foreign_subtypes

Named = tuple[str, Iterable[Source]]
SystemInput = tuple[str, Iterable[Source] | ForestInput]


class Evaluation(Protocol):
    convention: str
    settings: Mapping[str, int | str]  # what a reader of the scores needs to know, beside the convention
    headline: Sequence[str]  # the measures that are tested for significance and broken down by sentence
    names: list[str]
    sizes: list[Mapping[str, float]]  # of each system that is a forest or a k-best list

    @property
    def comparisons(self) -> Sequence[Comparison]: ...

    def chosen_parses(self, choices: Longs, target: Format | None) -> bytes:
        """A file with each sentence as the system numbered in `choices` parsed it."""


def corpus_of(sources: Iterable[Source]) -> Corpus:
    return Corpus.join([batch for source in sources for batch in source.batches()])


class _Dependencies:
    headline: Sequence[str] = ("uas", "las")

    def __init__(self, gold_input: Named, systems: Iterable[SystemInput], convention: str, choose: bool) -> None:
        self.sizes: list[Mapping[str, float]] = []
        self.convention = convention
        self.settings: Mapping[str, int | str] = {}
        gold = corpus_of(gold_input[1])
        require_trees(gold)
        if len(gold) and convention == "ptb" and scored_words(gold, convention).all():
            log.warning(f"{gold_input[0]}: no word has a Penn Treebank punctuation tag, so every word counts")
        if convention == "ud" and (own := foreign_subtypes(gold)):
            advice = "to compare whole labels, pass --convention conll07"
            log.warning(f"{gold_input[0]}: {own[0]} is not a UD label, but only its part before ':' counts; {advice}")
        self.names: list[str] = []
        self.comparisons: list[AttachmentComparison] = []
        for name, sources in systems:
            parses = sources if isinstance(sources, ForestInput) else corpus_of(sources)
            system, sizes = best_parses(gold, scored_words(gold, convention), parses, name, choose)
            self.sizes.append(sizes)
            if choose:
                require_same_words(gold, system, name)
            self.comparisons.append(AttachmentComparison(gold, system, convention, name))
            if gold.filled(Column.DEPREL).any() != system.filled(Column.DEPREL).any():
                log.warning(f"{name}: only one of this and the gold file has labels; ignore the labelled scores")
            self.names.append(name)

    def chosen_parses(self, choices: Longs, target: Format | None) -> bytes:
        parses = Corpus.join([comparison.arcs.system for comparison in self.comparisons])
        chosen = parses.select(choices * len(choices) + np.arange(len(choices)))
        target = target or CONLLU
        warn_of_losses(losses(chosen, target), target.name)
        return target.write(chosen)


def placed_tree_lines(sources: Iterable[Source], ranks: list[int] | None = None) -> Iterator[list[PlacedTree]]:
    for source in sources:
        for line in source.tree_lines(ranks):
            yield [PlacedTree(tree, f"{source.name}:{tree.line}") for tree in line]


class _Constituents:
    convention = "evalb"
    headline: Sequence[str] = ("recall", "precision", "f1")

    def __init__(self, gold_input: Named, systems: Iterable[Named], parameters: Parameters, choose: bool) -> None:
        self.settings: Mapping[str, int | str] = {"cutoff_length": parameters.cutoff_length}
        gold = list(chain.from_iterable(placed_tree_lines(gold_input[1])))
        self.names: list[str] = []
        self.comparisons: list[BracketComparison] = []
        self.sizes: list[Mapping[str, float]] = []
        self._parses: list[list[Tree]] = []
        for name, sources in systems:
            ranks: list[int] = []
            lines = list(placed_tree_lines(sources, ranks))
            system = paired_trees(gold, best_of_ranked(gold, lines, ranks, parameters, name, choose), name)
            self._parses.append([placed.tree for placed in system])
            comparison = BracketComparison([placed.tree for placed in gold], self._parses[-1], parameters)
            errors = np.flatnonzero(comparison.statuses == Status.ERROR).tolist()
            # A word wrongly tagged as punctuation makes an error too, but is no sign of files out of step.
            strays = [k for k in errors if gold[k].tree.words() != system[k].tree.words()]
            if len(strays) > parameters.max_errors or (strays and len(strays) == len(gold)):
                raise trees_out_of_step(gold, system, strays[0], name)
            if errors:
                log.warning(
                    f"{system[errors[0]].where}: left out {counted(len(errors), 'error sentence')}, whose "
                    "words differ from the gold file's once punctuation is deleted; this is the first"
                )
            self.names.append(name)
            self.comparisons.append(comparison)
            self.sizes.append({})

    def chosen_parses(self, choices: Longs, target: Format | None) -> bytes:
        target = target or PTB
        if target.write_trees is None:
            raise ConfigError(f"the oracle's trees are ptb, not {target.name}; name the file .ptb, and convert it")
        trees = (self._parses[system][sentence] for sentence, system in enumerate(choices))
        return target.write_trees(
            tree.with_children(tree.children, "") if tree.label == NO_BRACKET else tree for tree in trees
        )


def first_kind(sources: Iterator[Source]) -> tuple[Kind | None, Iterator[Source]]:
    """Return the first file's kind and all the files again, since a pipe cannot be opened twice."""
    first = list(islice(sources, 1))
    return first[0].kind if first else None, chain(first, sources)


def evaluate_files(
    reader: Reader,
    gold_path: str,
    system_paths: Sequence[str],
    convention: str | None = None,
    parameter_file: str | None = None,
    choose: bool = False,
    derivations: int = DISTINCT_AMONG,
    tokeniser: str | None = None,
) -> Evaluation:
    """Without a convention, bracketed trees on both sides get `evalb` and anything else `ud`.

    With `choose`, a forest or a k-best list stands for its best parse of each sentence.
    """
    if parameter_file and convention not in (None, "evalb"):
        raise ConfigError(f"--param is for the convention evalb, not {convention}; drop one of them")
    if convention == "mt":
        gold_input, *outputs = [(source_name(path), reader.sources([path])) for path in (gold_path, *system_paths)]
        return Translations(gold_input, outputs, tokeniser or "none")
    if tokeniser:
        raise ConfigError("--tokeniser is for translations; add --convention mt, or drop it")
    parameters = read_parameters(parameter_file) if parameter_file else DEFAULT_PARAMETERS
    gold_kind, gold = first_kind(reader.sources([gold_path]))
    if gold_kind is Kind.TEXT:
        cause = "these are plain lines, not trees; give a treebank, or score translations with --convention mt"
        raise DataError(cause, f"{source_name(gold_path)}:1")
    if any(map(is_forest_file, system_paths)):
        if convention == "evalb" or parameter_file:
            raise ConfigError("a forest holds dependency trees; choose a convention other than evalb")
        inputs = [
            (source_name(p), ForestInput(p, derivations) if is_forest_file(p) else reader.sources([p]))
            for p in system_paths
        ]
        return _Dependencies((source_name(gold_path), gold), inputs, convention or "ud", choose)
    system_kind, first_system = first_kind(reader.sources(system_paths[:1]))
    sources = [first_system, *(reader.sources([path]) for path in system_paths[1:])]
    systems = zip(map(source_name, system_paths), sources, strict=True)
    are_bracketed = gold_kind is Kind.TREES and system_kind in (Kind.TREES, None)
    if convention == "evalb" or parameter_file or (convention is None and are_bracketed):
        return _Constituents((source_name(gold_path), gold), systems, parameters, choose)
    return _Dependencies((source_name(gold_path), gold), systems, convention or "ud", choose)
