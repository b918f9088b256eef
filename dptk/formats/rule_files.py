"""This module reads files of head rules, both those that ship with dptk and users' own."""

from pathlib import Path
from pkgutil import resolve_name

from dptk.corpus.head_rules import PUNCTUATION, HeadRules, Search
from dptk.files.source import setting_lines
from dptk.runtime.errors import ConfigError, suggest

_FOLDER = Path(__file__).with_name("rules")
_UNIVERSAL = Path(__file__).parents[1] / "ud/penn/english.rules"
_FROM_RIGHT = {"left": False, "l": False, "right": True, "r": True}


def _searches(text: str, where: str) -> list[Search]:
    searches = []
    for side, *groups in (part.split() for part in text.split(";") if part.strip()):
        if side not in _FROM_RIGHT:
            raise ConfigError(f"'{side}' is not a side; write PARENT left|right CATEGORY...", where)
        searches += [Search(_FROM_RIGHT[side], frozenset(group.split("|"))) for group in groups]
        searches += [] if groups else [Search(_FROM_RIGHT[side], frozenset())]
    if not searches:
        raise ConfigError("the rule has no side; write PARENT left|right CATEGORY...", where)
    return searches


def load_head_rules(name: str) -> HeadRules:
    shipped = {path.stem: path for path in _FOLDER.glob("*.txt")} | {"ud": _UNIVERSAL}
    if name not in shipped and not Path(name).exists():
        raise ConfigError(f"no file or head rules '{name}'; {suggest(name, shipped)}")
    if (path := shipped.get(name, Path(name))).suffix == _UNIVERSAL.suffix and "[heads]" in path.read_text("latin-1"):
        return resolve_name("dptk.ud.penn.conversion:load_rules")(str(path))
    searches: dict[str, list[Search]] = {}
    sets = {"@punctuation": PUNCTUATION, "@conjunctions": frozenset[str]()}
    is_literal = False
    for where, (first, *rest) in setting_lines(str(path)):
        if first in sets:
            sets[first] = frozenset(rest)
        elif (first, rest) == ("@literal", []):
            is_literal = True
        elif first.startswith("@"):
            raise ConfigError(f"unknown setting '{first}'; {suggest(first, [*sets, '@literal'])}", where)
        else:
            for parent in first.split("|"):
                if parent in searches:
                    raise ConfigError(f"{parent} has a rule already; join the two with ';'", where)
                searches[parent] = _searches(" ".join(rest), where)
    if not searches:
        raise ConfigError("no head rules; write a line for each parent: PARENT left|right CATEGORY...", name)
    return HeadRules(searches, sets["@punctuation"], sets["@conjunctions"], is_literal)
