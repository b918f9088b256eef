"""This module merges settings from presets, files and flags, and remembers where each value was set."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError

from dptk.config.presets import PRESET_FOLDER, find_config
from dptk.runtime.errors import ConfigError, suggest

Key = tuple[str | int, ...]
Schema = TypeVar("Schema", bound=BaseModel)
_MAX_NODES = 100_000


class _Loader(yaml.SafeLoader):
    """This YAML loader also reads `1e-4` as a number, as YAML 1.2 does."""


_Loader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+]?[0-9]+(\.[0-9]*)?[eE][-+]?[0-9]+$"), None)


def dotted(key: Key) -> str:
    return ".".join(part for part in key if isinstance(part, str))


def _merge(base: Any, top: Any) -> Any:
    """Return `top` laid over `base`. Mappings merge key by key; any other value, even a list, replaces the old one."""
    if not (isinstance(base, dict) and isinstance(top, dict)):
        return top
    return {**base, **{key: _merge(base.get(key), value) for key, value in top.items()}}


def _origins(root: yaml.Node | None, name: str) -> dict[Key, str]:
    origins: dict[Key, str] = {(): name}
    unvisited: list[tuple[Key, yaml.Node | None]] = [((), root)]
    while unvisited:
        key, node = unvisited.pop()
        children: list[tuple[str | int, yaml.Node, yaml.Node]] = []
        if isinstance(node, yaml.MappingNode):
            children = [(str(label.value), label, value) for label, value in node.value]
        elif isinstance(node, yaml.SequenceNode):
            children = [(index, item, item) for index, item in enumerate(node.value)]
        for part, label, value in children:
            where = f"{name}:{label.start_mark.line + 1}"
            if (*key, part) in origins:
                raise ConfigError(f"'{dotted((*key, part))}' is given twice; keep one", where)
            if len(origins) > _MAX_NODES or len(key) > 20:
                raise ConfigError("too large or too deeply nested for a config; check its aliases", where)
            origins[(*key, part)] = where
            unvisited.append(((*key, part), value))
    return origins


def _parse_yaml(path: Path) -> "Settings":
    try:
        content = path.read_bytes()
        root = yaml.compose(content, _Loader)
        origins = _origins(root, str(path))
        values = _Loader("").construct_document(root) if root else None
    except OSError as error:
        raise ConfigError(f"cannot be read: {error.strerror}", str(path)) from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ConfigError(f"not valid YAML: {error.problem}", f"{path}:{line}") from None
    except yaml.reader.ReaderError as error:
        line = content.count(b"\n", 0, error.position) + 1
        raise ConfigError("not UTF-8 text; a config is a YAML file saved as UTF-8", f"{path}:{line}") from None
    except (ValueError, RecursionError) as error:
        raise ConfigError(f"not valid YAML: {error}", str(path)) from None
    if not isinstance(values, dict | None):
        raise ConfigError("not a config; write YAML of the form 'key: value'", f"{path}:1")
    left_blank = {label.value for label, node in root.value if node.value == ""} if root and values else set()
    given = {str(key): value for key, value in (values or {}).items() if key not in left_blank}
    return Settings(given, origins, (str(path),))


@dataclass(frozen=True)
class Settings:
    """Settings are nested keys and values that are not yet validated, with the place where each was set."""

    values: dict[str, Any] = field(default_factory=dict)
    origins: dict[Key, str] = field(default_factory=dict)
    files: tuple[str, ...] = ()  # that they were read from
    presets: tuple[str, ...] = ()  # that the user named, without those that these extend

    @staticmethod
    def load(name: str) -> "Settings":
        """Read a preset or a YAML file, and lay it over the configs that it extends."""
        return Settings._load(find_config(name), ())

    @staticmethod
    def _load(path: Path, extenders: tuple[Path, ...]) -> "Settings":
        own = _parse_yaml(path)
        parents, where = own.values.pop("extends", []), own.origin(("extends",))
        merged = Settings()
        for parent in parents if isinstance(parents, list) else [parents]:
            parent_path = find_config(str(parent), path.parent, where)
            if parent_path.resolve() in (*extenders, path.resolve()):
                raise ConfigError(f"extending '{parent}' leads back to this file; break the circle", where)
            merged |= Settings._load(parent_path, (*extenders, path.resolve()))
        merged |= own
        return replace(merged, presets=(path.stem,)) if path.is_relative_to(PRESET_FOLDER) else merged

    @staticmethod
    def of(key: str, value: Any, origin: str) -> "Settings":
        parts = key.split(".")
        for part in reversed(parts):
            value = {part: value}
        return Settings(value, {tuple(parts[: k + 1]): origin for k in range(len(parts))})

    @staticmethod
    def from_assignments(assignments: Sequence[str]) -> "Settings":
        """Return the settings given as `--set section.key=value`, reading each value as YAML."""
        merged = Settings()
        for assignment in assignments:
            key, equals, text = assignment.partition("=")
            origin = f"--set {assignment}"
            if not (key.strip() and equals):
                raise ConfigError("no value is given; write section.key=value", origin)
            try:
                merged |= Settings.of(key.strip(), yaml.load(text, _Loader), origin)
            except (yaml.YAMLError, ValueError):
                raise ConfigError("the value is not valid YAML; put it in quotes", origin) from None
        return merged

    def __or__(self, top: "Settings") -> "Settings":
        replaced = {key for key, _ in top.leaves()}
        kept = {key: origin for key, origin in self.origins.items() if key[:-1] not in replaced}
        values = _merge(self.values, top.values)
        return Settings(values, {**kept, **top.origins}, self.files + top.files, self.presets + top.presets)

    def leaves(self) -> Iterator[tuple[Key, Any]]:
        """Yield the key and the value of each setting that is not itself a mapping."""
        unvisited: list[tuple[Key, dict[str, Any]]] = [((), self.values)]
        for key, mapping in unvisited:
            for part, value in mapping.items():
                if isinstance(value, dict):
                    unvisited.append(((*key, str(part)), value))
                else:
                    yield (*key, str(part)), value

    def keeping(self, keys: Sequence[Key]) -> "Settings":
        merged = Settings()
        for key, value in self.leaves():
            if key in keys:
                merged |= Settings.of(dotted(key), value, self.origin(key) or "")
        return replace(self, values=merged.values)

    def origin(self, key: Key) -> str | None:
        """Return where the key was set or, if it was not, where the nearest section around it was."""
        return next((self.origins[key[:n]] for n in range(len(key), -1, -1) if key[:n] in self.origins), None)

    def is_from_file(self, key: Key) -> bool:
        return (self.origin(key) or "").startswith(self.files)

    def without_presets(self) -> "Settings":
        """Return the settings that the user chose, in a file or with a flag."""
        folder = str(PRESET_FOLDER)
        return self.keeping([key for key, _ in self.leaves() if not (self.origin(key) or "").startswith(folder)])

    def differing_keys(self, other: "Settings") -> list[Key]:
        ours, theirs = dict(self.leaves()), dict(other.leaves())
        return [key for key in ours | theirs if ours.get(key) != theirs.get(key)]

    def validate(self, schema: type[Schema]) -> Schema:
        try:
            return schema.model_validate(self.values)
        except ValidationError as error:
            # A misspelt key also shows as a missing one, and the misspelling is the better message.
            first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
            raise ConfigError(_explain(first, schema), self.origin(first["loc"])) from None


def schema_keys(schema: type[BaseModel]) -> Iterator[str]:
    """Yield the dotted names of all the sections and keys in a schema."""
    for field_name, member in schema.model_fields.items():
        yield (name := member.alias or field_name)
        for section in (member.annotation, *get_args(member.annotation)):
            if isinstance(section, type) and not get_args(section) and issubclass(section, BaseModel):
                yield from (f"{name}.{key}" for key in schema_keys(section))


def unknown_key(key: str, known: Sequence[str]) -> str:
    section = key.rpartition(".")[0]
    misplaced = [name for name in known if name.rpartition(".")[2] == key.rpartition(".")[2]]
    if misplaced:
        return f"unknown key '{key}'; did you mean '{min(misplaced, key=len)}'?"
    neighbours = [name for name in known if name.rpartition(".")[0] == section]
    return f"unknown key '{key}'; {suggest(key, neighbours or known)}"


def _explain(problem: Any, schema: type[BaseModel]) -> str:
    key = dotted(problem["loc"])
    if problem["type"] == "extra_forbidden":
        return unknown_key(key, list(schema_keys(schema)))
    if problem["type"] == "missing":
        return f"'{key}' is missing; set it, or build on a preset with 'extends'"
    if problem["type"] == "value_error":
        return f"{key}: {problem['ctx']['error']}" if key else str(problem["ctx"]["error"])
    if problem["type"] == "model_type":
        return f"'{key}' is a section; put its keys under it, indented"
    return f"'{key}' is {problem['input']!r}; {problem['msg'].replace('Input', 'it', 1)}"
