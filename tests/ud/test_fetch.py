import json
import tarfile
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from mirror_support import archive, mirror
from support import conllu_text

from dptk.ud.fetching import archive_url, fetch_treebank, is_treebank_name
from dptk.ud.names import TreebankName

TRAIN, DEV, TEST = (conllu_text(heads) for heads in ([2, 0, 2], [0, 1], [0]))
EWT = {
    "en_ewt-ud-train.conllu": TRAIN * 3,
    "en_ewt-ud-dev.conllu": DEV,
    "en_ewt-ud-test.conllu": TEST,
    "README.md": "# Summary\n\nLicense: CC BY-SA 4.0\nIncludes text: yes\n",
    "LICENSE.txt": "Share it alike.\n",
}


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with mirror(monkeypatch, tmp_path, EWT) as server:
        yield server


def files_under(folder):
    return {str(path.relative_to(folder)): path.read_text() for path in folder.rglob("*") if path.is_file()}


FETCHED = {f"data/ud/en_ewt@2.16/{name.removeprefix('en_ewt-ud-')}": text for name, text in EWT.items()}


def test_a_treebank_is_downloaded_once(dptk, server, tmp_path):
    server.faults = ["redirect"]
    for name in ("ud/en_ewt", "ud/UD_English-EWT@2.16"):
        result = dptk("fetch", name)
        assert result.stdout.splitlines() == [str(tmp_path / path) for path in list(FETCHED)[:3]]
        assert "licence: CC BY-SA 4.0\nShare it alike." in result.stderr
    assert files_under(tmp_path) == FETCHED and len(server.requests) == 2
    assert dptk("fetch", "ud/en_ewt/dev").stdout == f"{tmp_path}/data/ud/en_ewt@2.16/dev.conllu\n"


def test_the_default_address(monkeypatch):
    monkeypatch.delenv("DPTK_UD_MIRROR")
    expected = "https://github.com/UniversalDependencies/UD_English-EWT/archive/refs/tags/r2.13.tar.gz"
    assert archive_url(TreebankName.parse("ud/en_ewt@2.13")) == expected


def test_parts_are_joined_in_order_at_another_release(dptk, server):
    parts = {"cs_pdt-ud-train-l.conllu": TRAIN, "cs_pdt-ud-train-c-2.conllu": DEV[:-1]}
    files = {**parts, "cs_pdt-ud-train-c-1.conllu": TEST, "README.txt": "Includes text: no\n"}
    server.archives["/m/UD_Czech-PDT/archive/refs/tags/r2.9.tar.gz"] = archive(files)
    assert "without its words" in dptk("fetch", "ud/cs_pdt@2.9", "--mirror", f"{server.url}/m/").stderr
    assert dptk("convert", "ud/cs_pdt@2.9/train").stdout == TEST + DEV + TRAIN
    assert "no test file; it has train" in dptk("convert", "ud/cs_pdt@2.9/test", status=1).stderr


@pytest.mark.parametrize("fault", ["cut", "cut chunk", "cut end", "checksum", "web page", "no answer", 503, 429])
def test_a_failed_download_is_repeated_and_leaves_nothing(dptk, server, tmp_path, fault):
    server.faults = [fault] * 5
    assert "3 attempts failed" in dptk("fetch", "ud/en_ewt", status=1).stderr
    assert not list((tmp_path / "data" / "ud").iterdir())
    assert dptk("fetch", "ud/en_ewt").stderr.count("trying again") == 2
    assert files_under(tmp_path) == FETCHED


def test_a_missing_release_is_not_asked_for_again(dptk, server, tmp_path):
    message = dptk("fetch", "ud/en_ewt@2.99", status=1).stderr
    assert "r2.99.tar.gz: HTTP 404" in message and "check that UD 2.99 has UD_English-EWT" in message
    assert len(server.requests) == 1 and not files_under(tmp_path)


def test_two_fetches_at_once(server, tmp_path):
    server.faults = [threading.Barrier(2)] * 2
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(fetch_treebank, ["ud/en_ewt"] * 2)) == {tmp_path / "data/ud/en_ewt@2.16"}
    assert files_under(tmp_path) == FETCHED and len(server.requests) == 2


