"""Run the parser of spaCy's small English pipeline on the words of a CoNLL-U file, and write CoNLL-U.

usage: python scripts/benchmarks/spacy_peer.py SOURCE TARGET
"""

import sys
from pathlib import Path

import spacy
from spacy.tokens import Doc


def main(source: Path, target: Path) -> None:
    nlp = spacy.load("en_core_web_sm", exclude=["tagger", "senter", "attribute_ruler", "lemmatizer", "ner"])
    blocks = ([line.split("\t") for line in block.splitlines()] for block in source.read_text("utf-8").split("\n\n"))
    sentences = filter(None, ([row[1] for row in rows if row[0].isdigit()] for rows in blocks))
    with target.open("w", encoding="utf-8") as stream:
        for doc in nlp.pipe(Doc(nlp.vocab, words) for words in sentences):
            for word in doc:
                head = 0 if word.head.i == word.i else word.head.i + 1
                stream.write(f"{word.i + 1}\t{word.text}\t_\t_\t_\t_\t{head}\t{word.dep_}\t_\t_\n")
            stream.write("\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
