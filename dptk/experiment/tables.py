"""This module formats a report's rows as a table, with any published figures beside them."""

import json
from collections.abc import Sequence
from typing import Any

from dptk.experiment.latex import paper_table, selections
from dptk.experiment.plan import spelt
from dptk.experiment.results import Row, main_figures, means_over_datasets
from dptk.experiment.schema import TableReport
from dptk.scoring.tables import Cell, Probability, Table, render

_STYLES = {"md": "markdown", "csv": "csv"}
_SPREAD, _PUBLISHED = "_sd", "_published"


def _records(report: TableReport, rows: Sequence[Row], figures: Sequence[str]) -> list[dict[str, Any]]:
    records = []
    for row in rows:
        record = {**row.identity, "seeds": len(row.seeds)}
        for figure in figures:
            record |= {figure: row.mean(figure), figure + _SPREAD: row.spread(figure)}
        records.append(record)
    ours = list(records)
    for entry in report.published:
        names = {key: value for key, value in entry.items() if key not in figures}
        picked = [r for r in ours if all(key in r and spelt(r[key]) == spelt(value) for key, value in names.items())]
        if not picked:
            records.append(names)
        for record in picked or [names]:
            record |= {key + _PUBLISHED: value for key, value in entry.items() if key in figures}
    return records


def _column(records: Sequence[dict[str, Any]], key: str, is_figure: bool) -> list[Cell]:
    cells = [record.get(key) for record in records]
    if not is_figure or any(isinstance(cell, str) for cell in cells):
        return [spelt(record[key]) if key in record else None for record in records]
    numbers = [cell for cell in cells if cell is not None]
    if all(isinstance(number, int) for number in numbers) or min(map(abs, numbers)) >= 1000:
        return [None if cell is None else round(cell) for cell in cells]
    is_small = key.endswith(("_p", "_p_holm")) or (
        not key.endswith(_SPREAD) and "_gain" not in key and max(map(abs, numbers)) < 1
    )
    return [None if cell is None else (Probability if is_small else float)(cell) for cell in cells]


class ResultTable:
    def __init__(self, name: str, report: TableReport, rows: list[Row]) -> None:
        self.name, self.report, self.caption = name, report, report.caption or name
        self.rows = rows + means_over_datasets(rows) if report.mean else rows
        self.figures = report.columns or main_figures(rows, report)
        self.records = _records(report, self.rows, self.figures)
        self.convention = ", ".join(dict.fromkeys(row.convention for row in rows if row.convention))

    def _table(self, style: str) -> Table:
        numeric = ["seeds", *(figure + ending for figure in self.figures for ending in ("", _SPREAD, _PUBLISHED))]
        names = dict.fromkeys(key for record in self.records for key in record if key not in numeric)
        filled = {key for record in self.records for key, value in record.items() if value is not None}
        keys = [*names, *(key for key in numeric if key in filled or key in self.figures)]
        if style == "csv" and any(len(row.seeds) > 1 for row in self.rows):  # programs may expect these columns
            keys = [*names, *(key for key in numeric if key in keys or key.endswith("_p" + _SPREAD))]
        titles = keys
        if style != "csv":
            titles = [
                "±" if key.endswith(_SPREAD) else "published" if key.endswith(_PUBLISHED) else key for key in keys
            ]
        columns = [_column(self.records, key, key in numeric) for key in keys]
        return Table(
            "; ".join([self.caption, *selections(self.rows)]), self.convention, titles, list(zip(*columns, strict=True))
        )

    def as_text(self, style: str) -> str:
        return render([self._table(style)], style)

    def files(self) -> dict[str, str]:
        """Return the table's text in each format, by file ending."""
        rows = [dict(record) for record in self.records]
        for record, row in zip(rows, self.rows, strict=False):  # rows that are only published come last
            by_seed = {seed: {name: found.get(name) for name in self.figures} for seed, found in row.seeds.items()}
            record |= {"convention": row.convention, "by_seed": by_seed}
            record |= {"selected_on_dev": True} if row.runs and row.runs[0].is_selected else {}
        as_json = json.dumps({"caption": self.caption, "rows": rows}, indent=2, ensure_ascii=False, default=str)
        files = {"json": as_json + "\n", **{ending: self.as_text(style) for ending, style in _STYLES.items()}}
        return {**files, "tex": paper_table(self.name, self.report, self._table("csv"), self.rows, self.figures)}
