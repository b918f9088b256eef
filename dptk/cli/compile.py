import re

import click

from dptk.cli.options import Invocation, system_settings, with_shared_options

_DEFAULT_PRESETS = "fast", "balanced", "accurate"
_PRETRAINED = re.compile(r'"encoder":\{"name"|"vectors":"[^"]')  # a config with either might need a download


@click.command("compile")
@click.argument("subjects", metavar="[PRESET|CONFIG|MODEL]...", nargs=-1)
@click.option("--all", "every_preset", is_flag=True, help="Every preset whose extras are installed.")
@with_shared_options
def compile_kernels(run: Invocation, subjects: tuple[str, ...], every_preset: bool) -> None:
    """Fill the compile cache, so that later jobs start at once. Default: fast, balanced and accurate."""
    from dptk.config.presets import preset_names
    from dptk.config.schema import SystemConfig
    from dptk.config.settings import Settings
    from dptk.runtime.container import looks_like_container
    from dptk.systems.model_file import ModelFile
    from dptk.systems.registry import system_config
    from dptk.systems.store import stored_path
    from dptk.workflows.compiling import compile_systems, unless_extra_is_missing

    def config_of(subject: str) -> SystemConfig:
        if subject not in preset_names() and (looks_like_container(subject) or stored_path(subject)):
            return ModelFile.read(subject).load(run.defaults, run.overrides).config
        return system_config(system_settings(Settings.load(subject)) | run.defaults | run.overrides)

    configs = {subject: config_of(subject) for subject in subjects or (() if every_preset else _DEFAULT_PRESETS)}
    optional = [name for name in preset_names() if every_preset and name not in configs]
    for name in optional:
        with unless_extra_is_missing(name):
            if not _PRETRAINED.search((config := config_of(name)).model_dump_json()):
                configs[name] = config
    compile_systems(configs, optional)
