"""This module writes an experiment's tables, plots, parses, models and record to the output folder."""

import hashlib
import json
import os
import platform
import shutil
from collections.abc import Mapping
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote

from dptk.experiment.loading import MAIN_REPORT
from dptk.experiment.plan import Run, describe
from dptk.experiment.results import Results, Row, available_figures
from dptk.experiment.schema import PlotReport, Report, TableReport
from dptk.experiment.tables import ResultTable
from dptk.experiment.tasks import code_version
from dptk.files.drafts import drafted
from dptk.files.sink import write_text
from dptk.forest.file import is_forest_file
from dptk.formats.reading import Reader
from dptk.runtime.console import log
from dptk.runtime.errors import suggest
from dptk.runtime.version import __version__

RECORD_VERSION = 1
_LIBRARIES = "numba", "numpy", "llvmlite", "nltk", "dask", "sacrebleu", "eflomal"
_LONGEST_NAME = 150


def _file_name(text: str) -> str:
    """Turn the text into a safe file name, so that different texts get different names."""
    name = quote(text, safe="=,+@") or "%"
    if len(name) > _LONGEST_NAME:
        name = name[:_LONGEST_NAME] + hashlib.sha256(name.encode()).hexdigest()[:8]
    return "%2E" + name[1:] if name.startswith(".") else name


def _rows_of(results: Results, report: Report, *key: str) -> list[Row]:
    rows = results.rows(report)
    available = available_figures(rows)
    if report.rows and not rows:
        log.warning(f"{results.plan.file.where(*key[:2], 'rows')}: the data has none of these rows; name its own")
    for figure in report.figures:
        if available and figure not in available and not any(figure in row.identity for row in rows):
            log.warning(f"{results.plan.file.where(*key)}: no row has '{figure}'; {suggest(figure, available)}")
    return rows


def write_tables(results: Results, reports: Mapping[str, TableReport], folder: Path) -> dict[str, ResultTable]:
    tables = {}
    for name, report in reports.items():
        if rows := _rows_of(results, report, "tables", name, "columns"):
            tables[name] = ResultTable(name, report, rows)
            for ending, text in tables[name].files().items():
                write_text(folder / "tables" / f"{_file_name(name)}.{ending}", text)
    return tables


def write_plots(results: Results, reports: Mapping[str, PlotReport], folder: Path) -> None:
    if reports and not find_spec("matplotlib"):
        say = log.info if list(reports) == [MAIN_REPORT] else log.warning
        say("no plots are drawn without matplotlib; pip install '.[plot]' and run again, which repeats no task")
        return
    for name, report in reports.items():
        from dptk.experiment.plots import plot_files

        for ending, picture in plot_files(report, _rows_of(results, report, "plots", name)).items():
            with drafted(folder / "plots" / f"{_file_name(name)}.{ending}") as stream:
                stream.write(picture)


def _copy(source: Path, target: Path) -> None:
    """Copy a file instead of linking it, so that editing the copy cannot change the task's output."""
    with source.open("rb") as content, drafted(target) as stream:
        shutil.copyfileobj(content, stream)


def _link(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):  # not every file system has links, and the record names the model too
        target.symlink_to(os.path.relpath(source, target.parent))


def _publish_run(run: Run, results: Results, folder: Path) -> dict[str, Any]:
    entry = {"dataset": run.data.name, "system": run.system, "split": run.split, "grid": run.point, "seed": run.seed}
    place = folder / "runs" / _file_name(run.data.name) / _file_name(",".join([run.system, *describe(run.point)]))
    for earlier in (place / f"seed{run.seed}.dptk", *place.glob(f"seed{run.seed}.{run.split}.*")):
        earlier.unlink(missing_ok=True)  # or another config's file would pass for that of a task that failed
    if run.model and run.model.output and run.model.key in results.receipts:
        _link(run.model.output, place / f"seed{run.seed}.dptk")
        entry["model"] = str(run.model.output.relative_to(folder))
    if run.output and (output := run.output.output) and run.output.key in results.receipts:
        own = None if (is_forest := is_forest_file(str(output))) else next(Reader().sources([output])).format
        ending = "forest" if is_forest else own.name if own else "txt"
        _copy(output, target := place / f"seed{run.seed}.{run.split}.{ending}")
        entry["output"] = str(target.relative_to(folder))
    tasks = [task.key for task in (run.model, run.output, *run.measures.values()) if task]
    return {**entry, "tasks": tasks}


def _versions() -> dict[str, str]:
    versions = {"dptk": __version__, "code_sha256": code_version(), "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return {**versions, "platform": platform.platform()}


def write_runs_and_record(results: Results, failures: Mapping[str, str], folder: Path) -> None:
    plan = results.plan
    record = {
        "format_version": RECORD_VERSION,
        "versions": _versions(),
        "experiment": plan.file.experiment.model_dump(mode="json", by_alias=True, exclude_defaults=True),
        "data_sha256": {file: sha for source in plan.graph.inputs.values() for file, sha in source.checksums.items()},
        "runs": [_publish_run(run, results, folder) for run in plan.runs],
        "configs": {run.model.key: run.config.model_dump(mode="json") for run in plan.runs if run.model and run.config},
        "tasks": {
            task.key: {
                "title": f"{task.kind} {task.title}",
                "arguments": task.arguments,
                "needs": task.needs,
                "state": "done" if task.key in results.receipts else "failed" if task.key in failures else "not run",
                **results.receipts.get(task.key, {"error": failures.get(task.key)}),
            }
            for task in results.tasks
        },
    }
    write_text(folder / "record.json", json.dumps(record, indent=2, ensure_ascii=False, default=str) + "\n")
