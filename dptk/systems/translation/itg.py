"""The system `itg-reorder` is the shift-reduce word reorderer of Hayashi, Sudoh, Tsukada, Suzuki and Nagata (2013)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from dptk.config.schema import Section, SystemConfig
from dptk.features.weights import Tensors, pack, unpack
from dptk.files.source import report
from dptk.formats.conll.reader import MESSAGES
from dptk.formats.conll.scanner import MAX_WORDS, Fault
from dptk.formats.reading import Reader
from dptk.formats.record import Kind, Source
from dptk.formats.translation.lines import Line, line_batches, lines_of
from dptk.learning.loop import Evaluation, run_epochs
from dptk.reorder.itg.finalisation import HeadFinaliser
from dptk.reorder.itg.grammar import Grammar, Rules, induce_rules
from dptk.reorder.itg.parser import Batch, ItgLearner, ItgParser
from dptk.reorder.itg.stored_rules import StoredHeadRules
from dptk.reorder.itg.trees import FinalTree, english, head_final_line
from dptk.runtime.arrays import Floats, byte_array
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError
from dptk.scoring.translation import corpus_bleu, require_sacrebleu
from dptk.systems.predictions import Extras, Translation, Translations
from dptk.systems.protocol import TrainingJob, Translator
from dptk.systems.translation.itg_config import ItgConfig
from dptk.systems.usable_trees import usable_trees


class Facts(Section):
    sentences: int
    words: int
    rules: int
    symbols: int
    epoch: int = 0
    dev: dict[str, float] = {}  # noqa: RUF012


class _Example(NamedTuple):
    words: list[str]
    tree: FinalTree
    where: str

    @property
    def line(self) -> Line:
        """Return the line as it would be read from the output of `convert`, where a no-break space splits a word."""
        return Line(" ".join(head_final_line(self.tree)).split(), self.where)


def _examples(sources: Iterable[Source], finalise: HeadFinaliser) -> Iterator[_Example]:
    for source in sources:
        for tree in source.trees():
            example = _Example(tree.words(), finalise(tree), f"{source.name}:{tree.line}")
            if max(len(example.line.tokens), len(example.tree) // 2 + 1) > MAX_WORDS:
                report(DataError(MESSAGES[Fault.TOO_LONG], example.where), source.options.problems)
            else:
                yield example


def _treebank(paths: Sequence[str], reader: Reader, finalise: HeadFinaliser, skip_invalid: bool) -> list[_Example]:
    """Read the trees that have words."""

    def read(reader: Reader) -> Iterable[_Example]:
        return (example for example in _examples(reader.sources(paths), finalise) if example.tree)

    return usable_trees(read, paths, reader, skip_invalid)


class ItgModel(Translator):
    config_class: ClassVar[type[SystemConfig]] = ItgConfig
    parse_time_keys: ClassVar[tuple[str, ...]] = ("search", "restore")
    trains_on = Kind.TREES

    def __init__(self, config: ItgConfig, facts: Facts, finalise: HeadFinaliser, rules: Rules) -> None:
        self.config, self.facts, self.finalise = config, facts, finalise
        self.parser = ItgParser(Grammar(rules, finalise.rules.punctuation), config.features, config.search)
        self.weights: Floats = np.zeros(0, np.float32)

    @classmethod
    def train(cls, config: ItgConfig, job: TrainingJob) -> "ItgModel":
        finalise = HeadFinaliser(job.reader.rules, config.hfe.keep_articles)
        dev = _treebank(job.dev, job.reader, finalise, False) if job.dev else []
        if dev:
            require_sacrebleu()
        examples = _treebank(job.train, job.reader, finalise, config.trees.invalid == "skip")
        trees, words = [example.tree for example in examples], sum(len(example.words) for example in examples)
        rules = induce_rules(trees, config.grammar)
        log.info(f"training on {counted(len(trees), 'sentence')}, {counted(words, 'word')}")
        facts = Facts(sentences=len(trees), words=words, rules=len(rules.binary), symbols=len(rules.symbols))
        model = cls(config, facts, finalise, rules)
        learner, evaluate = ItgLearner(model.parser, trees, config.train, config.seed), model._evaluation(dev)
        best = run_epochs([learner], learner.lengths, evaluate, epochs=config.train.epochs, seed=config.seed, threads=1)
        model.weights = best.weights[0]
        model.facts = facts.model_copy(update={"epoch": best.epoch, "dev": dict(best.dev_scores)})
        return model

    def _evaluation(self, dev: Sequence[_Example]) -> Evaluation | None:
        batches = list(line_batches(example.line for example in dev))

        def evaluate(weights: Sequence[Floats]) -> dict[str, float]:
            found = [english(tree) for lines in batches for tree in self._trees(lines, weights[0])]
            return {"bleu": corpus_bleu(found, [example.words for example in dev])}

        return evaluate if dev else None

    def _trees(self, lines: Sequence[Line], weights: Floats) -> list[FinalTree]:
        worded = [line.tokens for line in lines if line.tokens]
        trees = iter(self.parser.trees(Batch.of(worded), weights) if worded else ())
        return [next(trees) if line.tokens else [] for line in lines]

    def read_input(self, reader: Reader, paths: Sequence[str]) -> Iterator[Line]:
        """Read head-final lines, or trees to make them of."""
        for source in reader.sources(paths):
            if source.kind is Kind.TREES:
                yield from (example.line for example in _examples([source], self.finalise))
            else:
                yield from lines_of(source)

    def translate(self, lines: Sequence[Line], extras: Extras) -> Translations:
        restore, trees = self.config.restore, self._trees(lines, self.weights)
        return Translations(lines, [[Translation(english(tree, restore.order, restore.articles))] for tree in trees])

    def save(self) -> tuple[dict[str, Any], Tensors]:
        parts = {"grammar": self.parser.grammar.rules, "head_rules": StoredHeadRules.of(self.finalise.rules)}
        texts = {name: byte_array(part.model_dump_json().encode()) for name, part in parts.items()}
        return self.facts.model_dump(), {**texts, **pack("weights", self.weights)}

    @classmethod
    def load(cls, config: ItgConfig, facts: Mapping[str, Any], tensors: Tensors) -> "ItgModel":
        head_rules = StoredHeadRules.model_validate_json(tensors["head_rules"].tobytes()).rules()
        rules = Rules.model_validate_json(tensors["grammar"].tobytes())
        model = cls(config, Facts.model_validate(facts), HeadFinaliser(head_rules, config.hfe.keep_articles), rules)
        model.weights = unpack("weights", tensors, len(rules.symbols))
        return model
