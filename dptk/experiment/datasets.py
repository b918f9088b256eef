"""A data set's splits as arguments of commands: the user's files, or the tasks that convert them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dptk.experiment.configs import Assignment
from dptk.experiment.loading import ExperimentFile
from dptk.experiment.schema import SPLITS, Dataset, Split
from dptk.experiment.tasks import Argument, Input, Own, Task, TaskGraph
from dptk.files.folders import files_of
from dptk.formats.conll.dialects import CONLLU
from dptk.formats.ptb import PTB
from dptk.formats.reading import Reader
from dptk.formats.record import Kind
from dptk.runtime.console import log
from dptk.runtime.errors import DataError, DptkError, suggest
from dptk.ud.fetching import fetch_treebank
from dptk.ud.names import TreebankName, is_treebank_name, resolve_treebank

_VARIABLE = re.compile(r"\$\{([^}]*)\}")


class _UnsetVariableError(Exception):
    pass


@dataclass(frozen=True)
class Data:
    name: str
    splits: Mapping[Split, list[Input | Task]]
    reading: list[Argument]  # options for every command that reads it
    scoring: list[Argument]
    assignments: Sequence[Assignment]  # its config keys
    folds: Sequence["Data"] = ()  # if there are any, their test splits, joined, are its own


def _flags(options: Mapping[str, Any]) -> list[str]:
    def flag(name: str, value: Any) -> str:
        name = name.replace("_", "-")
        return f"--{name}" if value is True else f"--no-{name}" if value is False else f"--{name}={value}"

    # A flag that is off by default has no --no- form.
    given = {name: value for name, value in options.items() if value is not None}
    return [flag(name, value) for name, value in sorted(given.items()) if value is not False or name == "lift_marks"]


def _fetched(name: str, split: Split) -> str:
    if is_treebank_name(name):
        fetch_treebank(str(TreebankName.parse(name)))
    return resolve_treebank(name, split)


@dataclass
class _Resolver:
    file: ExperimentFile
    graph: TaskGraph
    name: str
    dataset: Dataset

    def expanded(self, text: str, key: str) -> str:
        variables = self.file.experiment.variables

        def value(match: re.Match[str]) -> str:
            if match[1] not in variables:
                advice = suggest(match[1], variables) if variables else "declare it under 'variables'"
                raise self.file.error(f"unknown variable '{match[1]}'; {advice}", "datasets", self.name, key)
            if variables[match[1]] is None:
                raise _UnsetVariableError(match[1])
            return str(variables[match[1]])

        expanded = _VARIABLE.sub(value, text)
        return str(Path(expanded).expanduser()) if expanded.startswith("~/") else expanded

    def optional(self, value: Any, key: str) -> Any:
        """Expand a value that may be a text with variables. It is None if one of them is not set."""
        try:
            return self.expanded(value, key) if isinstance(value, str) else value
        except _UnsetVariableError:
            return None

    def assignments(self) -> Iterator[Assignment]:
        for key, value, where in self.file.flattened(self.dataset.set, "datasets", self.name, "set"):
            yield key, self.optional(value, "set"), where

    def input(self, name: str, key: str) -> Input:
        try:
            return self.graph.input(name)
        except DptkError as error:
            raise DataError(str(error), self.file.where("datasets", self.name, key)) from None

    def split_names(self) -> dict[Split, list[str]]:
        names: dict[Split, list[str]] = {}
        for split in SPLITS:
            if given := getattr(self.dataset, split):
                listed = [given] if isinstance(given, str) else given
                names[split] = [_fetched(self.expanded(name, split), split) for name in listed]
        if self.dataset.treebank:
            treebank = self.expanded(self.dataset.treebank, "treebank")
            folder = fetch_treebank(treebank) if is_treebank_name(treebank) else Path(treebank)
            if not folder.is_dir():
                where = self.file.where("datasets", self.name, "treebank")
                raise DataError(f"no folder '{treebank}'; check the path", where)
            for split in SPLITS:
                files = [file for file in files_of(str(folder)) if split in re.split(r"[\W_]", Path(file).name)]
                # A UD treebank has each split as plain text too.
                if files := [file for file in files if ".conllu" in Path(file).suffixes] or files:
                    names.setdefault(split, files)
        return names

    def converted(self, split: Split, inputs: list[Input], reading: list[Argument], **fold: str) -> list[Input | Task]:
        """Parses are UTF-8 and `eval` takes one gold file, so a split that does not suit that is converted too."""
        dataset, scored = self.dataset, split != "train"
        options = {**(dataset.convert or {}), **(dataset.convert_test or {} if scored else {}), **fold}
        if not (
            options
            or (dataset.folds and split == "test")
            or dataset.encoding
            or dataset.source_format
            or (scored and len(inputs) > 1)
        ):
            return list(inputs)
        if "to" not in options:
            first = next(Reader(dataset.encoding, dataset.source_format).sources([inputs[0].argument]))
            options["to"] = (PTB if first.kind is Kind.TREES else CONLLU).name
            if dataset.convention == "mt" and first.kind is not Kind.TREES:
                cause = "parallel text is not converted, which could shift its lines; give it as UTF-8 tokens"
                raise self.file.error(cause, "datasets", self.name, split)
        flags = _flags({**options, "encoding": dataset.encoding, "from": dataset.source_format})
        output = f"data.{options['to']}"
        arguments: list[Argument] = ["convert", *inputs, *flags, *reading, "-o", Own(output)]
        return [
            self.graph.add(self.graph.draft("convert", " ".join([self.name, split, *fold.values()]), arguments, output))
        ]

    def data(self) -> Data:
        self.dataset = self.dataset.model_copy(update={"encoding": self.optional(self.dataset.encoding, "encoding")})
        names, dataset = self.split_names(), self.dataset
        reading: list[Argument] = []
        scoring: list[Argument] = [f"--convention={dataset.convention}"] if dataset.convention else []
        if dataset.head_rules:
            rules = self.expanded(dataset.head_rules, "head_rules")
            reading = ["--head-rules", self.input(rules, "head_rules") if Path(rules).is_file() else rules]
        if dataset.param:
            scoring += ["--param", self.input(self.expanded(dataset.param, "param"), "param")]
        inputs = {split: [self.input(name, split) for name in names[split]] for split in names}
        if dataset.folds and "train" in inputs:
            inputs["test"] = inputs["train"]
        are_pairs = dataset.convention == "mt" and any(len(files) > 1 for files in inputs.values())
        splits: dict[Split, list[Input | Task]] = {}
        for split, files in inputs.items():
            if are_pairs and split != "train" and len(files) > 2:
                cause = "a scored split of parallel text is one file, or [source, target]; join the others"
                raise self.file.error(cause, "datasets", self.name, split)
            groups = [[file] for file in files] if are_pairs else [files]
            splits[split] = [source for group in groups for source in self.converted(split, group, reading)]
        data, folds = Data(self.name, splits, reading, scoring, list(self.assignments())), []
        for fold in (f"{k + 1}/{dataset.folds}" for k in range(dataset.folds or 0) if "train" in inputs):
            train = self.converted("train", inputs["train"], reading, without_fold=fold)
            test = self.converted("test", inputs["train"], reading, fold=fold)
            folds.append(replace(data, splits={**splits, "train": train, "test": test}))
        return replace(data, folds=folds)


def resolve_datasets(file: ExperimentFile, graph: TaskGraph) -> list[Data]:
    found, unset = [], {}
    for name, dataset in file.experiment.datasets.items():
        try:
            found.append(_Resolver(file, graph, name, dataset).data())
        except _UnsetVariableError as variable:
            unset[name] = f"--var {variable}=..."
    if not found:
        raise file.error(f"no data set is located; give {' or '.join(dict.fromkeys(unset.values()))}", "variables")
    for name, flag in unset.items():
        log.info(f"leaving out the data set {name}, which needs {flag}")
    return found
