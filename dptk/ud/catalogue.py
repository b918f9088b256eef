"""This module lists the treebanks of Universal Dependencies. `scripts/tools/ud_catalogue.py` adds new ones."""

from pathlib import Path

RELEASE = "2.16"  # for a treebank that the catalogue lacks
CATALOGUE = Path(__file__).with_name("catalogue.tsv")

# A row has a code, its repository, and the release that the code stands for. That never changes once it is listed.
_ROWS = [line.split("\t") for line in CATALOGUE.read_text().splitlines()]
REPOSITORIES = {code: repository for code, repository, _ in _ROWS}
DEFAULT_RELEASES = {code: release for code, _, release in _ROWS}

# For a language with several treebanks: a large one of ordinary modern text that has its words and trains in minutes.
_PREFERRED = """
    akk_riao ar_padt cop_scriptorium cpg_amgic cs_cac de_gsd egy_ujaen el_gdt en_ewt eo_prago es_ancora et_edt fa_perdt
    fi_tdt fo_farpahc fr_gsd frm_profiterole fro_profiterole ga_idt gl_ctg grc_proiel gsw_divital gun_thomas
    ha_southernautogramm he_htb hi_hdtb ht_adolphe hy_armtdp id_gsd is_modern it_isdt ja_gsd ka_glc kmr_kurmanji
    ko_kaist kpv_lattice ky_ktmu la_ittb lt_alksnis lv_lvtb lzh_kyoto mr_ufal nhi_mesotree nl_alpino no_bokmaal oc_ttb
    orv_torot ota_dudu pa_cs pl_pdb ps_sikaram pt_bosque ro_rrt ru_syntagrus sa_vedic sga_dipsgg si_stb sl_ssj sq_staf
    sv_talbanken ta_ttb th_tud tl_ugnayan tr_boun uk_iu uz_uzudt vi_vtb zh_gsdsimp
"""
DEFAULT_TREEBANKS = {code.partition("_")[0]: code for code in (*REPOSITORIES, *_PREFERRED.split())}

# A code of earlier releases: its repository, the last release that had it, and its code afterwards.
RENAMED = {
    "cs_pdt": ("UD_Czech-PDT", "2.15", "cs_pdtc"),
    "fro_srcmf": ("UD_Old_French-SRCMF", "2.12", "fro_profiterole"),
    "kmr_mg": ("UD_Kurmanji-MG", "2.16", "kmr_kurmanji"),
    "nhi_itml": ("UD_Western_Sierra_Puebla_Nahuatl-ITML", "2.17", "nhi_mesotree"),
    "oc_corag": ("UD_Occitan-CorAG", "2.16", "pro_corag"),
    "otk_tonqq": ("UD_Old_Turkish-Tonqq", "2.13", "otk_clausal"),
}
