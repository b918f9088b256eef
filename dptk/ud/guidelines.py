"""This module states the rules that UD has for all languages, which its validator checks at level 3."""

from dptk.ud.inventory import TAGS


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The tags that a word with this relation may have. Its ExtPos, if it has one, counts in place of its UPOS.
TAGS_OF = {
    "advmod": _set("ADJ ADV CCONJ DET PART SYM"),
    "aux": _set("AUX"),
    "case": TAGS - _set("ADJ AUX DET NUM PRON PROPN PUNCT"),
    "cc": _set("ADP ADV CCONJ PART SCONJ SYM X"),
    "cop": _set("AUX DET PRON SYM"),
    "det": _set("DET PRON"),
    "expl": _set("DET PART PRON"),
    "fixed": TAGS - _set("PROPN PUNCT"),
    "mark": _set("ADP ADV CCONJ PART SCONJ SYM VERB X"),
    "nummod": _set("NOUN NUM SYM"),
    "punct": _set("PUNCT"),
    "root": TAGS,
}
TAGS_OF_OTHERS = TAGS - {"PUNCT"}

# The dependents that a function word may have. Any but punctuation may also have a negation.
_REPAIRS = _set("conj fixed goeswith punct reparandum")
CHILDREN_OF = {
    **dict.fromkeys(["case", "clf", "mark"], _REPAIRS | _set("advmod cc obl")),
    **dict.fromkeys(["aux", "cop"], _REPAIRS | {"cc"}),
    "cc": _REPAIRS,
    "det": _REPAIRS | _set("advmod case cc clf compound det discourse flat obl parataxis"),
    "fixed": _REPAIRS - {"fixed"},
    "goeswith": frozenset(),
    "punct": _set("punct"),
}
CHILDREN_OF_POSSESSIVES = _set("acl appos nmod")  # a determiner with Poss=Yes may have these too

HEAD_COMES_FIRST = _set("appos conj fixed flat goeswith")
SUBJECTS = _set("csubj nsubj")  # a head has one at most, apart from those with the subtype `outer`, and one `obj`

# A nominal with one of these relations has no `obl`, unless a subject or a copula makes it a predicate.
NOMINAL_TAGS = _set("NOUN PRON PROPN")
NOMINAL_RELATIONS = _set("dislocated expl iobj nmod nsubj obj obl vocative")