def test_only_plain_files_at_the_top_of_the_archive_are_taken(dptk, server, tmp_path):
    link = tarfile.TarInfo("top/en_ewt-ud-dev.conllu")
    link.type, link.linkname = tarfile.SYMTYPE, "en_ewt-ud-test.conllu"
    folders = "../", "top/../../", f"{tmp_path}/", "top/not-to-release/", ""
    odd = {f"{folder}en_ewt-ud-train.conllu": TRAIN for folder in folders}
    [path] = server.archives
    server.archives[path] = archive(odd, "", [link])
    assert "no train, dev or test file" in dptk("fetch", "ud/en_ewt", status=1).stderr
    server.archives[path] = archive({**odd, "top/en_ewt-ud-test.conllu": TEST}, "", [link])
    dptk("fetch", "ud/en_ewt")
    assert files_under(tmp_path) == {"data/ud/en_ewt@2.16/test.conllu": TEST}


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["ud/en_ewt", "ud/en_etw"], "did you mean ud/en_ewt"),
        (["ud/nl"], "ud/nl_alpino, ud/nl_lassysmall"),
        (["ud/Basque"], "ud/eu_bdt"),
        (["ud/cs_pdt"], "ud/cs_pdtc or ud/cs_pdt@2.15"),
        (["ud/en_ewt/tset"], "did you mean 'test'"),
        (["en_ewt"], "such as ud/en_ewt"),
        (["ud/../x"], "such as ud/en_ewt"),
        (["ud/en_ewt", "--mirror", "some/folder"], "not a URL"),
        ([], "--list"),
    ],
)
def test_a_bad_name_is_refused_before_any_download(dptk, server, arguments, advice):
    assert advice in dptk("fetch", *arguments, status=2).stderr
    assert not server.requests


def test_the_list(dptk):
    folder = fetch_treebank("ud/en_ewt")
    lines = dptk("fetch", "--list").stdout.splitlines()
    assert len(lines) == 319 + 42  # those of release 2.16, and the new ones of 2.18
    assert "ud/pa_rang\tUD_Punjabi-Rang\t2.18\t-" in lines
    assert {f"ud/en_ewt\tUD_English-EWT\t2.16\t{folder}", "ud/ru_syntagrus\tUD_Russian-SynTagRus\t2.16\t-"} < {*lines}


def test_commands_and_configs_name_a_fetched_treebank(dptk, server, write):
    assert "run `dptk fetch ud/en_ewt`" in dptk("info", "ud/en_ewt/dev", status=1).stderr
    assert not server.requests
    dptk("fetch", "ud/en_ewt")
    config = write("mine.yaml", "extends: arc-eager-table\ndata: {train: ud/en_ewt}\n")
    assert "in 3 sentences" in dptk("train", config, "--dev", "ud/en_ewt", "-o", "model").stderr
    dptk("parse", "model", "ud/en_ewt/dev", "-o", "parsed")
    assert json.loads(dptk("eval", "ud/en_ewt/dev", "parsed", "--json").stdout)["tokens"] == 2
    assert json.loads(dptk("info", "ud/en_ewt", "--json").stdout)["sentences"] == 5
    assert "as in ud/en_ewt/test" in dptk("parse", "model", "ud/en_ewt", status=2).stderr


def test_an_existing_path_wins(dptk, write):
    assert is_treebank_name("ud/en_ewt/test") and not is_treebank_name("ud/en_ewt/test.conllu")
    write("ud/en_ewt/test", DEV)
    assert not is_treebank_name("ud/en_ewt/test")
    assert dptk("convert", "ud/en_ewt/test").stdout == DEV


def test_an_experiment_fetches_what_it_names(dptk, server, write):
    datasets = "{whole: {treebank: ud/en_ewt}, parts: {train: ud/en_ewt/dev, test: ud/en_ewt}}"
    result = dptk("run", write("e.yaml", f"datasets: {datasets}\nsystems: {{s: {{config: fast}}}}"), "--dry-run")
    commands = [line for line in result.stdout.splitlines() if "dptk train" in line]
    assert [line.split("--train ")[1].split()[0].rpartition("/")[2] for line in commands] == [
        "train.conllu",
        "dev.conllu",
    ]
    assert "test.conllu" in result.stdout and "CC BY-SA 4.0" in result.stderr and len(server.requests) == 1


def test_the_pause_that_the_server_asks_for_is_made(dptk, server, monkeypatch):
    server.faults, pauses = ["busy"], []
    monkeypatch.setattr("dptk.files.downloads.time.sleep", pauses.append)
    dptk("fetch", "ud/en_ewt")
    assert pauses == [37]


def test_release_2_0_and_a_treebank_that_is_newer_than_the_catalogue(dptk, server):
    tags = "/UD_English-EWT/archive/refs/tags"
    server.archives[f"{tags}/r2.0.tar.gz"] = archive({"en-ud-train.conllu": TRAIN})
    server.archives[f"{tags}/r2.0-test.tar.gz"] = archive({"en-ud-test.conllu": TEST})
    server.archives["/UD_English-new/archive/refs/tags/r2.18.tar.gz"] = archive({"en_new-ud-dev.conllu": DEV})
    dptk("fetch", "ud/en_ewt@2.0", "ud/en_new@2.18")
    names = "en_ewt@2.0/train", "en_ewt@2.0/test", "en_new@2.18/dev"
    assert [dptk("convert", f"ud/{name}").stdout for name in names] == [TRAIN, TEST, DEV]
