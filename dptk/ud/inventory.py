"""This module lists the tags, relations and features of Universal Dependencies, version 2."""

from dptk.corpus.columns import satisfying
from dptk.corpus.corpus import Column, Corpus


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


TAGS = _names("ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X")
CONTENT_RELATIONS = _names(
    "acl advcl advmod amod appos ccomp compound conj csubj dep discourse dislocated expl fixed flat goeswith "
    "iobj list nmod nsubj nummod obj obl orphan parataxis reparandum root vocative xcomp"
)
FUNCTION_RELATIONS = _names("aux case cc clf cop det mark")
RELATIONS = CONTENT_RELATIONS | FUNCTION_RELATIONS | {"punct"}
FEATURES = {
    **{name: _names("Yes") for name in ("Abbr", "Foreign", "Poss", "Reflex", "Typo")},
    "Animacy": _names("Anim Hum Inan Nhum"),
    "Aspect": _names("Hab Imp Iter Perf Prog Prosp"),
    "Case": _names(
        "Abe Abl Abs Acc Add Ade All Ben Cau Cmp Cns Com Dat Del Dis Ela Equ Erg Ess Gen Ill Ine Ins Lat Loc Nom Par "
        "Per Sbe Sbl Spl Sub Sup Tem Ter Tra Voc"
    ),
    "Clusivity": _names("Ex In"),
    "Definite": _names("Com Cons Def Ind Spec"),
    "Degree": _names("Abs Aug Cmp Dim Equ Pos Sup"),
    "Deixis": _names("Abv Bel Even Med Nvis Prox Remt"),
    "DeixisRef": _names("1 2"),
    "Evident": _names("Fh Nfh"),
    "ExtPos": TAGS,
    "Gender": _names("Com Fem Masc Neut"),
    "Mood": _names("Adm Cnd Des Imp Ind Int Irr Jus Nec Opt Pot Prp Qot Sub"),
    "Number": _names("Coll Count Dual Grpa Grpl Inv Pauc Plur Ptan Sing Tri"),
    "NumType": _names("Card Dist Frac Mult Ord Range Sets"),
    "Person": _names("0 1 2 3 4"),
    "Polarity": _names("Neg Pos"),
    "Polite": _names("Elev Form Humb Infm"),
    "PronType": _names("Art Dem Emp Exc Ind Int Neg Prs Rcp Rel Tot"),
    "Tense": _names("Fut Imp Past Pqp Pres"),
    "VerbForm": _names("Conv Fin Gdv Ger Inf Part Sup Vnoun"),
    "Voice": _names("Act Antip Bfoc Cau Dir Inv Lfoc Mid Pass Rcp"),
}
_SLIPS = 0.02
_OF_VERSION_1 = {"dobj", "nsubjpass", "auxpass", "mwe", "neg", "name"}


def follows_ud(corpus: Corpus) -> bool:
    """Tell whether nearly all tags and relations are those of UD, which is not so for SUD or for UD's first version."""
    labels = corpus.categories(Column.DEPREL)
    fits = satisfying(corpus.categories(Column.UPOS), (TAGS | {"_"}).__contains__)
    fits &= satisfying(labels, lambda label: label == "_" or label.partition(":")[0] in RELATIONS)
    is_old = satisfying(labels, _OF_VERSION_1.__contains__).sum() > satisfying(labels, "obj".__eq__).sum()
    return bool(corpus.filled(Column.UPOS).any() and fits.mean() >= 1 - _SLIPS and not is_old)
