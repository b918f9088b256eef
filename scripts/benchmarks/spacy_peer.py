"""Run the parser of spaCy's small English pipeline on the words of a CoNLL-U file, and write CoNLL-U.

usage: python scripts/benchmarks/spacy_peer.py SOURCE TARGET [--text]

With --text, the source is running text, and the tokeniser, the tagger and the lemmatiser run too.
"""

import sys
from collections.abc import Iterable
from pathlib import Path

import spacy
from spacy.tokens import Doc


def parsed_words(text: str) -> Iterable[Doc]:
    nlp = spacy.load("en_core_web_sm", exclude=["tagger", "senter", "attribute_ruler", "lemmatizer", "ner"])
    blocks = ([line.split("\t") for line in block.splitlines()] for block in text.split("\n\n"))
    sentences = filter(None, ([row[1] for row in rows if row[0].isdigit()] for rows in blocks))
    return nlp.pipe(Doc(nlp.vocab, words) for words in sentences)


def parsed_text(text: str) -> Iterable[Doc]:
    return spacy.load("en_core_web_sm", exclude=["senter", "ner"]).pipe(text.split("\n\n"))


def main(source: str, target: str, *options: str) -> None:
    parse = parsed_text if "--text" in options else parsed_words
    with Path(target).open("w", encoding="utf-8") as stream:
        for doc in parse(Path(source).read_text("utf-8")):
            for word in doc:
                head = 0 if word.head.i == word.i else word.head.i + 1
                tags = (tag or "_" for tag in (word.lemma_, word.pos_, word.tag_))
                print(word.i + 1, word.text, *tags, "_", head, word.dep_, "_", "_", sep="\t", file=stream)
            stream.write("\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
