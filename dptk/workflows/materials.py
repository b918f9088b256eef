"""This module gathers what a training run uses beside its treebanks: a model to go on from, a teacher and a lexicon."""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, cast

from dptk.config.revisions import MARK
from dptk.config.schema import SystemConfig
from dptk.formats.lexicon import read_lexicon
from dptk.formats.record import Kind
from dptk.runtime.errors import ConfigError
from dptk.systems.annotators.alone import TaggerModel
from dptk.systems.model_file import ModelFile
from dptk.systems.protocol import Parser, TrainingJob
from dptk.systems.registry import model_class
from dptk.tagging.user_lexicon import UserLexicon
from dptk.workflows.origin import read_ahead
from dptk.workflows.teaching import Teaching, annotate_texts, write_lessons


class Materials(NamedTuple):
    start: ModelFile | None = None
    teaching: Teaching | None = None
    lexicon: str | None = None


def _with_teacher(config: Any, job: TrainingJob, teaching: Teaching, scratch: Path) -> tuple[TrainingJob, str]:
    system = model_class(config.system)
    if system.trains_on is not Kind.DEPENDENCIES and not cast(type[Parser], system).learns_from_predictions:
        raise ConfigError(f"the system {config.system} cannot learn from a teacher; leave out --teacher")
    paths = annotate_texts(teaching, job.reader, job.threads, needs_trees=system is not TaggerModel)
    write_lessons(config.distillation, paths, lessons := scratch / "teacher's output")
    checksum = hashlib.sha256(" ".join(path.name for path in paths).encode()).hexdigest()
    return job._replace(taught=[str(lessons)]), checksum


@contextmanager
def gathered(
    config: SystemConfig, job: TrainingJob, materials: Materials
) -> Iterator[tuple[TrainingJob, dict[str, str]]]:
    """Yield the job with all that it needs, and the checksums of those things."""
    start, teaching, lexicon = materials
    if any(materials) and not issubclass(model_class(config.system), Parser):
        raise ConfigError(f"the system {config.system} takes none of --init, --teacher and --lexicon")
    job, data = read_ahead(job)
    if start:
        job, data["init"] = job._replace(start=start.load_as(config)), start.checksum
        if not cast(Parser, cast(Any, job.start).system).can_adapt:
            advice = "train a new model on the old data and the new together"
            raise ConfigError(f"this {config.system} model cannot be trained further; {advice}", start.path)
    if lexicon:
        entries = UserLexicon(read_lexicon(lexicon, job.reader.encoding))
        job, data["lexicon"] = job._replace(lexicon=entries), hashlib.sha256(entries.save().data).hexdigest()
    with ExitStack() as stack:
        if teaching:
            job.reader.read([*job.train, *job.dev])  # a fault in the treebank should not wait for the teacher
            scratch = Path(stack.enter_context(TemporaryDirectory(prefix="dptk-")))
            job, data["teacher"] = _with_teacher(config, job, teaching, scratch)
        yield job, data | MARK
