"""`dptk rerank` picks trees from forest files, or parses sentences with a reranking model."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

from dptk.corpus.corpus import Column
from dptk.files.shards import Shard, can_be_read_again
from dptk.forest.file import ForestBatch, is_forest_file, read_forests
from dptk.formats.conll.enhanced import needing_graph
from dptk.formats.reading import Reader
from dptk.runtime.errors import ConfigError, DataError
from dptk.runtime.threads import ordered_map
from dptk.systems.dependency.reranking import RerankingModel
from dptk.systems.pipeline import Pipeline
from dptk.workflows.outputs import Output, render
from dptk.workflows.parsing import ParseRequest, parse_files


def _batches(paths: Sequence[str], forest_maker: str) -> Iterator[ForestBatch]:
    return (batch for path in paths for batch in read_forests(path, forest_maker))


def rerank_files(
    model: Pipeline, name: str, paths: Sequence[str], reader: Reader, threads: int, shard: Shard | None = None
) -> Iterator[Output]:
    if not isinstance(system := model.system, RerankingModel):
        raise DataError(f"a {model.config.system} model has no reranker; train a rerank preset, or use parse", name)

    def rerank(batch: ForestBatch) -> Output:
        corpus, forests = batch
        return render(system.rerank(needing_graph(corpus) if corpus.filled(Column.DEPS).any() else corpus, forests))

    groups = [(are_forests, list(group)) for are_forests, group in groupby(paths, is_forest_file)]
    if shard and (len(groups) > 1 or (groups[0][0] and not all(map(can_be_read_again, paths)))):
        raise ConfigError("--shard reads its input twice; give only forest files on disk, or only sentences")
    for are_forests, group in groups:
        if are_forests:
            batches = _batches(group, system.forest_maker)
            if shard:  # a run of whole batches
                count = sum(1 for _ in _batches(group, system.forest_maker))
                batches = islice(batches, *(count * k // shard.shards for k in (shard.number - 1, shard.number)))
            yield from ordered_map(rerank, batches, threads)
        else:
            yield from parse_files(model, reader, group, ParseRequest(threads=threads, shard=shard))
