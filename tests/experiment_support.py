"""A quick experiment, and ways to read what it wrote."""

import json

import yaml
from support import DEV, TEST


def experiment_text(**changes):
    experiment = {
        "datasets": {"sample": {"train": str(DEV), "test": str(TEST)}},
        "systems": {"sr": {"config": "shift-reduce", "set": {"train.epochs": 1}}},
    }
    return yaml.safe_dump({**experiment, **changes}, sort_keys=False)


def rows_in(folder, table="scores"):
    return json.loads((folder / "tables" / f"{table}.json").read_text())["rows"]


def record_in(folder):
    return json.loads((folder / "record.json").read_text())


def tables_in(folder):
    return {path.name: path.read_bytes() for path in (folder / "tables").iterdir()}


def planned(result):
    """The kinds of the tasks that --dry-run would run."""
    return [line.split()[1] for line in result.stdout.splitlines() if line.startswith("run ")]
