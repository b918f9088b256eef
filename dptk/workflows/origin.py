"""An origin says what a model or a checkpoint was made from: a config, and data known by its checksum."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dptk.config.schema import SystemConfig
from dptk.config.settings import Settings, dotted
from dptk.formats.reading import HeldFile, Reader
from dptk.formats.record import Kind
from dptk.runtime.errors import ConfigError
from dptk.systems.protocol import TrainingJob
from dptk.systems.recipe import only_presets_changed
from dptk.systems.registry import system_config

_DATA = {
    "train": "other training data",
    "dev": "other dev data",
    "init": "another --init",
    "teacher": "another --teacher or other --unlabelled text or --taught files",
    "lexicon": "another --lexicon",
}


def _checksum(files: Sequence[HeldFile], reader: Reader) -> str:
    """Hash the text and how it is read, but not the files' names, compression or encoding."""
    digest, formats = hashlib.sha256(), {file.format.name: file.format.kind for file in files if file.format}
    for file in files:
        if file.format:
            digest.update(b"".join(chunk.data for chunk in file.chunks).rstrip(b"\n") + b"\n\n")
    digest.update(" ".join(sorted(formats)).encode())
    digest.update((reader.columns or "").encode())
    if Kind.TREES in formats.values():
        head_rules = reader.head_rules
        digest.update(Path(head_rules).read_bytes() if Path(head_rules).is_file() else ascii(head_rules).encode())
    return digest.hexdigest()


def read_ahead(job: TrainingJob) -> tuple[TrainingJob, dict[str, str]]:
    """Return the job with its input in memory, and the checksums of its training and dev data.

    Training may read its input more than once, but a pipe can be read only once, and a file may change.
    """
    reader = job.reader.holding([*job.train, *job.dev])

    def checksum(paths: Sequence[str]) -> str:
        return _checksum([file for path in paths for file in reader.held[path]], reader) if paths else ""

    return job._replace(reader=reader), {"train": checksum(job.train), "dev": checksum(job.dev)}


def origin_of(config: SystemConfig, data: Mapping[str, str]) -> dict[str, Any]:
    return {"config": config.model_dump(mode="json"), "data": data}


def _other_data(own: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    """Name the first kind of data in which the other origin differs, if there is one."""
    return next((name for part, name in _DATA.items() if own["data"].get(part) != other.get("data", {}).get(part)), "")


def _config_of(origin: Mapping[str, Any]) -> SystemConfig | None:
    """Return a stored origin's config with the keys that dptk has gained since, or None if this dptk cannot read it."""
    try:
        return system_config(Settings(origin["config"]))
    except ConfigError:
        return None


def difference(own: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    """Say how the other origin differs, in words that follow "made with". Say nothing if they are the same."""
    if name := _other_data(own, other):
        return name
    if (stored := _config_of(other)) is None:
        return "settings that this dptk lacks"
    config = stored.model_dump(mode="json")
    if json.dumps(config) == json.dumps(own["config"]):  # order counts, as for an ensemble's members
        return ""
    key = next(iter(Settings(own["config"]).differing_keys(Settings(config))), None)
    if key is None:
        return "the same keys in another order"
    value = dict(Settings(config).leaves()).get(key)
    return f"another '{dotted(key)}'" + (f" ({value})" if isinstance(value, int | float | str) else "")


def earlier_config(own: Mapping[str, Any], other: Mapping[str, Any], settings: Settings) -> SystemConfig | None:
    """Return the other origin's config, if it differs only by what dptk has since changed in this run's presets."""
    if _other_data(own, other) or (config := _config_of(other)) is None or not difference(own, other):
        return None
    stored = {"config": config.model_dump(mode="json"), "data": other.get("data", {})}
    return config if only_presets_changed(settings, own, stored) else None
