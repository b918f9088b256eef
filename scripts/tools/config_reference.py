"""Write docs/reference/config-keys.md from the config schemas and the commands' options."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import click
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from dptk.cli.main import dptk
from dptk.cli.options import _keyed_options
from dptk.config.schema import SystemConfig
from dptk.experiment.schema import Experiment
from dptk.systems import registry

PAGE = Path(__file__).parents[2] / "docs/reference/config-keys.md"
INTRODUCTION = """\
# Config keys

This page lists every key of the [systems](#systems), of their [sections](#sections), of
[experiment files](#experiment-files) and of the [commands' options](#options). [Configs](configs.md) explains how to
set them. A default applies where no preset sets the key, and `dptk info PRESET` prints the values that a preset uses.

`python scripts/tools/config_reference.py` writes this page from the schemas, so make any change there."""
_KEY_COLUMNS = "key", "values", "default", "meaning"
_TYPE_NAMES = {bool: "true or false", int: "integer", float: "number", str: "text", list: "list", dict: "mapping"}
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}

Row = tuple[str, ...]
Schema = type[BaseModel]


@dataclass
class Section:
    """A section is a set of keys. `owners` maps each dotted name that it has to the systems that use that name."""

    title: str
    rows: tuple[Row, ...]
    owners: dict[str, list[str]] = field(default_factory=dict)

    def link(self, text: str) -> str:
        anchor = re.sub(r"[^\w -]", "", self.title.lower()).replace(" ", "-")
        return f"[{text}](#{anchor})"


class Catalogue:
    """A catalogue collects sections, and keeps only one of those that have the same keys."""

    def __init__(self) -> None:
        self.sections: dict[tuple[Row, ...], Section] = {}

    def rows(self, schema: Schema, owner: str, prefix: str = "") -> tuple[Row, ...]:
        """Return a row for each key of the schema, and collect the sections under it."""
        rows = []
        for name, info in schema.model_fields.items():
            key = info.alias or name
            values = self._values(info.annotation, owner, prefix + key)
            rows.append((f"`{key}`", ", ".join([values, *_bounds(info)]), _default(info), info.description or ""))
        return tuple(rows)

    def _values(self, annotation: Any, owner: str, path: str) -> str:
        """Describe the values that a type allows."""
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return self._values(arguments[0], owner, path)
        if origin is Literal:
            return " or ".join(map(_code, arguments))
        if origin in (Union, UnionType):
            return " or ".join(self._values(choice, owner, path) for choice in arguments)
        if origin is list:
            return f"list ({self._values(arguments[0], owner, path)})"
        if origin is dict and arguments[1] is not Any:
            return f"mapping (name: {self._values(arguments[1], owner, f'{path}.NAME')})"
        if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
            rows = self.rows(annotation, owner, f"{path}.")
            section = self.sections.setdefault(rows, Section(f"`{path}` in {owner}", rows))
            section.owners.setdefault(path, []).append(owner)
            return section.link("section")
        return "`null`" if annotation is type(None) else _TYPE_NAMES[origin or annotation]

    def paragraphs(self) -> Iterator[str]:
        """Yield the text of each section. One that adds keys to another refers to it for the rest."""
        for section in sorted(self.sections.values(), key=lambda section: section.title.replace("`", " ")):
            yield f"### {section.title}"
            if sum(map(len, section.owners.values())) > 1:
                uses = (f"`{path}` in {', '.join(owners)}" for path, owners in section.owners.items())
                yield f"The same keys serve as {'; '.join(uses)}."
            parts = [other for other in self.sections.values() if set(other.rows) < set(section.rows)]
            base = max(parts, key=lambda other: len(other.rows), default=None)
            shared = base.rows if base and len(base.rows) > 1 else ()
            if base and shared:
                yield f"It has the keys of {base.link(base.title)}, and these."
            yield _table(_KEY_COLUMNS, [row for row in section.rows if row not in shared])


def _code(value: Any) -> str:
    return f"`{value if isinstance(value, str) and value else json.dumps(value)}`"


def _bounds(info: FieldInfo) -> list[str]:
    limits = ((sign, getattr(rule, name, None)) for rule in info.metadata for name, sign in _BOUNDS.items())
    return [f"{sign} {limit}" for sign, limit in limits if limit is not None]


def _default(info: FieldInfo) -> str:
    if info.is_required():
        return "required"
    value = info.get_default(call_default_factory=True)
    if isinstance(value, BaseModel):
        changed = value.model_dump(mode="json", exclude_defaults=True)
        return _code(changed) if changed else ""
    return _code(value)


def _table(columns: Row, rows: list[Row]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in (columns, *rows)]
    return "\n".join([lines[0], "|---" * len(columns) + "|", *lines[1:]])


def _systems() -> Iterator[str]:
    catalogue = Catalogue()
    common = catalogue.rows(SystemConfig, "every system")
    yield from ("## Systems", "Every system has these keys.", _table(_KEY_COLUMNS, list(common)))
    for system in registry.SYSTEMS:
        links, others = [], []
        for row in catalogue.rows(registry.config_schema(system), f"`{system}`"):
            key, values, default, meaning = row
            if values.startswith("[section]") and not meaning:
                note = f" (by default {default})" if default.startswith("`{") else ""
                links.append(values.replace("section", key, 1).removesuffix(" or `null`") + note)
            elif row not in common:
                others.append(row)
        yield f"### {system}"
        if links:
            yield f"Its sections are: {', '.join(links)}."
        if others:
            yield _table(_KEY_COLUMNS, others)
    yield "## Sections"
    yield "A section that several systems share is printed once, under the name that it has in the first of them."
    yield from catalogue.paragraphs()


def _experiments() -> Iterator[str]:
    catalogue = Catalogue()
    yield "## Experiment files"
    yield "[Experiments](../guides/experiments.md) and [Clusters](../guides/clusters.md) explain these keys."
    yield _table(_KEY_COLUMNS, list(catalogue.rows(Experiment, "an experiment")))
    yield from catalogue.paragraphs()


def _options() -> Iterator[str]:
    options: dict[str, click.Option] = {}
    for _, command in sorted(dptk.commands.items()):
        options |= _keyed_options(command)
    rows: list[Row] = [
        (f"`{key}`", f"`{max(option.opts, key=len)}`", option.help or "")
        for key, option in options.items()
        if "--from" not in option.opts
    ]
    yield "## Options"
    yield (
        "Each of these keys gives a default to an option of the [commands](commands.md). "
        "In addition, every command has the key `COMMAND.from` for `--from`, as in `parse.from`."
    )
    yield _table(("key", "option", "meaning"), sorted(rows, key=lambda row: ("." in row[0], row[0])))


def reference() -> str:
    """Return the text of the page."""
    return "\n\n".join([INTRODUCTION, *_systems(), *_experiments(), *_options()]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
