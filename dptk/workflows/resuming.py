"""This module trains a model into a file, with a checkpoint beside it from which the training can resume."""

import glob
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from dptk.config.schema import SystemConfig
from dptk.config.settings import Settings
from dptk.learning.checkpoint import Checkpoint
from dptk.learning.locks import Turn
from dptk.learning.steps import checkpointing
from dptk.runtime.atomic import is_special, require_writable
from dptk.runtime.console import log
from dptk.runtime.container import MISFITS
from dptk.runtime.errors import ConfigError, DataError
from dptk.systems.model_file import ModelFile, save_model
from dptk.systems.pipeline import Pipeline
from dptk.systems.protocol import TrainingJob
from dptk.systems.registry import fold_count
from dptk.workflows.origin import difference, earlier_config, origin_of


class Destination(NamedTuple):
    """A destination names the model file, and says what to do with earlier work there."""

    path: str
    resume: bool
    force: bool
    interval: float
    settings: Settings  # that the config was made from, which tell a preset's keys from the user's

    @property
    def is_stream(self) -> bool:
        return is_special(Path(self.path))

    @property
    def file(self) -> Path:
        return Path(self.path).resolve() if Path(self.path).is_symlink() else Path(self.path)

    def checkpoint(self, origin: Mapping[str, Any]) -> Checkpoint:
        return Checkpoint(Path(f"{self.file}.checkpoint"), origin, partial(difference, origin), self.interval)


def _as_begun(config: SystemConfig, data: Mapping[str, str], to: Destination) -> tuple[SystemConfig, Mapping[str, str]]:
    """Return the config and checksums to train with, which are those of any work to resume from an earlier preset."""
    own = origin_of(config, data)
    if to.is_stream or (to.force and not to.resume):
        return config, data
    stored = to.checkpoint(own).stored_origin()
    if stored is None and to.file.is_file() and not to.force:
        with suppress(DataError):
            stored = ModelFile.read(to.path).header
    if stored is None or not (earlier := earlier_config(own, stored, to.settings)):
        return config, data
    log.warning(f"{to.path}: begun with an earlier version of the preset, whose config it keeps; --force starts afresh")
    return earlier, stored["data"]


def _is_finished(to: Destination, origin: Mapping[str, Any] | None) -> bool:
    """Tell whether the file is already the model asked for. Any other file is refused, unless it may be replaced."""
    if to.force or not to.file.is_file():
        return False
    cause = "the file exists"
    if to.resume and origin:
        with suppress(DataError):
            header = ModelFile.read(to.path).header
            if "data" in header:
                if not (other := difference(origin, header)):
                    return True
                cause += f", made with {other}"
    raise ConfigError(f"{cause}; add --force to replace it", to.path)


def _take_over(checkpoint: Checkpoint, turn: Turn, to: Destination) -> None:
    """Leave nothing in the checkpoint but what this training may use."""
    conflict = checkpoint.conflict()
    if conflict and not to.force:
        advice = "train as before to go on from it, or add --force to discard it"
        raise ConfigError(f"this checkpoint was made with {conflict}; {advice}", str(checkpoint.folder))
    if conflict or (to.force and not to.resume and checkpoint.has_work()):
        reason = f"it was made with {conflict}" if conflict else "--force without --resume starts afresh"
        log.warning(f"{checkpoint.folder}: discarded, since {reason}")
        turn.wait_for_folds()
        checkpoint.clear()


def require_free(to: Destination) -> None:
    """Refuse a destination that cannot take the model, before any data is read."""
    require_writable(to.path)
    if not (to.resume or to.is_stream):
        _is_finished(to, None)


def train_to_file(config: SystemConfig, data: Mapping[str, str], job: TrainingJob, to: Destination) -> bool:
    """Train and save the model. Return False if there was nothing to do, since the file is this model already."""
    config, data = _as_begun(config, data, to)
    if to.is_stream:
        if to.resume:
            log.warning(f"{to.path}: not a file, so it has no checkpoint to resume from")
        save_model(Pipeline.train(config, job), to.path, data)
        return True
    origin = origin_of(config, data)
    checkpoint = to.checkpoint(origin)
    with Turn(checkpoint.folder) as turn:
        turn.take()
        turn.wait_for_folds()
        if _is_finished(to, origin):
            if not checkpoint.conflict():
                checkpoint.clear()
            return False
        _take_over(checkpoint, turn, to)
        if turn.is_locked:
            checkpoint.remove_drafts()
            for draft in to.file.parent.glob(f".{glob.escape(to.file.name)}.{'[0-9a-f]' * 8}.part"):
                with suppress(OSError):
                    draft.unlink()
        if is_resumed := checkpoint.has_work():
            log.info(f"resuming from {checkpoint.folder}")
        try:
            with checkpointing(checkpoint):
                save_model(Pipeline.train(config, job), to.path, data)
        except MISFITS as error:
            if not is_resumed:
                raise
            cause = f"this checkpoint does not fit the training ({error}); start afresh with --force, without --resume"
            raise DataError(cause, str(checkpoint.folder)) from error
        checkpoint.clear()
    return True


def require_fold(config: SystemConfig, to: Destination, number: int) -> None:
    count = fold_count(config)
    if not count:
        raise ConfigError(f"the system {config.system} has no folds to train apart; leave out --fold")
    if not 1 <= number <= count:
        raise ConfigError(f"there is no fold {number}; give --fold from 1 to {count}")
    require_writable(to.path)
    if to.is_stream:
        raise ConfigError("not a file, so it has no checkpoint to hold a fold; give -o MODEL", to.path)


def train_fold(config: SystemConfig, data: Mapping[str, str], job: TrainingJob, to: Destination, number: int) -> Path:
    """Compute one fold into the checkpoint, whose folder is returned. The model file is left alone."""
    config, data = _as_begun(config, data, to._replace(resume=True, force=True))  # whatever the model file
    checkpoint = to.checkpoint(origin_of(config, data))
    with Turn(checkpoint.folder) as turn:
        turn.take()
        _take_over(checkpoint, turn, to._replace(resume=True))
        turn.narrow_to_fold(number)
        with checkpointing(checkpoint):
            Pipeline.train_fold(config, job, number)
    return checkpoint.folder
