"""An ensemble passes the common sections of a config on to each member that has the key."""

import re

import pytest
from support import ROOT

from dptk.cli.main import dptk as dptk_command
from dptk.cli.options import _keyed_options
from dptk.config.options import COMMAND_SECTIONS, LISTED_KEYS
from dptk.config.settings import Settings
from dptk.systems.model_file import ModelFile
from dptk.systems.registry import system_config

RELEASED = ROOT / "tests" / "released"


@pytest.mark.slow
def test_accurate_trains_and_parses_with_common_keys(dptk, tmp_path):
    data, path = RELEASED / "checkpoint-1-train.conllu", tmp_path / "model"
    keys = (
        "--set=train.epochs=2",
        "--set=search.beam=4",
        "--set=tagger=null",
        "--set=tokeniser=null",
        "--set=lemmatiser=null",
    )
    messages = dptk("train", "accurate", "--train", data, *keys, "-o", path).stderr
    assert re.findall(r"(?<!pruner )epoch +2/(\d+)", messages) == ["2"] * 5
    for overrides, beam in ((Settings(), 4), (Settings.of("search.beam", 1, "test"), 1)):
        members = ModelFile.read(path).load(overrides=overrides).system.members
        assert [getattr(member.config.search, "beam", None) for member in members] == [beam, None, None, beam, beam]
    assert dptk("parse", path, data, "--set=search.beam=1").stdout
    assert "fixed by training" in dptk("parse", path, data, "--set=train.epochs=1", status=2).stderr


@pytest.mark.parametrize(("section", "key", "value"), [("features", "bits", 17), ("labels", "dropout", 0.25)])
def test_every_member_gets_a_key_that_all_have(section, key, value):
    config = system_config(Settings.load("accurate") | Settings.of(f"{section}.{key}", value, "test"))
    assert [getattr(getattr(config.member_config(name), section), key) for name in config.members] == [value] * 5


@pytest.mark.parametrize(
    ("setting", "message"), [("search.bean=4", "did you mean 'search.beam'"), ("search.beam=0", "for the member")]
)
def test_a_bad_common_key_is_refused(dptk, setting, message):
    assert message in dptk("info", "accurate", "--set", setting, status=2).stderr


def test_the_config_layer_knows_the_key_of_every_option():
    keys = {key for command in dptk_command.commands.values() for key in _keyed_options(command)}
    assert {key for key in keys if key.partition(".")[0] not in COMMAND_SECTIONS} == LISTED_KEYS
    assert {*COMMAND_SECTIONS, "train", "rerank"} == set(dptk_command.commands)
