import time

import click

from dptk.cli.options import Invocation, with_shared_options


@click.command()
@click.argument("model_path", metavar="MODEL")
@click.argument("inputs", metavar="[INPUT]...", nargs=-1)
@click.option("-o", "--output", metavar="FILE", help="Default: stdout.")
@with_shared_options
def parse(run: Invocation, model_path: str, inputs: tuple[str, ...], output: str | None) -> None:
    """Parse files, folders or stdin with a trained model."""
    from dptk.formats.sink import open_output
    from dptk.runtime.console import counted, log, progress
    from dptk.systems.model_file import ModelFile
    from dptk.systems.parsing import parse_stream

    model = ModelFile.read(model_path).load(run.defaults, run.overrides)
    started, sentences, words = time.perf_counter(), 0, 0
    with open_output(output) as stream, progress("parsing", "words") as advance:
        for parsed in parse_stream(model, run.reader().stream(inputs or ["-"]), run.threads):
            stream.write(parsed.text.data)
            sentences, words = sentences + len(parsed), words + parsed.word_count
            advance(parsed.word_count)
    seconds = time.perf_counter() - started
    log.info(f"parsed {counted(sentences, 'sentence')}, {counted(words, 'word')} in {seconds:.1f} s")
