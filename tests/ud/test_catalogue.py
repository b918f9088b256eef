"""The script adds a release's new treebanks to the catalogue, and changes no row that is there."""

import runpy

import pytest
from support import ROOT

from dptk.ud.names import TreebankName


def test_new_treebanks_are_added_with_their_release():
    extended = runpy.run_path(str(ROOT / "scripts/tools/ud_catalogue.py"))["extended"]
    paths = [
        "r/UD_English-EWT/en_ewt-ud-dev.conllu\n",
        "r/UD_Old_Ab-Cd/ab_cd-ud-train-a.conllu\n",
        "r/UD_X-Y/README.md\n",
    ]
    assert (
        extended("en_ewt\tUD_English-EWT\t2.16\n", "2.19", paths)
        == "ab_cd\tUD_Old_Ab-Cd\t2.19\nen_ewt\tUD_English-EWT\t2.16\n"
    )
    with pytest.raises(SystemExit):
        extended("", "2.19", paths[2:])


def test_a_newer_treebank_has_its_own_release_and_keeps_an_earlier_download(monkeypatch, tmp_path):
    monkeypatch.setenv("DPTK_DATA_DIR", str(tmp_path))
    name = TreebankName.parse("ud/UD_Punjabi-Rang")
    assert (str(name), name.release, name.folder.name) == ("ud/pa_rang", "2.18", "pa_rang@2.18")
    (tmp_path / "ud/UD_Punjabi-Rang@2.18").mkdir(parents=True)
    assert name.folder.name == "UD_Punjabi-Rang@2.18"
