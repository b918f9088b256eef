"""This module defines the keys of an experiment file."""

from collections.abc import Collection
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from dptk.config.schema import Section
from dptk.formats.registry import FORMATS
from dptk.runtime.errors import suggest
from dptk.scoring.names import BREAKDOWNS, CONVENTIONS, SCORES

Split = Literal["train", "dev", "test"]
SPLITS: tuple[Split, ...] = ("train", "dev", "test")
Seeds = Annotated[list[Annotated[int, Field(ge=0, lt=2**63)]], Field(min_length=1)]
Paths = str | Annotated[list[str], Field(min_length=1)]
Keys = dict[str, Any]


def _one_of(name: str | None, known: Collection[str]) -> str | None:
    if name is not None and name not in known:
        raise ValueError(f"unknown name '{name}'; {suggest(name, known)}")
    return name


class Dataset(Section):
    treebank: str | None = Field(
        None, description="This folder, or a name such as `ud/en_ewt`, supplies the splits that are not given."
    )
    train: Paths | None = Field(None, description="Systems are trained on these files or folders.")
    dev: Paths | None = Field(
        None, description="These files or folders are the development data, on which training is tuned."
    )
    test: Paths | None = Field(
        None, description="These files or folders are the test data, on which systems are scored."
    )
    folds: int | None = Field(
        None,
        ge=2,
        le=1000,
        description="In place of `test`, `train` is cut into this many folds, each parsed by a model of the others.",
    )
    encoding: str | None = Field(
        None, description="The files are read in this encoding instead of UTF-8. It may be a variable."
    )
    source_format: str | None = Field(
        None, alias="from", description="The files are read in this format instead of the detected one."
    )
    head_rules: str | None = Field(
        None, description="These head rules, given by name or as a file, turn phrases into dependencies."
    )
    convert: Keys | None = Field(
        None, description="Every split is first converted with these options of `dptk convert`."
    )
    convert_test: Keys | None = Field(
        None, description="These options of `dptk convert` are added for the dev and test splits."
    )
    convention: str | None = Field(None, description="Outputs are scored under this convention of `dptk eval`.")
    param: str | None = Field(None, description="Brackets are scored with the settings in this EVALB parameter file.")
    set: Keys = Field(
        {}, description="These config keys apply to every system that has them, unless the system's own `set` differs."
    )

    @model_validator(mode="after")
    def _consistent(self) -> "Dataset":
        if self.folds and self.test:
            raise ValueError(
                "the folds of 'train' take the place of 'test'; remove one, or list its files under 'train'"
            )
        if self.folds and self.convention == "mt":
            raise ValueError("parallel text is not cut into folds; give 'test'")
        return self

    @field_validator("source_format")
    @classmethod
    def _known_format(cls, name: str | None) -> str | None:
        return _one_of(name, FORMATS)

    @field_validator("convention")
    @classmethod
    def _known_convention(cls, name: str | None) -> str | None:
        return _one_of(name, CONVENTIONS)


class Varied(Section):
    """These keys set config values, either to one value each or to a grid of values."""

    set: Keys = Field({}, description="These config keys are set to the given values.")
    grid: Keys = Field({}, description="Each of these config keys has a list of values, and every combination is run.")


class Parsing(Varied):
    retag: bool = Field(False, description="If true, the model predicts the tags instead of using those of the data.")
    enhance: bool = Field(False, description="If true, the model also adds enhanced dependencies.")
    kbest: int | None = Field(
        None,
        ge=1,
        le=10_000,
        description="The parser writes this many parses of each sentence, and the one closest to gold is scored.",
    )
    forest: bool = Field(
        False, description="If true, the parser writes forests, and the tree closest to gold in each is scored."
    )
    shards: int = Field(1, ge=1, le=10_000, description="Parsing a split is divided into this many tasks.")


class System(Varied):
    config: str | None = Field(
        None, description="The system is trained from this preset, or this file relative to the experiment file."
    )
    oracle: list[str] = Field(
        [], description="In place of `config`, this names systems whose best parse of each sentence is scored."
    )
    datasets: list[str] | None = Field(
        None, description="The system runs only on these data sets, or on all if this is null."
    )
    seeds: Seeds | None = Field(None, description="These seeds replace the experiment's seeds for this system.")
    splits: list[Split] = Field(["test"], description="These splits are parsed and scored.")
    dev: Split | None = Field(
        "dev", description="Training uses this split as its development data, or none if this is null."
    )
    parse: Parsing = Field(
        Parsing(), description="These settings apply at parse time, so that one model can give several rows."
    )
    rerank: Varied | None = Field(
        None, description="If this is given, forests are written once and then reranked with these settings."
    )
    select: str | None = Field(
        None, description="Of the grid's points, only the one with the best mean of this score on dev is run on test."
    )
    baseline: str | None = Field(
        None, description="Scores are tested for a significant difference from those of this other system."
    )

    @field_validator("select")
    @classmethod
    def _known_score(cls, name: str | None) -> str | None:
        return _one_of(name, SCORES)

    @model_validator(mode="after")
    def _consistent(self) -> "System":
        lists = self.parse.kbest or "kbest" in self.parse.grid
        if bool(self.config) == bool(self.oracle):
            raise ValueError("give either 'config' or 'oracle'")
        if self.oracle and (extra := self.model_fields_set - {"oracle", "datasets", "seeds", "splits"}):
            raise ValueError(f"an oracle trains and parses nothing; remove '{min(extra)}'")
        if sum(map(bool, (lists, self.parse.forest, self.rerank))) > 1:
            raise ValueError("give only one of 'parse.kbest', 'parse.forest' and 'rerank'")
        if "derivations" in {*self.parse.grid, *self.parse.set} and not self.parse.forest:
            raise ValueError("'derivations' are counted in forests; set 'parse.forest'")
        if self.parse.shards > 1 and (self.parse.forest or self.rerank):
            raise ValueError("forests are not sharded; remove 'parse.shards'")
        if self.select and not (self.grid or self.parse.grid or (self.rerank and self.rerank.grid)):
            raise ValueError("'select' chooses among the points of a grid; give one")
        if self.baseline and (lists or self.parse.forest):
            raise ValueError("the oracle of a list or forest is not tested for significance; remove 'baseline'")
        return self


