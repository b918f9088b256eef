"""This module defines the options that all commands share, and lets a config file give defaults to any option.

The option `--name` of a command has the key `command.name`. Most shared options have top-level keys.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import wraps
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

import click
from click.core import ParameterSource

from dptk.cli.protection import protect_inputs
from dptk.formats.names import DEFAULT_HEAD_RULES
from dptk.formats.registry import FORMATS
from dptk.runtime.errors import ConfigError, DataError

if TYPE_CHECKING:
    from dptk.config.settings import Settings
    from dptk.formats.reading import Reader

_SHARED_OPTIONS = (
    click.option("-c", "--config", "config_file", metavar="FILE", help="YAML file of defaults."),
    click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Set a config key."),
    click.option("--threads", type=click.IntRange(1, 1024), metavar="N", help="Default: all usable CPUs."),
    click.option("--seed", type=click.IntRange(0, 2**63 - 1), metavar="N", help="Random seed. Default: 1."),
    click.option("--encoding", metavar="NAME", help="Encoding of the input. Default: UTF-8."),
    click.option("--from", "source_format", type=click.Choice(list(FORMATS)), help="Input format. Default: detected."),
    click.option("--columns", metavar="NAMES", help="Read a table with these columns, such as FORM,XPOS,_,HEAD."),
    click.option(
        "--head-rules",
        metavar="NAME|FILE",
        default=DEFAULT_HEAD_RULES,
        help=f"To find heads in bracketed trees: {DEFAULT_HEAD_RULES} (default), collins, zhang-clark, ud.",
    ),
    click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors to stderr."),
    click.option("--debug", is_flag=True, help="Show a traceback with an error."),
)
_OPEN_SECTIONS = "members", "table", "parser"  # their keys are names of the user's choosing
_SPECIAL_KEYS = {
    **{f"--{name}": name for name in ("threads", "seed", "encoding", "quiet", "debug")},
    "--head-rules": "head_rules",
    "--train": "data.train",
    "--dev": "data.dev",
}
# The parameters that may name a fetched treebank, and what a name without a split stands for in each.
_DATA_PARAMETERS: dict[str, dict[str, Any]] = {
    "train_files": {"default_split": "train"},
    "dev_files": {"default_split": "dev"},
    "subject": {"whole": True},
    "treebanks": {"whole": True},
    **{name: {} for name in ("inputs", "gold_path", "system_paths", "path", "paths")},
}


@dataclass(frozen=True)
class Invocation:
    """An invocation holds the values of the shared options, and the settings that are meant for a system."""

    threads: int
    seed: int | None
    encoding: str | None
    source_format: str | None
    columns: str | None
    head_rules: str
    defaults: "Settings"  # from files
    overrides: "Settings"  # from --set

    def reader(self, format_name: str | None = None) -> "Reader":
        from dptk.formats.reading import Reader

        if self.columns is not None:
            _check_columns(self.columns, self.source_format)
        own = format_name or ("table" if self.columns else self.source_format)
        reader = Reader(self.encoding, own, head_rules=self.head_rules, columns=self.columns)
        if self.head_rules != DEFAULT_HEAD_RULES:
            _ = reader.rules  # a misspelt name or a faulty file is refused whatever the input
        return reader

    def check_unused_settings(self) -> None:
        """Refuse misspelt keys in a command that runs no system. Its config file may have any system's keys."""
        from dptk.config.settings import dotted, unknown_key

        for settings in (self.defaults, self.overrides):
            for key, _ in settings.leaves():
                known: list[str] = []
                for more in chain([option_keys()], _system_keys() if settings is self.defaults else []):
                    known += more
                    if dotted(key) in known or (key[0] in known and key[0] in _OPEN_SECTIONS):
                        break
                else:
                    raise ConfigError(unknown_key(dotted(key), known), settings.origin(key))


def _check_columns(columns: str, source_format: str | None) -> None:
    from dptk.formats.tables.layout import column_names

    if source_format not in (None, "table"):
        raise ConfigError(f"the format {source_format} has its own columns; leave out --from or --columns")
    try:
        column_names(columns)
    except DataError as error:
        raise ConfigError(error.cause, "--columns") from None


