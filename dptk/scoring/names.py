"""This module lists the choices that `eval` offers. It is imported at start-up, so it imports nothing itself."""

CONVENTIONS = ("ud", "conllx", "conll07", "ptb", "evalb", "mt")
TOKENISERS = ("none", "13a", "intl", "char", "zh")  # those of sacrebleu that need no download
BREAKDOWNS = (
    *("label", "confusion", "tag", "arc-length", "sentence-length"),
    *("crossing", "coordination", "root-grandchild", "sentence"),
)
MAIN_SCORES = "uas", "las", "recall", "precision", "f1", "bleu", "ribes", "per"
SCORES = (
    *(
        *MAIN_SCORES,
        "clas",
        "mlas",
        "blex",
        "elas",
        "eulas",
        "mean_uas",
        "mean_las",
        "label_accuracy",
        "root",
        "complete",
    ),
    *("labelled_complete", "upos", "xpos", "ufeats", "alltags", "lemmas", "tagging_accuracy"),
    *("tokens_f1", "words_f1", "sentences_f1"),
)
LOWER_IS_BETTER = "per", "ms_per_sentence", "train_seconds"
TABLE_STYLES = ("text", "markdown", "csv", "latex", "json")
