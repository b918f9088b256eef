"""This module sets a table of results as a paper would have it. The LaTeX needs only the package booktabs."""

import re
from collections import defaultdict
from collections.abc import Sequence

from dptk.drawing.text import as_latex
from dptk.experiment.plan import describe
from dptk.experiment.results import MEAN, Row
from dptk.experiment.schema import TableReport
from dptk.scoring.names import LOWER_IS_BETTER, SCORES
from dptk.scoring.tables import Table

_LEVEL = 0.05
_CAPITALS = {"uas", "las", "clas", "mlas", "blex", "elas", "eulas", "upos", "xpos", "f1", "bleu", "ribes", "per"}
_HEADERS = {"dataset": "Data", "ufeats": "UFeats", "words_per_second": "Words/s", "ms_per_sentence": "ms/sentence"}
_ENDINGS = {"p": "$p$", "holm": "(Holm)", "published": "(published)"}


def selections(rows: Sequence[Row]) -> list[str]:
    """Say which points were selected on dev."""
    chosen = [row.runs[0] for row in rows if row.runs and row.runs[0].is_selected]
    places = {run.data.name: f" on {run.data.name}" for run in chosen} if len({r.data.name for r in chosen}) > 1 else {}
    told = (f"{', '.join(describe(run.point))} for {run.system}{places.get(run.data.name, '')}" for run in chosen)
    return [f"selected on dev: {'; '.join(dict.fromkeys(told))}"] if chosen else []


def _header(key: str, report: TableReport) -> str:
    if key in report.headers or key in _HEADERS:
        return as_latex((_HEADERS | report.headers)[key])
    words = re.split("[_ ]", key.removeprefix("model.").replace(".", " "))
    text = " ".join(_ENDINGS.get(word) or as_latex(word.upper() if word in _CAPITALS else word) for word in words)
    return text[:1].upper() + text[1:]


def _rivals(rows: Sequence[Row]) -> list[list[int]]:
    """Group the rows that differ only in their system and its settings."""
    groups, settings = defaultdict(list), {key for row in rows for run in row.runs for key in run.point}
    for number, row in enumerate(rows):
        groups[str([item for item in row.identity.items() if item[0] not in ("system", *settings)])].append(number)
    return [group for group in groups.values() if len(group) > 1]


def _figure_cells(figure: str, columns: dict[str, list[str]], rows: Sequence[Row]) -> list[str]:
    cells = [re.sub(r"^0\.0000$", "$<$0.0001", cell).replace("-", "$-$") for cell in columns[figure]]
    if figure in (*SCORES, *LOWER_IS_BETTER, "words_per_second"):
        for group in _rivals(rows):
            shown = {number: float(columns[figure][number]) for number in group if columns[figure][number]}
            best = (min if figure in LOWER_IS_BETTER else max)(shown.values(), default=None)
            for number in (number for number, value in shown.items() if value == best):
                cells[number] = rf"\textbf{{{cells[number]}}}"
    for number, spread in enumerate(columns.get(f"{figure}_sd", ())):
        cells[number] += rf"\,{{\scriptsize$\pm$\,{spread}}}" if spread else ""
    for number, row in enumerate(rows):
        cells[number] += r"\rlap{$^{*}$}" if row.pooled.get(f"{figure}_p_holm", 1) < _LEVEL else ""
    return cells


def _notes(rows: Sequence[Row], body: str) -> str:
    seeds = sorted({len(row.seeds) for row in rows if len(row.seeds) > 1})
    baselines = dict.fromkeys(row.runs[0].baselines[0].system for row in rows if row.pooled)
    against = as_latex(*baselines) if len(baselines) == 1 else "its baseline"
    notes = [f"Mean and standard deviation over {' or '.join(map(str, seeds))} seeds."] * bool(seeds)
    notes += [f"$^{{*}}$Differs from {against} ($p<{_LEVEL}$, with Holm's correction)."] * ("rlap" in body)
    return " ".join([*notes, *(f"S{as_latex(text[1:])}." for text in selections(rows))])


def paper_table(name: str, report: TableReport, table: Table, rows: Sequence[Row], figures: Sequence[str]) -> str:
    """Take a table whose titles are keys. It may end with rows that are only published, and so are not among `rows`."""
    columns = {key: cells for key, *cells in zip(*table.cells(missing=""), strict=True)}
    is_text = dict(zip(table.titles, table.is_text, strict=True))
    chosen = {key for row in rows if row.runs and row.runs[0].is_selected for key in row.runs[0].point}
    varied = {key for row in rows if row.runs and not row.runs[0].is_selected for key in row.runs[0].point}
    shown = {}
    for key, cells in columns.items():
        is_constant = key in ("dataset", "split") and len(set(cells) - {""}) < 2
        is_marked = not report.columns and key.endswith(("_p", "_p_holm"))
        if not (is_constant or is_marked or key == "seeds" or key.endswith("_sd") or key in chosen - varied):
            is_figure = key in figures and not is_text[key]
            shown[key] = _figure_cells(key, columns, rows) if is_figure else list(map(as_latex, cells))
    lines, datasets = [], columns.get("dataset", [])
    for number, own in enumerate(zip(*shown.values(), strict=True)):
        cells = [cell or "--" * (key in figures) for key, cell in zip(shown, own, strict=True)]
        if "dataset" in shown and number:
            is_new = datasets[number] != datasets[number - 1]
            lines += [r"\midrule"] * is_new
            cells[0] = ("Mean" if datasets[number] == MEAN else cells[0]) * is_new
        lines.append(" & ".join(cells) + r" \\")
    notes = _notes(rows, "".join(lines))
    return "".join(
        line + "\n"
        for line in (
            *(r"\begin{table}", r"\centering", rf"\caption{{{as_latex(report.caption or name)}}}"),
            rf"\label{{{report.label or 'tab:' + re.sub('[^A-Za-z0-9_.-]', '-', name)}}}",
            rf"\begin{{tabular}}{{{''.join('l' if is_text[key] else 'r' for key in shown)}}}",
            *(r"\toprule", " & ".join(_header(key, report) for key in shown) + r" \\", r"\midrule"),
            *(*lines, r"\bottomrule", r"\end{tabular}"),
            *[rf"\par\smallskip{{\footnotesize {notes}\par}}"] * bool(notes),
            r"\end{table}",
        )
    )
