"""This module fills the compile cache by a rehearsal: each command's work is done once, on a tiny sample."""

import io
import logging
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from dptk.config.schema import SystemConfig
from dptk.files.scanning import LARGE_BYTES
from dptk.formats.conll.dialects import CONLLU
from dptk.formats.reading import Reader
from dptk.formats.record import Kind
from dptk.runtime.compile_cache import cache_folders, preferred_folder
from dptk.runtime.console import log
from dptk.runtime.errors import ConfigError, DataError, DptkError
from dptk.runtime.forecast import compile_forecast
from dptk.scoring.evaluation import evaluate_files
from dptk.scoring.names import BREAKDOWNS
from dptk.scoring.report import Report
from dptk.systems.dependency.parser import DependencyParser
from dptk.systems.dependency.reranking import RerankingModel
from dptk.systems.model_file import ModelFile, save_model
from dptk.systems.pipeline import Pipeline
from dptk.systems.predictions import Extras
from dptk.systems.protocol import Parser, TrainingJob
from dptk.systems.registry import model_class
from dptk.workflows.combining import combine_files
from dptk.workflows.converting import Changes, Converter
from dptk.workflows.outputs import write_outputs
from dptk.workflows.parsing import ParseRequest, parse_files
from dptk.workflows.reranking import rerank_files
from dptk.workflows.samples import DEPENDENCIES, SAMPLES, Sample
from dptk.workflows.statistics import describe_treebank

_EXTRAS = [Extras(), Extras(kbest=2), *(Extras(**{flag: True}) for flag in Extras._fields if flag != "kbest")]


@contextmanager
def unless_extra_is_missing(preset: str) -> Iterator[None]:
    try:
        yield
    except (ImportError, DptkError) as error:
        if not any(isinstance(cause, ImportError) for cause in (error, error.__context__)):
            raise
        log.info(f"{preset}: skipped ({error})")


@contextmanager
def _rehearsal(sample: Sample) -> Iterator[Path]:
    """Yield a folder with the sample's files. Meanwhile only the compile cache may speak."""

    def is_of_the_cache(record: logging.LogRecord) -> bool:
        return record.module == "compile_cache"

    with TemporaryDirectory(prefix="dptk-") as folder:
        for name, text in sample.files.items():
            Path(folder, name).write_bytes(text.encode())
        log.addFilter(is_of_the_cache)
        try:
            yield Path(folder)
        finally:
            log.removeFilter(is_of_the_cache)


def _rehearse_tools() -> None:
    """Rehearse the commands that need no model."""
    with _rehearsal(DEPENDENCIES) as folder:
        reader, trees = Reader(), str(folder / DEPENDENCIES.train[0])
        describe_treebank(trees, reader)
        for changes in (Changes(projectivise=True), Changes(deprojectivise=True)):
            Converter(changes).convert(reader.sources([trees]), CONLLU, io.BytesIO())
        Report(evaluate_files(reader, trees, [trees]), BREAKDOWNS).as_tables("text")
        combine_files(reader, [trees, trees], [1, 1])
        large = DEPENDENCIES.files[DEPENDENCIES.train[0]].encode()
        (folder / "large").write_bytes(large * (10 * LARGE_BYTES // len(large)))
        reader.read([folder / "large"])


def _rehearse_parsing(model: Pipeline, extras: Extras, sample: Sample, folder: Path) -> None:
    reader = Reader()
    output = str(folder / "output")
    forest = str(folder / "forest") if extras.forest else None

    def parse(name: str, reader: Reader = reader) -> None:
        write_outputs(model, parse_files(model, reader, [str(folder / name)], ParseRequest(extras)), output, forest)

    parse(sample.inputs[0])
    system = model.system
    makes_trees = isinstance(system, DependencyParser) or (
        isinstance(system, Parser) and system.trains_on is Kind.TREES
    )
    if makes_trees and not (extras.trace or extras.surprisal):
        evaluate_files(reader, str(folder / sample.inputs[0]), [forest or output], choose=True)
    if forest and isinstance(system, RerankingModel):
        write_outputs(model, rerank_files(model, "model", [forest], reader, 1), output)
    for name in sample.inputs[1:]:
        with suppress(DataError):  # a model may need tags or trees in its input
            parse(name)
    if "tokeniser" in model.annotators and not extras.asked:
        parse("prose", Reader(format="prose"))


def _rehearse_system(config: SystemConfig) -> None:
    sample = SAMPLES[model_class(config.system).trains_on]
    with _rehearsal(sample) as folder:
        files = [str(folder / name) for name in sample.train]
        save_model(Pipeline.train(config, TrainingJob(files, files)), folder / "model")
        model = ModelFile.read(folder / "model").load()
        for extras in _EXTRAS:
            if set(extras.asked) <= set(model.system.offers) and ("enhancer" in model.annotators or not extras.enhance):
                _rehearse_parsing(model, extras, sample, folder)
        if model.annotators:  # the sample is too small to have clashing labels, multiword tokens or doubtful lemmas
            compile_forecast()


def compile_systems(configs: Mapping[str, SystemConfig], optional: Collection[str] = ()) -> None:
    """Compile the systems. Those named in `optional` are skipped if they need a package that is not installed."""
    preferred, folder = preferred_folder(), cache_folders()[1]
    if folder != preferred:
        raise ConfigError(
            "the compile cache cannot be written; set DPTK_CACHE_DIR to a folder that can", str(preferred)
        )
    _rehearse_tools()
    for name, config in configs.items():
        with unless_extra_is_missing(name) if name in optional else nullcontext():
            started = time.perf_counter()
            _rehearse_system(config)
            log.info(f"{name}: ready in {time.perf_counter() - started:.1f} s")
    log.info(f"the kernels are in {folder}")