def _system_keys() -> Iterator[Iterable[str]]:
    """Yield the keys of one system after another, so that later systems need not be imported."""
    from dptk.config.settings import schema_keys
    from dptk.systems.registry import SYSTEMS, config_schema

    return (schema_keys(config_schema(system)) for system in SYSTEMS)


def _keyed_options(command: click.Command) -> dict[str, click.Option]:
    flags = {max(option.opts, key=len): option for option in command.params if isinstance(option, click.Option)}
    return {
        _SPECIAL_KEYS.get(flag, f"{command.name}.{flag[2:].replace('-', '_')}"): option
        for flag, option in flags.items()
        if flag not in ("--config", "--set")
    }


def option_keys() -> set[str]:
    """Return the keys of all commands' options, since one file can serve several commands."""
    group = cast(click.Group, click.get_current_context().find_root().command)
    return {key for command in group.commands.values() for key in _keyed_options(command)}


def system_settings(settings: "Settings") -> "Settings":
    """Return the settings that are no options, and refuse a misspelt option."""
    from dptk.config.options import is_option, without_options
    from dptk.config.settings import dotted, unknown_key

    keys = option_keys()
    for key, _ in settings.leaves():
        if (is_option(key) or key[0] == "data") and dotted(key) not in keys:
            raise ConfigError(unknown_key(dotted(key), sorted(keys)), settings.origin(key))
    return without_options(settings)


def _fill_defaults(context: click.Context, settings: "Settings") -> None:
    from dptk.config.settings import dotted

    options = _keyed_options(context.command)
    for key, value in settings.leaves():
        option = options.get(dotted(key))
        if option is None or option.name is None or value is None:
            continue
        if context.get_parameter_source(option.name) == ParameterSource.DEFAULT:
            if isinstance(value, list) and not option.multiple:
                raise ConfigError(f"'{dotted(key)}' is a list; give one value", settings.origin(key))
            texts = [str(item) for item in (value if isinstance(value, list) else [value])]
            try:
                context.params[option.name] = option.type_cast_value(context, texts if option.multiple else texts[0])
            except click.BadParameter as error:
                raise ConfigError(f"{dotted(key)}: {error.message}", settings.origin(key)) from None


def _resolve_treebanks(parameters: dict[str, Any]) -> None:
    from dptk.ud.names import resolve_treebank

    for name, meaning in _DATA_PARAMETERS.items():
        if isinstance(value := parameters.get(name), str):
            parameters[name] = resolve_treebank(value, **meaning)
        elif isinstance(value, tuple):
            parameters[name] = tuple(resolve_treebank(text, **meaning) for text in value)


def with_shared_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the shared options, and call the command with an `Invocation` and its own options.

    The order is: an argument named `base_config` < the file of -c < --set < flags.
    """

    @wraps(function)
    def run(config_file: str | None, assignments: tuple[str, ...], **_: Any) -> None:
        from dptk.config.settings import Settings
        from dptk.runtime.console import show_messages
        from dptk.runtime.threads import available_cpus

        context = click.get_current_context()
        context.obj.debug = context.params["debug"]
        defaults, overrides = Settings(), Settings.from_assignments(assignments)
        for name in (context.params.get("base_config"), config_file):
            defaults |= Settings.load(name) if name else Settings()
        _fill_defaults(context, defaults | overrides)
        own = {k: v for k, v in context.params.items() if k not in ("base_config", "config_file", "assignments")}
        context.obj.debug = own.pop("debug")
        show_messages(own.pop("quiet"))
        _resolve_treebanks(own)
        invocation = Invocation(
            threads=own.pop("threads") or available_cpus(),
            **{name: own.pop(name) for name in ("seed", "encoding", "source_format", "columns", "head_rules")},
            defaults=system_settings(defaults),
            overrides=system_settings(overrides),
        )
        protect_inputs(
            context.command, own, invocation.reader, invocation.defaults | invocation.overrides, invocation.head_rules
        )
        function(invocation, **own)

    decorated: Callable[..., None] = run
    for option in reversed(_SHARED_OPTIONS):
        decorated = option(decorated)
    return decorated
