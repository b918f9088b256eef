"""This module trains, loads, runs and scores models from Python."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from dptk.api.inputs import Data, Sentences, as_paths, as_settings, as_treebank, read_string
from dptk.api.results import TEXTS, Texts, pieces_by_text, treebank_of, whole_piece
from dptk.api.treebank import FilePath, Treebank
from dptk.config.options import is_option
from dptk.config.settings import Settings, dotted
from dptk.formats.conll.enhanced import with_graphs_marked
from dptk.formats.names import DEFAULT_HEAD_RULES
from dptk.formats.options import Feed
from dptk.formats.prose.format import PROSE, warn_without_tokeniser
from dptk.formats.prose.reader import BATCH_CHARACTERS
from dptk.formats.reading import Reader
from dptk.formats.record import Source
from dptk.formats.translation.lines import Line, line_batches
from dptk.runtime.atomic import is_special
from dptk.runtime.errors import ConfigError
from dptk.runtime.threads import available_cpus, ordered_map
from dptk.scoring.evaluation import evaluate_files
from dptk.scoring.names import CONVENTIONS
from dptk.scoring.report import Report
from dptk.systems.model_file import ModelFile, model_content, save_model
from dptk.systems.pipeline import Pipeline
from dptk.systems.predictions import Extras
from dptk.systems.protocol import Translator
from dptk.workflows.parsing import ParseRequest, predict_stream, with_lexicon
from dptk.workflows.training import Training, TrainRequest

_LONGEST_LIST = 10_000


class Model:
    """This is a trained model of any system. Get one from `train` or `load`."""

    def __init__(self, trained: Pipeline, data: Mapping[str, str] | None = None) -> None:
        self._model, self._data = trained, data
        self._reader = Reader(offsets=True)

    def __reduce__(self) -> tuple[Any, ...]:
        """Let pickle send the model to another process, as the content of its file."""
        return _model_of, model_content(self._model, self._data)

    @property
    def config(self) -> dict[str, Any]:
        return self._model.config.model_dump(mode="json")

    def parse(
        self,
        sentences: str | Sentences,
        *,
        retag: bool = False,
        keep_heads: bool = False,
        confidence: bool = False,
        enhance: bool = False,
        kbest: int | None = None,
        until: str | None = None,
        threads: int | None = None,
    ) -> Treebank:
        """Parse a string of running text, a treebank, or a list of sentences. The options are those of the command.

        A sentence in a list is a `conllu.TokenList`, an `nltk.Tree`, a list of words, or a list of (word, tag) pairs.
        """
        model = self._model.stopping_after(until)
        if isinstance(sentences, str):
            batches = read_string(self._reader, sentences, Feed(model.tokeniser))
            threads = 1 if len(sentences) < BATCH_CHARACTERS and model.system.is_quick else threads
        else:
            batches = with_graphs_marked(as_treebank(sentences)._batches())
        request = _request(Extras(kbest, confidence, keep_heads=keep_heads, enhance=enhance), retag, threads)
        return treebank_of(list(predict_stream(model, batches, whole_piece, request)), model.makes_phrases)

    def pipe(
        self,
        texts: Iterable[str] | Iterable[tuple[Any, str]],
        *,
        confidence: bool = False,
        enhance: bool = False,
        kbest: int | None = None,
        until: str | None = None,
        threads: int | None = None,
    ) -> Iterator[Treebank]:
        """Yield, in order, what `parse` returns for each text. For an (id, text) pair, the result has that `id`.

        The texts are read as they are needed, and parsed in batches, which is much faster than a loop over `parse`.
        """
        if isinstance(texts, str | bytes | Mapping) or hasattr(texts, "columns"):
            raise ConfigError(f"pipe takes texts or (id, text) pairs, not one {type(texts).__name__}; give a list")
        model, given = self._model.stopping_after(until), Texts(texts)
        source = Source(TEXTS, PROSE, iter(()), self._reader, Feed(model.tokeniser))
        warn_without_tokeniser(source)
        request = _request(Extras(kbest, confidence, enhance=enhance), False, threads)
        return given.results(predict_stream(model, given.batches(source), pieces_by_text, request), model.makes_phrases)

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


def _request(extras: Extras, retag: bool, threads: int | None) -> ParseRequest:
    if extras.kbest is not None and not 1 <= extras.kbest <= _LONGEST_LIST:
        raise ConfigError(f"kbest is {extras.kbest}; give a number from 1 to {_LONGEST_LIST:,}")
    return ParseRequest(extras, retag, threads or available_cpus())


def _model_of(header: dict[str, Any], tensors: Any) -> Model:
    return Model(ModelFile.of("<pickle>", header, tensors).load(), header.get("data"))


def _path(path: FilePath | None) -> str | None:
    return None if path is None else os.fspath(path)


def _paths(paths: FilePath | Iterable[FilePath] | None) -> list[str]:
    return [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths or ())]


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
    taught: FilePath | Iterable[FilePath] | None = None,
    lexicon: FilePath | None = None,
) -> Model:
    """Train a model from a preset or a YAML file, which `settings` such as `{"search.beam": 16}` override.

    With `output`, the model is written there and has a checkpoint. The later arguments are as for the command:
    `init` is a model file to train further, in place of `config`. The config and `settings` may give the command's
    other options too, such as `train.from`, and an argument replaces its key.
    """
    if resume and output is None:
        raise ConfigError("resume needs the model's path, beside which the checkpoint lies; give output")
    if (config is None) == (init is None):
        raise ConfigError("give either a config or init, the model to train further")
    if output is not None and is_special(Path(output)):
        raise ConfigError("not a file; leave out output, and call the model's save", os.fspath(output))
    given = (Settings() if config is None else Settings.load(os.fspath(config))) | as_settings(settings)
    option = {dotted(key): value for key, value in given.leaves()}.get
    reader = Reader(
        encoding or option("encoding"),
        "table" if option("train.columns") else option("train.from"),
        option("train.columns"),
        option("head_rules") or DEFAULT_HEAD_RULES,
    )
    reader, train_paths = as_paths(reader, "train", option("data.train") if train is None else train, "train")
    reader, dev_paths = as_paths(reader, "dev", option("data.dev") if dev is None else dev, "dev")
    reader, texts = as_paths(reader, "unlabelled", option("train.unlabelled") if unlabelled is None else unlabelled)
    if not train_paths:
        raise ConfigError("no training data; give a path or a Treebank as `train`")
    request = TrainRequest(
        defaults=Settings(),
        overrides=given.keeping([key for key, _ in given.leaves() if key == ("seed",) or not is_option(key)]),
        reader=reader,
        threads=threads or option("threads") or available_cpus(),
        train=train_paths,
        dev=dev_paths,
        output=_path(output),
        init=_path(init),
        teacher=_path(teacher or option("train.teacher")),
        unlabelled=texts,
        unlabelled_from=option("train.unlabelled_from"),
        teacher_output=_path(option("train.teacher_output")),
        taught=_paths(option("train.taught") if taught is None else taught),
        lexicon=_path(lexicon or option("train.lexicon")),
        force=force,
        resume=resume,
        checkpoint_interval=option("train.checkpoint_interval"),
    )
    if output is None:
        return Model(*Training(request).in_memory())
    Training(request).to_file()
    return load(output)


def load(path: FilePath, *, settings: Mapping[str, Any] | None = None, lexicon: FilePath | None = None) -> Model:
    """Open a model file, or a stored model such as `en`. `settings` may change keys that training does not fix."""
    file = ModelFile.read(os.fspath(path))
    model = with_lexicon(file.load(overrides=as_settings(settings)), _path(lexicon))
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
