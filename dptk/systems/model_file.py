"""This module stores a model as one file, which remembers its config."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dptk.config.schema import SystemConfig
from dptk.config.settings import Settings, dotted
from dptk.features.weights import Tensors
from dptk.runtime.container import MISFITS, checksum_of, read_container, write_container
from dptk.runtime.errors import ConfigError, DataError
from dptk.runtime.version import __version__
from dptk.systems.pipeline import Pipeline
from dptk.systems.recipe import is_from_presets_of
from dptk.systems.registry import model_class, system_config
from dptk.systems.store import find_model

FORMAT_VERSION = 1
_FURTHER_KEYS = "seed", "train", "trees", "distillation", "further", "epochs", "margin", "dropout", "folds"


def model_content(model: Pipeline, data: Mapping[str, str] | None = None) -> tuple[dict[str, Any], Tensors]:
    """Return the header and the arrays of the model's file. `data` has its recipe and the checksums of its data."""
    facts, tensors = model.save()
    header = {"dptk_version": __version__, "config": model.config.model_dump(mode="json"), "facts": facts}
    return header | ({"data": dict(data)} if data else {}), tensors


def save_model(model: Pipeline, path: str | Path, data: Mapping[str, str] | None = None) -> None:
    write_container(path, "model", FORMAT_VERSION, *model_content(model, data))


@dataclass(frozen=True)
class ModelFile:
    """A model file has been read and checked, but its stages are not yet built."""

    path: str
    header: dict[str, Any]
    tensors: Tensors
    config: SystemConfig

    @staticmethod
    def read(path: str | Path) -> "ModelFile":
        """Read a file, or the stored model of this name."""
        path = find_model(str(path))
        return ModelFile.of(str(path), *read_container(path, "model", FORMAT_VERSION))

    @staticmethod
    def of(path: str, header: dict[str, Any], tensors: Tensors) -> "ModelFile":
        try:
            return ModelFile(path, header, tensors, system_config(Settings(header["config"])))
        except ConfigError as error:
            cause = f"written by dptk {header['dptk_version']}, with settings that this one lacks; upgrade dptk"
            raise DataError(cause, path) from error

    @property
    def checksum(self) -> str:
        return checksum_of(self.header, self.tensors)

    def _reconfigured(self, defaults: Settings, overrides: Settings, more: Sequence[str] = ()) -> SystemConfig:
        """Return the config with changes to those keys that training does not fix, and to those with a part in `more`.

        The others are ignored in `defaults`, which may be the training config, and refused in `overrides`.
        """
        own = Settings(self.config.model_dump(mode="json"))
        changeable = (*model_class(self.config.system).parse_time_keys, *more)
        is_own_preset = defaults.presets and is_from_presets_of(defaults, self.header)  # then the stored config wins
        changes = (defaults.without_presets() if is_own_preset else defaults) | overrides
        (own | changes).validate(type(self.config))
        keys = [key for key, _ in changes.leaves() if {key[0], dotted(key), *set(key) & set(more)} & set(changeable)]
        trained = dict(own.leaves())
        for key, value in overrides.leaves():
            if key not in keys and value != trained.get(key):
                cause = (
                    f"'{dotted(key)}' is fixed by training; only {', '.join(changeable) or 'nothing'} can change now"
                )
                raise ConfigError(cause, overrides.origin(key))
        return system_config(own | changes.keeping(keys))

    def further_config(self, defaults: Settings, overrides: Settings) -> SystemConfig:
        """Return the config for training this model further."""
        return self._reconfigured(defaults, overrides, _FURTHER_KEYS)

    def load(self, defaults: Settings | None = None, overrides: Settings | None = None) -> Pipeline:
        return self.load_as(self._reconfigured(defaults or Settings(), overrides or Settings()))

    def load_as(self, config: SystemConfig) -> Pipeline:
        try:
            model = Pipeline.load(config, self.header["facts"], self.tensors)
            if not all(0 <= share <= 1 for stage in model.stages for share in stage.needs.values()):
                raise ValueError("a column's share of the words is out of range")
            return model
        except MISFITS as error:
            raise DataError(f"the model is inconsistent ({error}); train it again", self.path) from error