class Report(Section):
    caption: str = Field("", description="This text is the caption of the table or plot.")
    datasets: list[str] | None = Field(None, description="Only these data sets are shown, or all if this is null.")
    systems: list[str] | None = Field(
        None, description="Only these systems are shown, in this order, or all if this is null."
    )
    splits: list[Split] | None = Field(None, description="Only these splits are shown, or all if this is null.")
    by: str | None = Field(
        None, description="The scores are broken down in this way, such as by `label` or `sentence-length`."
    )
    rows: list[str | int] | None = Field(
        None, description="Only these rows of the breakdown `by` are shown, or all if this is null."
    )

    @field_validator("by")
    @classmethod
    def _known_breakdown(cls, name: str | None) -> str | None:
        return _one_of(name, BREAKDOWNS)

    @property
    def figures(self) -> list[str]:
        """Return the figures that the report names. If it names none, it shows the main scores."""
        return []

    def covers(self, dataset: str, system: str, split: str) -> bool:
        choices = (self.datasets, dataset), (self.systems, system), (self.splits, split)
        return all(chosen is None or name in chosen for chosen, name in choices)


class TableReport(Report):
    columns: list[str] = Field(
        [], description="The table shows these figures, such as `uas`, or the main scores if none is named."
    )
    mean: bool = Field(False, description="If true, each system also gets a row with its mean over the data sets.")
    headers: dict[str, str] = Field({}, description="In LaTeX, these columns have these headers.")
    label: str | None = Field(
        None, pattern=r"^[A-Za-z0-9:_.-]+$", description="This is the table's label in LaTeX, by default `tab:NAME`."
    )
    published: list[Keys] = Field(
        [], description="Each entry has keys that pick rows, and published figures to show beside them."
    )

    @property
    def figures(self) -> list[str]:
        return self.columns


class PlotReport(Report):
    x: str | None = Field(
        None, description="The x axis shows this figure, grid key or breakdown key. Without it, rows are listed."
    )
    y: str | None = Field(None, description="The plot shows this figure, or a main score if this is null.")
    along: str | None = Field(None, description="Each line joins the rows that differ only in this grid key.")
    log_x: bool = Field(False, description="If true, the x axis is logarithmic.")
    log_y: bool = Field(False, description="If true, the y axis is logarithmic.")

    @property
    def figures(self) -> list[str]:
        return [name for name in (self.x, self.y) if name]


class Cluster(Section):
    kind: Literal["slurm", "pbs", "sge"] = Field(description="Jobs are submitted to this kind of batch scheduler.")
    jobs: int = Field(ge=1, description="At most this many batch jobs are submitted at once.")
    cores: int = Field(1, ge=1, description="Each batch job asks for this many cores, and runs as many tasks at once.")
    memory: str = Field("4GiB", description="Each batch job asks for this much memory.")
    walltime: str = Field(
        "04:00:00", description="Each batch job may run this long. Quote the time, or YAML may read a number."
    )
    queue: str | None = Field(None, description="Jobs go to this queue, or to the site's default if this is null.")
    tls: bool = Field(True, description="If true, only holders of the TLS keys made for this run can connect to it.")
    options: Keys = Field({}, description="These further arguments are passed to dask-jobqueue's cluster class.")


class Experiment(Section):
    description: str = Field("", description="This text says what the experiment is for.")
    variables: dict[str, str | int | None] = Field(
        {}, description="Data paths can use these variables as `${NAME}`, and `--var` sets them."
    )
    datasets: dict[str, Dataset] = Field(
        min_length=1, description="The systems are trained and scored on these named data sets."
    )
    systems: dict[str, System] = Field(min_length=1, description="These named systems are trained and compared.")
    seeds: Seeds = Field([1], description="Each system is trained once with each of these seeds.")
    tables: dict[str, TableReport] = Field(
        {}, description="These named tables are written, in addition to the table `scores`."
    )
    plots: dict[str, PlotReport] = Field(
        {}, description="These named plots are drawn, in addition to the plot `scores`."
    )
    cluster: Cluster | None = Field(None, description="If this is given, the tasks run as batch jobs on a cluster.")
