"""This module recognises files that dptk does not read, so that they are refused by name and never parsed as text."""

import re

from dptk.formats.lines import most
from dptk.formats.record import Opening

_TO_TREEBANK, _TO_TEXT = "convert it to CoNLL-U or to bracketed trees", "extract its text"
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|!--|[a-z][\w:.-]*(\s[^<>]*)?/?>)", re.IGNORECASE)
_KINDS_OF_MARKUP = {
    "TIGER-XML": r"<(t|nt)\s[^>]*\b(word|cat)=|<terminals\b",
    "Alpino XML": r"<alpino_ds\b|<node\s[^>]*\brel=",
    "FoLiA XML": r"<folia\b",
    "TEI XML": r"<tei\b",
    "HTML": r"<(!doctype html|html|body)\b",
}
_FIRST_LINES = {
    "PDF": (r"%PDF-", _TO_TEXT),
    "RTF": (r"\{\\rtf", _TO_TEXT),
    "PostScript": (r"%!PS", _TO_TEXT),
    "LaTeX": (r"\\documentclass\b", _TO_TEXT),
    "JSON": (r'\s*(\[\s*)*(\{\s*("[^"]*"\s*:|$)|\[\s*("[^"]*"\s*[,\]]|$))', _TO_TREEBANK),
}
_ANY_LINE = {
    "NeGra export": r"#(BOS|EOS|FORMAT|BOT) +\w+",
    "AMR": r"# ::(snt|id) ",
    "CCGbank's AUTO": r"\(<[TL] \S+ ",
    "Constraint Grammar": r'"<[^<>]+>"\s*$',
}
_MOST_LINES = {
    "a list of Stanford dependencies": r"[\w:]+\(\S+-\d+'*, \S+-\d+'*\)\s*$",
    "brat standoff": r"[TRA]\d+\t\S+ \S+",
    "MeCab or CaboCha output": r"EOS$|\* \d+ -?\d+D|\S+\t[^\s,]+(,[^\s,]*){6,}$",
}


def foreign_format(opening: Opening) -> str | None:
    """Return what is wrong with a file that is in none of dptk's formats, or None if it may be in one."""
    lines, found = opening.all_lines, list[tuple[str, str]]()
    found += [(name, advice) for name, (pattern, advice) in _FIRST_LINES.items() if re.match(pattern, lines[0])]
    found += [(name, _TO_TREEBANK) for name, sign in _ANY_LINE.items() if any(re.match(sign, line) for line in lines)]
    found += [
        (name, _TO_TREEBANK) for name, sign in _MOST_LINES.items() if most(re.match(sign, line) for line in lines)
    ]
    if _MARKUP.match(lines[0]) and (
        lines[0].lstrip()[1] in "?!"
        or most(line.rstrip().endswith(">") for line in lines)
        or any("\t" in line for line in lines)
    ):
        text = "\n".join(lines)
        name = next((name for name, sign in _KINDS_OF_MARKUP.items() if re.search(sign, text, re.IGNORECASE)), "XML")
        found.append((name, _TO_TEXT if name == "HTML" else _TO_TREEBANK))
    if not found:
        return None
    return f"this is {found[0][0]}, which dptk does not read; {found[0][1]}, or name its format with --from"
