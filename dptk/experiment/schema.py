"""What an experiment file may say."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from dptk.config.schema import Section
from dptk.formats.names import FORMATS
from dptk.runtime.errors import suggest
from dptk.scoring.names import BREAKDOWNS, CONVENTIONS

Split = Literal["train", "dev", "test"]
SPLITS: tuple[Split, ...] = ("train", "dev", "test")
Seeds = Annotated[list[Annotated[int, Field(ge=0, lt=2**63)]], Field(min_length=1)]
Paths = str | Annotated[list[str], Field(min_length=1)]
Keys = dict[str, Any]


def _one_of(name: str | None, known: tuple[str, ...]) -> str | None:
    if name is not None and name not in known:
        raise ValueError(f"unknown name '{name}'; {suggest(name, known)}")
    return name


class Dataset(Section):
    treebank: str | None = None
    train: Paths | None = None
    dev: Paths | None = None
    test: Paths | None = None
    encoding: str | None = None
    source_format: str | None = Field(None, alias="from")
    head_rules: str | None = None
    convert: Keys | None = None
    convert_test: Keys | None = None
    convention: str | None = None
    param: str | None = None
    set: Keys = {}

    @field_validator("source_format")
    @classmethod
    def _known_format(cls, name: str | None) -> str | None:
        return _one_of(name, FORMATS)

    @field_validator("convention")
    @classmethod
    def _known_convention(cls, name: str | None) -> str | None:
        return _one_of(name, CONVENTIONS)


class Varied(Section):
    set: Keys = {}
    grid: Keys = {}


class Parsing(Varied):
    retag: bool = False
    kbest: int | None = Field(None, ge=1, le=10_000)
    forest: bool = False
    shards: int = Field(1, ge=1, le=10_000)


class System(Varied):
    config: str | None = None
    oracle: list[str] = []
    datasets: list[str] | None = None
    seeds: Seeds | None = None
    splits: list[Split] = ["test"]
    dev: Split | None = "dev"
    parse: Parsing = Parsing()
    rerank: Varied | None = None
    baseline: str | None = None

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
        if self.baseline and (lists or self.parse.forest):
            raise ValueError("the oracle of a list or forest is not tested for significance; remove 'baseline'")
        return self


class Report(Section):
    caption: str = ""
    datasets: list[str] | None = None
    systems: list[str] | None = None
    splits: list[Split] | None = None
    by: str | None = None
    rows: list[str | int] | None = None

    @field_validator("by")
    @classmethod
    def _known_breakdown(cls, name: str | None) -> str | None:
        return _one_of(name, BREAKDOWNS)

    @property
    def figures(self) -> list[str]:
        """The figures that it names. With none, it shows the main scores."""
        return []

    def covers(self, dataset: str, system: str, split: str) -> bool:
        choices = (self.datasets, dataset), (self.systems, system), (self.splits, split)
        return all(chosen is None or name in chosen for chosen, name in choices)


class TableReport(Report):
    columns: list[str] = []
    published: list[Keys] = []

    @property
    def figures(self) -> list[str]:
        return self.columns


class PlotReport(Report):
    x: str | None = None
    y: str | None = None
    along: str | None = None
    log_x: bool = False
    log_y: bool = False

    @property
    def figures(self) -> list[str]:
        return [name for name in (self.x, self.y) if name]


class Cluster(Section):
    kind: Literal["slurm", "pbs", "sge"]
    jobs: int = Field(ge=1, description="The most batch jobs at once.")
    cores: int = Field(1, ge=1, description="For each job, which runs that many tasks at once.")
    memory: str = "4GiB"
    walltime: str = "04:00:00"
    queue: str | None = None
    tls: bool = True
    options: Keys = Field({}, description="Further arguments of dask-jobqueue's cluster class.")


class Experiment(Section):
    description: str = ""
    variables: dict[str, str | int | None] = {}
    datasets: dict[str, Dataset] = Field(min_length=1)
    systems: dict[str, System] = Field(min_length=1)
    seeds: Seeds = [1]
    tables: dict[str, TableReport] = {}
    plots: dict[str, PlotReport] = {}
    cluster: Cluster | None = None
