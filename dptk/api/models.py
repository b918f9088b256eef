"""This module trains, loads, runs and scores models from Python."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from dptk.api.inputs import Data, Sentences, as_paths, as_settings, as_treebank, read_string
from dptk.api.treebank import FilePath, Treebank
from dptk.cli.options import without_options
from dptk.config.settings import Settings
from dptk.corpus.corpus import Corpus
from dptk.formats.conll.enhanced import with_graphs_marked
from dptk.formats.lexicon import read_lexicon
from dptk.formats.names import DEFAULT_HEAD_RULES
from dptk.formats.reading import Reader
from dptk.formats.translation.lines import Line, line_batches
from dptk.runtime.errors import ConfigError
from dptk.runtime.threads import available_cpus, ordered_map
from dptk.scoring.evaluation import evaluate_files
from dptk.scoring.names import CONVENTIONS
from dptk.scoring.report import Report
from dptk.systems.model_file import ModelFile, save_model
from dptk.systems.pipeline import Pipeline
from dptk.systems.predictions import Extras, Phrases
from dptk.systems.protocol import TrainingJob, Translator
from dptk.systems.registry import system_config
from dptk.tagging.user_lexicon import UserLexicon
from dptk.workflows.materials import Materials, gathered
from dptk.workflows.outputs import annotated
from dptk.workflows.parsing import predict_stream
from dptk.workflows.teaching import Teaching
from dptk.workflows.training import Destination, train_to_file


class Model:
    """This is a trained model of any system. Get one from `train` or `load`."""

    def __init__(self, trained: Pipeline, data: Mapping[str, str] | None = None) -> None:
        self._model, self._data = trained, data
        self._reader = trained.equip(Reader(offsets=True))

    @property
    def config(self) -> dict[str, Any]:
        return self._model.config.model_dump(mode="json")

    def parse(
        self, sentences: str | Sentences, *, retag: bool = False, keep_heads: bool = False, threads: int | None = None
    ) -> Treebank:
        """Parse a string of running text, a treebank, or a list of sentences.

        A sentence in a list is a `conllu.TokenList`, an `nltk.Tree`, a list of words, or a list of (word, tag) pairs.
        With `keep_heads`, the heads and labels that the sentences have are kept, and only the others are predicted.
        """
        if isinstance(sentences, str):
            batches = read_string(self._reader, sentences)
        else:
            batches = with_graphs_marked(as_treebank(sentences)._batches())
        threads = threads or available_cpus()
        found: list[Any] = list(
            predict_stream(self._model, batches, lambda p, _: p, threads, Extras(keep_heads=keep_heads), retag)
        )
        if any(isinstance(part, Phrases) for part in found):
            tokenised = Corpus.join([part.corpus for part in found]) if isinstance(sentences, str) else None
            return Treebank._of_trees((trees[0][0] for part in found for trees in part.lists), tokenised)
        return Treebank._of_corpus(Corpus.join(list(map(annotated, found))))

    def translate(self, lines: Iterable[str], *, threads: int | None = None) -> list[str]:
        """Return a line of tokens for each line of tokens. This is for `hiero` and `itg-reorder`."""
        if not isinstance(translator := self._model.system, Translator):
            raise ConfigError(f"a {self._model.config.system} model does not translate; call parse")
        if isinstance(lines, str):
            raise ConfigError("translate takes a list of lines; put the string in a list")
        batches = line_batches(Line(line.split(), f"line {k}") for k, line in enumerate(lines, 1))
        found = ordered_map(lambda batch: translator.translate(batch, Extras()), batches, threads or available_cpus())
        return [" ".join(ranked[0].words) for batch in found for ranked in batch.lists]

    def save(self, path: FilePath) -> None:
        save_model(self._model, os.fspath(path), self._data)


def train(
    config: FilePath | None = None,
    train: Data | Iterable[Data] | None = None,
    dev: Data | Iterable[Data] | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    output: FilePath | None = None,
    resume: bool = False,
    force: bool = False,
    init: FilePath | None = None,
    teacher: FilePath | None = None,
    unlabelled: Data | Iterable[Data] | None = None,
    lexicon: FilePath | None = None,
) -> Model:
    """Train a model from a preset or a YAML file, which `settings` such as `{"search.beam": 16}` override.

    The config's `data`, `encoding`, `threads` and `head_rules` apply unless an argument replaces them.
    With `output`, the model is written there and has a checkpoint. The later arguments are as for the command:
    `init` is a model file to train further, in place of `config`.
    """
    if resume and output is None:
        raise ConfigError("resume needs the model's path, beside which the checkpoint lies; give output")
    if (config is None) == (init is None):
        raise ConfigError("give either a config or init, the model to train further")
    if (teacher is None) != (unlabelled is None):
        raise ConfigError("teacher and unlabelled go together; give both or neither")
    start = None if init is None else ModelFile.read(os.fspath(init))
    given = (Settings() if config is None else Settings.load(os.fspath(config))) | as_settings(settings)
    own, options = without_options(given) | given.keeping([("seed",)]), dict(given.leaves())
    resolved = start.further_config(Settings(), own) if start else system_config(own)
    reader = Reader(
        encoding or options.get(("encoding",)),
        options.get(("train", "from")),
        head_rules=options.get(("head_rules",)) or DEFAULT_HEAD_RULES,
    )
    reader, train_paths = as_paths(reader, "train", options.get(("data", "train")) if train is None else train, "train")
    reader, dev_paths = as_paths(reader, "dev", options.get(("data", "dev")) if dev is None else dev, "dev")
    reader, texts = as_paths(reader, "unlabelled", unlabelled)
    teaching = None if teacher is None else Teaching(os.fspath(teacher), texts)
    materials = Materials(start, teaching, None if lexicon is None else os.fspath(lexicon))
    if not train_paths:
        raise ConfigError("no training data; give a path or a Treebank as `train`")
    job = TrainingJob(train_paths, dev_paths, reader, threads or options.get(("threads",)) or available_cpus())
    if output is None:
        with gathered(resolved, job, materials) as (job, data):
            return Model(Pipeline.train(resolved, job), data)
    to = Destination(os.fspath(output), resume, force, settings=Settings() if start else own)
    if to.is_stream:
        raise ConfigError("not a file; leave out output, and call the model's save", to.path)
    train_to_file(resolved, job, to, materials)
    return load(output)


def load(path: FilePath, *, settings: Mapping[str, Any] | None = None, lexicon: FilePath | None = None) -> Model:
    """Open a model file. `settings` may change the keys that training does not fix."""
    file = ModelFile.read(os.fspath(path))
    model = file.load(overrides=as_settings(settings))
    if lexicon is not None:
        model = replace(model, lexicon=UserLexicon(read_lexicon(os.fspath(lexicon))))
    return Model(model, file.header.get("data"))


def evaluate(gold: Data, system: Data, convention: str | None = None, *, encoding: str | None = None) -> dict[str, Any]:
    """Return the scores that `dptk eval --json` prints."""
    if convention not in (None, *CONVENTIONS):
        raise ConfigError(f"unknown convention '{convention}'; choose from {', '.join(CONVENTIONS)}")
    reader, (gold_path, *others) = as_paths(Reader(encoding), "gold", gold)
    reader, (system_path, *more) = as_paths(reader, "system", system)
    if others or more:
        raise ConfigError("evaluate compares one treebank with one other; join the parts with dptk.read")
    report = Report(evaluate_files(reader, gold_path, [system_path], convention))
    return json.loads(report.as_json(report.results))
