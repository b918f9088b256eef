from pkgutil import resolve_name

import pytest
from click.testing import CliRunner
from hypothesis import settings
from neural_support import SMALL, TINY, write_encoder
from support import DEV, TRAIN

from dptk.cli.main import dptk as dptk_command

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--variants", type=int, default=24, help="how many damaged copies of each model file to try")


@pytest.fixture(scope="session")
def dptk():
    """Run a command line, and check its exit status."""

    def run(*arguments, stdin=b"", status=0):
        result = CliRunner().invoke(dptk_command, list(map(str, arguments)), input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        assert "internal error" not in result.stderr
        return result

    return run


@pytest.fixture(scope="session")
def model(dptk, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "balanced.dptk"
    dptk("train", "balanced", "--train", TRAIN, "--dev", DEV, "-o", path)
    return path


@pytest.fixture(scope="session")
def model_without_tagger(dptk, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "untagging.dptk"
    dptk("train", "balanced", "--train", DEV, "--set=tagger=null", "--set=lemmatiser=null", "-o", path)
    return path


@pytest.fixture(scope="session")
def encoder(tmp_path_factory):
    return write_encoder(tmp_path_factory.mktemp("encoder"))


@pytest.fixture(scope="session")
def neural_model(dptk, encoder, tmp_path_factory):
    path, settings = tmp_path_factory.mktemp("model") / "neural.dptk", [f"--set=encoder.name={encoder}", *SMALL]
    settings.append("--set=mender=null")  # so that the output is the network's own
    dptk(
        "train", "neural", "--train", TRAIN, "--dev", DEV, *settings, "--set=train.epochs=5", "--threads=1", "-o", path
    )
    return path


@pytest.fixture(scope="session")
def compact_model(dptk, encoder, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "compact.dptk"
    dptk(
        "train",
        "compact",
        "--train",
        TRAIN,
        "--dev",
        DEV,
        f"--set=vectors={encoder}",
        *TINY,
        "--set=mender=null",
        "-o",
        path,
    )
    return path


@pytest.fixture
def interrupted(dptk, monkeypatch):
    """Run a command line, with Ctrl-C pressed when the named method has been called so many times."""

    def run(method, calls, *arguments):
        original, seen = resolve_name(method), []

        def failing(*own):
            seen.append(method)
            if len(seen) > calls:
                raise KeyboardInterrupt
            return original(*own)

        with monkeypatch.context() as patch:
            patch.setattr(method, failing)
            return dptk(*arguments, status=130)

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
