"""A system's configs: one for each point of its grids, all checked before anything runs."""

import json
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import product
from operator import or_
from pathlib import Path
from typing import Any, NamedTuple

from dptk.config.presets import find_config
from dptk.config.schema import SystemConfig
from dptk.config.settings import Settings, dotted, schema_keys, unknown_key
from dptk.experiment.loading import ExperimentFile
from dptk.experiment.schema import Varied
from dptk.runtime.errors import ConfigError
from dptk.systems.registry import model_class, system_config

_SET_BY_THE_RUN = "data", "threads", "quiet", "debug"  # a config written for `dptk train` may have these
Assignment = tuple[str, Any, str]  # a dotted key, its value, and where it was set


class Point(NamedTuple):
    values: dict[str, Any]  # of the grid's keys
    assignments: list[Assignment]  # those and the fixed ones


def _settings(assignments: list[Assignment]) -> Settings:
    return reduce(or_, (Settings.of(*assignment) for assignment in assignments), Settings())


def grid_points(file: ExperimentFile, varied: Varied | None, *section: str) -> Iterator[Point]:
    fixed = file.flattened(varied.set if varied else {}, *section, "set")
    axes = file.flattened(varied.grid if varied else {}, *section, "grid")
    for key, values, where in axes:
        if not (isinstance(values, list) and values):
            raise ConfigError(f"the grid's '{key}' is not a list of values; write one, such as [1, 2]", where)
    for key, _, where in (*fixed, *axes):
        if key == "seed":
            raise ConfigError("each run has its own seed; list them under 'seeds'", where)
    for values in product(*(values for _, values, _ in axes)):
        chosen = [(key, value, where) for (key, _, where), value in zip(axes, values, strict=True)]
        yield Point({key: value for key, value, _ in chosen}, [*fixed, *chosen])


def base_settings(file: ExperimentFile, system: str) -> Settings:
    where = file.where("systems", system, "config") or ""
    folder = Path(where.rpartition(":")[0]).parent if Path(where.rpartition(":")[0]).is_file() else Path()
    loaded = Settings.load(str(find_config(file.experiment.systems[system].config or "", folder, where).absolute()))
    return Settings({key: value for key, value in loaded.values.items() if key not in _SET_BY_THE_RUN}, loaded.origins)


def _keys_of(config: SystemConfig) -> set[str]:
    """Without those of a part that it lacks, such as a tagger."""
    absent = tuple(f"{name}." for name, value in config if value is None)
    return {key for key in schema_keys(type(config)) if not key.startswith(absent)}


def dataset_assignments(assignments: Sequence[Assignment], bases: dict[str, Settings]) -> dict[str, list[Assignment]]:
    """For each system, those of the data set's keys that it has."""
    known = {name: _keys_of(system_config(base)) for name, base in bases.items()} if assignments else {}
    for key, _, where in assignments:
        if not any(key in keys for keys in known.values()):
            raise ConfigError(unknown_key(key, sorted(set().union(*known.values()))), where)
    return {name: [assignment for assignment in assignments if assignment[0] in known[name]] for name in bases}


def training_config(base: Settings, assignments: list[Assignment], seed: int) -> SystemConfig:
    return system_config(base | _settings([*assignments, ("seed", seed, "seeds"), ("description", "", "")]))


def parse_flags(config: SystemConfig, assignments: list[Assignment]) -> list[str]:
    """`--set` for each key that differs from the model's, so that equal parses are one task."""
    trained, changes = Settings(config.model_dump(mode="json")), _settings(assignments)
    system_config(trained | changes)
    changeable, flags = model_class(config.system).parse_time_keys, []
    before = dict(trained.leaves())
    for key, value in changes.leaves():
        if value == before.get(key):
            continue
        if key[0] not in changeable and dotted(key) not in changeable:
            cause = f"'{dotted(key)}' is fixed by training; move it to the system's own 'set' or 'grid'"
            raise ConfigError(cause, changes.origin(key))
        flags.append(f"--set={dotted(key)}={json.dumps(value, ensure_ascii=False)}")
    return sorted(flags)


def files_named(config: SystemConfig) -> list[str]:
    """The files that training reads through its config, such as a language model."""
    leaves = Settings(config.model_dump(mode="json", exclude={"system"})).leaves()
    return [value for _, value in leaves if isinstance(value, str) and len(value) < 256 and Path(value).is_file()]
