"""This module defines the `dptk` command, and turns every failure into one message and an exit code."""

import atexit
import gc
import os
import signal
import sys
import traceback
from types import SimpleNamespace
from typing import NoReturn

import click

from dptk.cli.align import align
from dptk.cli.check import check
from dptk.cli.combine import combine
from dptk.cli.compile import compile_kernels
from dptk.cli.convert import convert
from dptk.cli.diff import diff
from dptk.cli.evaluate import evaluate
from dptk.cli.fetch import fetch
from dptk.cli.get import get
from dptk.cli.info import info
from dptk.cli.oracle import oracle
from dptk.cli.parse import parse
from dptk.cli.rerank import rerank
from dptk.cli.run import run_experiment
from dptk.cli.serve import serve
from dptk.cli.speed import speed
from dptk.cli.train import train
from dptk.cli.view import view
from dptk.runtime.errors import DptkError
from dptk.runtime.version import __version__


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> None:
        ctx.obj = SimpleNamespace(debug=False)
        try:
            super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except BrokenPipeError:  # the reader has had enough, as `head` does
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except KeyboardInterrupt:
            ctx.exit(128 + signal.SIGINT)
        except Exception as error:
            if ctx.obj.debug:
                traceback.print_exc()
            click.echo(_describe(error), err=True)
            ctx.exit(error.exit_code if isinstance(error, DptkError) else 1)


def _describe(error: Exception) -> str:
    if isinstance(error, DptkError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'dptk'}: {error.strerror or error}"
    if isinstance(error, MemoryError):
        return f"out of memory ({error}); use a smaller beam, table or input"
    return f"internal error: {type(error).__name__}: {error}; run with --debug and report the traceback"


@click.group(
    cls=_Group,
    commands=[
        get,
        train,
        parse,
        serve,
        rerank,
        evaluate,
        diff,
        check,
        oracle,
        run_experiment,
        speed,
        combine,
        convert,
        align,
        view,
        info,
        fetch,
        compile_kernels,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="dptk")
def dptk() -> None:
    """Train, run and score parsers on CoNLL and Penn Treebank data."""


def _terminate(number: int, _frame: object) -> NoReturn:
    sys.exit(128 + number)  # unwinds, so that unfinished files are removed


def main() -> None:
    # dptk does little linear algebra, and starting OpenBLAS's threads is slow on a large machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing numba makes many lasting objects, which the collector would scan again and again.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    signal.signal(signal.SIGTERM, _terminate)
    dptk(prog_name="dptk")
