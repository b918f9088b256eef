"""This module lists the treebanks of Universal Dependencies. `scripts/tools/ud_catalogue.py` adds new ones."""

from pathlib import Path

RELEASE = "2.16"  # for a treebank that the catalogue lacks
CATALOGUE = Path(__file__).with_name("catalogue.tsv")

# A row has a code, its repository, and the release that the code stands for. That never changes once it is listed.
_ROWS = [line.split("\t") for line in CATALOGUE.read_text().splitlines()]
REPOSITORIES = {code: repository for code, repository, _ in _ROWS}
DEFAULT_RELEASES = {code: release for code, _, release in _ROWS}

# A code of earlier releases: its repository, the last release that had it, and its code afterwards.
RENAMED = {
    "cs_pdt": ("UD_Czech-PDT", "2.15", "cs_pdtc"),
    "fro_srcmf": ("UD_Old_French-SRCMF", "2.12", "fro_profiterole"),
    "kmr_mg": ("UD_Kurmanji-MG", "2.16", "kmr_kurmanji"),
    "nhi_itml": ("UD_Western_Sierra_Puebla_Nahuatl-ITML", "2.17", "nhi_mesotree"),
    "oc_corag": ("UD_Occitan-CorAG", "2.16", "pro_corag"),
    "otk_tonqq": ("UD_Old_Turkish-Tonqq", "2.13", "otk_clausal"),
}
