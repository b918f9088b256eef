import click

from dptk.cli.diff import report_options, report_style
from dptk.cli.options import Invocation, with_shared_options


@click.command()
@click.argument("treebanks", metavar="TREEBANK...", nargs=-1, required=True)
@report_options
@with_shared_options
def check(run: Invocation, treebanks: tuple[str, ...], output: str | None, as_json: bool) -> None:
    """List the annotations of a treebank that deserve a second look, the likeliest mistakes first."""
    from dptk.files.sink import write_text
    from dptk.runtime.console import counted, log
    from dptk.workflows.checking import Check

    run.check_unused_settings()
    write = {"text": Check.as_text, "json": Check.as_json, "page": Check.as_page}[report_style(output, as_json)]
    found = Check.of(run.reader(), treebanks, 1 if run.seed is None else run.seed, run.threads)
    write_text(output, write(found))
    log.info(f"{counted(len(found.findings), 'finding')} in {counted(found.corpus.word_count, 'word')}")
