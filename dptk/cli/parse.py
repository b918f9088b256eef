import sys
from dataclasses import replace
from typing import Any

import click

from dptk.cli.faults import reading, streaming_options
from dptk.cli.options import Invocation, with_shared_options
from dptk.cli.shards import shard_option
from dptk.formats.registry import OF_DOCUMENTS
from dptk.runtime.errors import ConfigError
from dptk.systems.names import STAGES


@click.command()
@click.argument("model_path", metavar="MODEL")
@click.argument("inputs", metavar="[INPUT]...", nargs=-1)
@click.option("-o", "--output", metavar="FILE", help="Default: stdout.")
@click.option(
    "--to", "target", type=click.Choice(["conllu", *OF_DOCUMENTS]), help="Default: by the ending of -o, or else conllu."
)
@click.option("--until", type=click.Choice(STAGES), help="Stop after this stage.")
@click.option("--kbest", type=click.IntRange(1, 10_000), metavar="K", help="Write each sentence's K best trees.")
@click.option("--forest", metavar="FILE", help="Also write packed forests; with -, in place of the trees.")
@click.option("--confidence", is_flag=True, help="Put the probability that each head is right in MISC.")
@click.option(
    "--surprisal", is_flag=True, help="Write each word's prefix probability and surprisal, in place of trees."
)
@click.option("--trace", is_flag=True, help="Write a transition parser's steps in place of the trees.")
@click.option("--retag", is_flag=True, help="Ignore the input's tags and lemmas, and predict them.")
@click.option("--keep-heads", is_flag=True, help="Keep the input's heads and labels, and predict only the others.")
@click.option("--enhance", is_flag=True, help="Also fill DEPS with enhanced dependencies.")
@click.option("--lexicon", metavar="FILE", help="Limit the listed forms to their listed lemmas and tags.")
@click.option("--offsets", is_flag=True, help="Put each token's place in the input text in MISC, as TokenRange.")
@click.option("--interactive", is_flag=True, help="Answer each paragraph of stdin, and end each answer with `# end`.")
@streaming_options
@shard_option
@with_shared_options
def parse(
    run: Invocation,
    model_path: str,
    inputs: tuple[str, ...],
    output: str | None,
    target: str | None,
    until: str | None,
    kbest: int | None,
    forest: str | None,
    confidence: bool,
    surprisal: bool,
    trace: bool,
    retag: bool,
    keep_heads: bool,
    enhance: bool,
    lexicon: str | None,
    offsets: bool,
    interactive: bool,
    shard: tuple[int, int] | None,
    **streaming: Any,
) -> None:
    """Parse files, folders or stdin with a trained model."""
    from dptk.files.shards import Shard
    from dptk.runtime.forecast import compile_ahead
    from dptk.systems.model_file import ModelFile
    from dptk.systems.predictions import Extras
    from dptk.workflows.answering import answer_requests
    from dptk.workflows.outputs import write_outputs
    from dptk.workflows.parsing import ParseRequest, parse_files, parse_to_table, table_asked_for, with_lexicon

    if forest and forest == output != "-":
        raise ConfigError("--forest and -o name the same file; give two", forest)
    if interactive and (inputs or output or forest or shard or target in OF_DOCUMENTS):
        raise ConfigError("--interactive reads stdin and writes stdout; leave out the files, --to and --shard")
    file, reader = ModelFile.read(model_path), replace(run.reader(), offsets=offsets)
    is_prose = reader.format == "prose" or streaming["text_column"] is not None
    compile_ahead(f"parse{'-prose' * is_prose} {file.config.system}", run.threads)
    model = with_lexicon(file.load(run.defaults, run.overrides), lexicon, run.encoding).stopping_after(until)
    del file  # its arrays are no longer needed
    extras = Extras(kbest, confidence, bool(forest), surprisal, trace, keep_heads, enhance)
    request = ParseRequest(extras, retag, run.threads, shard and Shard(*shard))
    with reading(reader, **streaming) as reader:
        if interactive:
            answer_requests(model, reader, request, sys.stdin.buffer, sys.stdout.buffer)
        elif table := table_asked_for(model, extras, target, output):
            write_outputs(model, parse_to_table(model, reader, inputs or ["-"], request, table), output)
        else:
            write_outputs(model, parse_files(model, reader, inputs or ["-"], request), output, forest)
