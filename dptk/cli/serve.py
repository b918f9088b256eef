import click

from dptk.cli.options import Invocation, with_shared_options
from dptk.runtime.errors import ConfigError


@click.command()
@click.argument("model_paths", metavar="MODEL...", nargs=-1, required=True)
@click.option("--host", default="127.0.0.1", metavar="ADDRESS", help="Default: 127.0.0.1, for this machine alone.")
@click.option("--port", type=click.IntRange(0, 65535), default=8001, metavar="N", help="Default: 8001; 0 picks one.")
@click.option(
    "--max-bytes", type=click.IntRange(1), default=4_000_000, metavar="N", help="The longest body. Default: 4,000,000."
)
@with_shared_options
def serve(run: Invocation, model_paths: tuple[str, ...], host: str, port: int, max_bytes: int) -> None:
    """Answer requests in UDPipe's REST protocol, and show a page that draws trees. The first model is the default."""
    from dptk.server.protocol import Service

    try:
        from dptk.server.application import run_server
    except ImportError as error:
        cause = f"serving needs {error.name}; install dptk with its extra: pip install '.[server]'"
        raise ConfigError(cause) from error
    run_server(Service.of(model_paths, run.defaults, run.overrides, run.threads), host, port, max_bytes)
