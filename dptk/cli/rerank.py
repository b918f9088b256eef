import click

from dptk.cli.options import Invocation, with_shared_options
from dptk.cli.shards import shard_option


@click.command()
@click.argument("model_path", metavar="MODEL")
@click.argument("inputs", metavar="[INPUT]...", nargs=-1)
@click.option("-o", "--output", metavar="FILE", help="Default: stdout.")
@shard_option
@with_shared_options
def rerank(
    run: Invocation, model_path: str, inputs: tuple[str, ...], output: str | None, shard: tuple[int, int] | None
) -> None:
    """Rerank forest files from `parse --forest`; on sentences, parse and then rerank."""
    from dptk.files.shards import Shard
    from dptk.systems.model_file import ModelFile
    from dptk.workflows.outputs import write_outputs
    from dptk.workflows.reranking import rerank_files

    model = ModelFile.read(model_path).load(run.defaults, run.overrides)
    write_outputs(
        model,
        rerank_files(model, model_path, inputs or ["-"], run.reader(), run.threads, shard and Shard(*shard)),
        output,
    )
