from typing import TYPE_CHECKING

import click

from dptk.cli.faults import reading, streaming_options
from dptk.cli.options import Invocation, with_shared_options
from dptk.formats.names import HEAD_FINAL
from dptk.formats.registry import FORMATS, READ_ONLY
from dptk.runtime.errors import ConfigError

if TYPE_CHECKING:
    from dptk.corpus.transforms import Transform

_COLUMNS = "LEMMA", "UPOS", "XPOS", "FEATS", "DEPREL", "DEPS", "MISC"


def _transform(names: str | None, flag: str) -> "Transform | None":
    from dptk.corpus.transforms import Transform, split_names

    try:
        return None if names is None else Transform(split_names(names))
    except ValueError as error:
        raise ConfigError(str(error), flag) from None


@click.command()
@click.argument("inputs", metavar="[INPUT]...", nargs=-1)
@click.option("-o", "--output", metavar="FILE", help="Default: stdout.")
@click.option(
    "--to",
    "target",
    type=click.Choice([*(name for name in FORMATS if name not in READ_ONLY), HEAD_FINAL]),
    help="Default: by the ending of -o, or else conllu.",
)
@click.option("--remove-traces", is_flag=True, help="Drop traces and the phrases left empty. Writes ptb.")
@click.option("--remove-function-tags", is_flag=True, help="Cut NP-SBJ-1 to NP. Writes ptb.")
@click.option("--transform", metavar="NAMES", help="Apply tree transforms in order, such as PA,LC,RB. Writes ptb.")
@click.option("--undo-transform", metavar="NAMES", help="Restore the trees that --transform NAMES was given.")
@click.option("--projectivise", "--projectivize", is_flag=True, help="Lift non-projective arcs.")
@click.option("--lift-marks/--no-lift-marks", default=True, help="Record each lift in its label. Default: yes.")
@click.option("--deprojectivise", "--deprojectivize", is_flag=True, help="Lower the arcs marked as lifted.")
@click.option(
    "--encode-phrases", is_flag=True, help="Write phrase trees as dependencies whose labels hold the phrases."
)
@click.option("--decode-phrases", is_flag=True, help="Turn such dependencies back into phrase trees. Writes ptb.")
@click.option("--max-length", type=click.IntRange(1), metavar="N", help="Leave out sentences of more than N words.")
@click.option("--fold", metavar="I/N", help="Keep only fold I of N, for cross-validation.")
@click.option("--without-fold", metavar="I/N", help="Keep all but that fold.")
@click.option("--keep-articles", is_flag=True, help="With --to hfe, leave the articles in the head-final lines.")
@click.option(
    "--clear", multiple=True, type=click.Choice(_COLUMNS), metavar="COLUMN", help="Empty a column, such as XPOS."
)
@streaming_options
@with_shared_options
def convert(
    run: Invocation,
    inputs: tuple[str, ...],
    output: str | None,
    target: str | None,
    transform: str | None,
    undo_transform: str | None,
    max_length: int | None,
    fold: str | None,
    without_fold: str | None,
    keep_articles: bool,
    clear: tuple[str, ...],
    on_error: str,
    nfc: bool,
    text_column: str | None,
    id_column: str | None,
    **flags: bool,
) -> None:
    """Convert files, folders or stdin to another format."""
    from dptk.workflows.converting import Changes, convert_files
    from dptk.workflows.folds import Fold

    run.check_unused_settings()
    changes = Changes(
        transform=_transform(transform, "--transform"),
        undo_transform=_transform(undo_transform, "--undo-transform"),
        max_length=max_length,
        clear=clear,
        fold=Fold.of(fold, without_fold),
        **flags,
    )
    with reading(run.reader(), on_error, nfc, text_column, id_column) as reader:
        convert_files(reader, inputs or ["-"], output, target, changes, keep_articles)
