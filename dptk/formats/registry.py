"""This module lists the formats. The command line reads their names at start-up, so each is imported when used."""

# Where a file fits two formats equally well, the earlier one is chosen.
FORMATS = {
    "conll2009": "dptk.formats.tables.known:CONLL_2009",
    "conll2012": "dptk.formats.tables.ontonotes:CONLL_2012",
    "corenlp": "dptk.formats.tables.known:CORENLP",
    "table": "dptk.formats.tables.known:TABLE",
    "conllup": "dptk.formats.conll.dialects:CONLLU_PLUS",
    "conllu": "dptk.formats.conll.dialects:CONLLU",
    "conllx": "dptk.formats.conll.dialects:CONLLX",
    "malttab": "dptk.formats.malttab:MALTTAB",
    "tagged": "dptk.formats.plain:TAGGED",
    "ptb": "dptk.formats.ptb:PTB",
    "words": "dptk.formats.tables.known:WORDS",
    "tokens": "dptk.formats.plain:TOKENS",
    "text": "dptk.formats.plain:TEXT",
    "prose": "dptk.formats.prose.format:PROSE",
    "csv": "dptk.formats.documents.formats:CSV",
    "tsv": "dptk.formats.documents.formats:TSV",
    "jsonl": "dptk.formats.documents.formats:JSON_LINES",
}
OF_DOCUMENTS = "csv", "tsv", "jsonl"  # these are read as documents, and written as their words
READ_ONLY = "conll2009", "conll2012", "corenlp", "table", "words"
