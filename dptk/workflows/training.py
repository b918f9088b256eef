"""This module carries out a request to train a model, whether it comes from the command line or from Python."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

from dptk.config.settings import Settings
from dptk.formats.lexicon import read_lexicon
from dptk.formats.reading import Reader
from dptk.formats.record import Kind
from dptk.learning.checkpoint import DEFAULT_INTERVAL
from dptk.runtime.console import log
from dptk.runtime.errors import ConfigError
from dptk.systems.annotators.alone import NoParser
from dptk.systems.model_file import ModelFile
from dptk.systems.pipeline import Pipeline
from dptk.systems.protocol import Parser, TrainingJob
from dptk.systems.recipe import recipe_of
from dptk.systems.registry import model_class, system_config
from dptk.tagging.user_lexicon import UserLexicon
from dptk.workflows.lessons import write_lessons
from dptk.workflows.origin import read_ahead
from dptk.workflows.resuming import Destination, require_fold, require_free, train_fold, train_to_file
from dptk.workflows.teaching import Teaching, annotate_texts


@dataclass(frozen=True)
class TrainRequest:
    """The fields after the first four are the options of `dptk train`."""

    defaults: Settings  # from a preset or a file
    overrides: Settings
    reader: Reader
    threads: int
    train: Sequence[str]
    dev: Sequence[str] = ()
    output: str | None = None
    init: str | None = None
    teacher: str | None = None
    unlabelled: Sequence[str] = ()
    unlabelled_from: str | None = None
    teacher_output: str | None = None
    taught: Sequence[str] = ()
    lexicon: str | None = None
    force: bool = False
    resume: bool = False
    fold: int | None = None
    checkpoint_interval: float | None = None


class Training:
    """A training is a request that has been checked, with the config that it asks for."""

    def __init__(self, request: TrainRequest) -> None:
        if bool(request.teacher) != bool(request.unlabelled):
            raise ConfigError("--teacher and --unlabelled go together; give both or neither")
        if not request.teacher and (request.unlabelled_from or request.teacher_output):
            raise ConfigError("--unlabelled-from and --teacher-output are for distillation; give --teacher")
        if request.teacher and request.taught:
            raise ConfigError("--taught is a teacher's finished output; give either it or --teacher")
        self._request, self._settings = request, request.defaults | request.overrides
        self._start = ModelFile.read(request.init) if request.init else None
        if self._start:
            self.config = self._start.further_config(request.defaults, request.overrides)
        else:
            self.config = system_config(self._settings)
        if not request.train:
            raise ConfigError("no training data; give --train FILE")
        if (self._start or request.teacher or request.taught or request.lexicon) and not issubclass(
            model_class(self.config.system), Parser
        ):
            raise ConfigError(
                f"the system {self.config.system} takes none of --init, --teacher, --taught and --lexicon"
            )

    @contextmanager
    def _job(self) -> Iterator[tuple[TrainingJob, dict[str, str]]]:
        """Yield the job with all that it needs, and the recipe and checksums that say what those things are."""
        request = self._request
        job, data = read_ahead(TrainingJob(request.train, request.dev, request.reader, request.threads))
        if self._start:
            start = self._start.load_as(self.config)
            if not cast(Parser, start.system).can_adapt:
                advice = "train a new model on the old data and the new together"
                raise ConfigError(f"this {self.config.system} model cannot be trained further; {advice}", request.init)
            job, data["init"] = job._replace(start=start), self._start.checksum
        if request.lexicon:
            entries = UserLexicon(read_lexicon(request.lexicon, job.reader.encoding))
            job, data["lexicon"] = job._replace(lexicon=entries), hashlib.sha256(entries.save().data).hexdigest()
        with ExitStack() as stack:
            if request.teacher or request.taught:
                scratch = Path(stack.enter_context(TemporaryDirectory(prefix="dptk-")))
                job, data["teacher"] = _with_teacher(self.config, job, request, scratch)
            yield job, data | recipe_of(self._settings)

    def in_memory(self) -> tuple[Pipeline, dict[str, str]]:
        """Return the model, with what its file would say of its origin. There is no checkpoint."""
        with self._job() as (job, data):
            return Pipeline.train(self.config, job), data

    def to_file(self) -> None:
        """Write the model, or only one fold of it into its checkpoint."""
        request, started = self._request, time.perf_counter()
        if not request.output:
            raise ConfigError("no model file; give -o MODEL")
        interval = DEFAULT_INTERVAL if request.checkpoint_interval is None else request.checkpoint_interval
        to = Destination(request.output, request.resume, request.force, interval, self._settings)
        if request.fold is None:
            require_free(to)
        else:
            require_fold(self.config, to, request.fold)
        with self._job() as (job, data):
            if request.fold is not None:
                written = f"fold {request.fold} to {train_fold(self.config, data, job, to, request.fold)}"
            elif train_to_file(self.config, data, job, to):
                written = to.path if to.is_stream else f"{to.path} ({Path(to.path).stat().st_size / 1e6:.1f} MB)"
            else:
                log.info(f"{to.path} is already trained from this config and data")
                return
        log.info(f"wrote {written} in {time.perf_counter() - started:.1f} s")


def _with_teacher(config: Any, job: TrainingJob, request: TrainRequest, scratch: Path) -> tuple[TrainingJob, str]:
    system = model_class(config.system)
    if system.trains_on is not Kind.DEPENDENCIES and not cast(type[Parser], system).learns_from_predictions:
        raise ConfigError(f"the system {config.system} cannot learn from a teacher; leave out --teacher and --taught")
    job.reader.read([*job.train, *job.dev])  # a fault in the treebank should not wait for the teacher
    needs_trees, parts = not issubclass(system, NoParser), []
    if request.teacher:
        teaching = Teaching(request.teacher, request.unlabelled, request.unlabelled_from, request.teacher_output)
        parts = annotate_texts(teaching, job.reader, job.threads, needs_trees)
    paths = [*map(str, parts), *request.taught]
    portions, checksum = write_lessons(config.distillation, paths, scratch, needs_trees, is_own=bool(parts))
    if parts:  # checkpoints know a teacher's work by the names of its parts
        checksum = hashlib.sha256(" ".join(path.name for path in parts).encode()).hexdigest()
    return job._replace(taught=portions), checksum
