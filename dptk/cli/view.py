import click

from dptk.cli.options import Invocation, with_shared_options
from dptk.runtime.errors import ConfigError, DataError


@click.command()
@click.argument("path", metavar="FILE")
@click.option("--gold", "gold_path", metavar="FILE", help="Mark the differences from these trees.")
@click.option("-o", "--output", metavar="FILE", help="OUT.html, .svg, .txt or .tex. Default: stdout.")
@click.option(
    "--to",
    "target",
    type=click.Choice(("html", "svg", "text", "latex")),
    help="Default: by the ending of -o; else text on a terminal, and html in a pipe.",
)
@click.option("--sentences", metavar="RANGES", default="1-", help="Numbers from 1, as in 3,10-20,100-. Default: all.")
@click.option("--only-wrong", is_flag=True, help="Leave out the sentences that agree with --gold.")
@with_shared_options
def view(
    run: Invocation,
    path: str,
    gold_path: str | None,
    output: str | None,
    target: str | None,
    sentences: str,
    only_wrong: bool,
) -> None:
    """Draw trees as an HTML page, an SVG image, text or LaTeX."""
    from dptk.drawing.documents import as_text, document_format, html_page, svg_image
    from dptk.drawing.latex import LatexPen
    from dptk.drawing.selection import parse_ranges, picked
    from dptk.drawing.terminal import TerminalPen
    from dptk.files.sink import write_text
    from dptk.files.source import source_name
    from dptk.runtime.console import counted, log
    from dptk.workflows.viewing import read_figures

    run.check_unused_settings()
    if only_wrong and gold_path is None:
        raise ConfigError("--only-wrong needs trees to compare with; give --gold")
    if path == gold_path == "-":
        raise ConfigError("stdin cannot be both FILE and --gold; name a file for one of them")
    ranges, target = parse_ranges(sentences), target or document_format(output)
    name, gold_name = source_name(path), None if gold_path is None else source_name(gold_path)
    figures = read_figures(run.reader(), path, gold_path, name)
    if not figures:
        raise DataError("there are no sentences to draw; give a treebank or a parser's output", name)
    shown = [figure for figure in picked(figures, ranges, name) if figure.is_wrong or not only_wrong]
    if target in ("text", "latex"):
        write_text(output, as_text(shown, TerminalPen() if target == "text" else LatexPen()))
    else:
        write_text(output, svg_image(shown) if target == "svg" else html_page(shown, name, gold_name))
    wrong = "" if gold_path is None else f", {sum(figure.is_wrong for figure in shown):,} of them wrong"
    log.info(f"drew {len(shown):,} of {counted(len(figures), 'sentence')}{wrong}")
