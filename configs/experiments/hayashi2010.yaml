# Hayashi, Tsukada, Sudoh, Duh and Yamamoto (2010), "Hierarchical Phrase-based Machine Translation with Word-based
# Reordering Model". The paper's figures are for BTEC. `corpus` is a folder with train, dev and test as .ja and .en, and
# `btec` and `data` are older names for such a folder and for one that has it as tanaka_enja/. `tagger` is a model that
# tags Japanese; without it, word classes stand in for tags. Without `links`, each training aligns its text anew.
variables: {corpus: null, btec: null, data: null, tagger: null, links: null}

datasets:
  japanese-english:
    convention: mt
    train: ["${corpus}/train.ja", "${corpus}/train.en"]
    dev: ["${corpus}/dev.ja", "${corpus}/dev.en"]
    test: ["${corpus}/test.ja", "${corpus}/test.en"]
    set: &helpers {reordering.tagger: "${tagger}", alignment.file: "${links}"}
  tanaka:
    convention: mt
    train: ["${data}/tanaka_enja/train.ja", "${data}/tanaka_enja/train.en"]
    dev: ["${data}/tanaka_enja/dev.ja", "${data}/tanaka_enja/dev.en"]
    test: ["${data}/tanaka_enja/test.ja", "${data}/tanaka_enja/test.en"]
  btec:
    convention: mt
    train: ["${btec}/train.ja", "${btec}/train.en"]
    dev: ["${btec}/dev.ja", "${btec}/dev.en"]
    test: ["${btec}/test.ja", "${btec}/test.en"]
    set: *helpers

seeds: [1, 2, 3]

systems:
  plain: {config: hiero, set: {reordering.use: none}}
  pre-ordering: {config: hiero, set: {reordering.use: preorder, reordering.unaligned: move-to-front}, baseline: plain}
  move-to-front: {config: hiero, set: {reordering.unaligned: move-to-front}, baseline: plain}
  attach: {config: hiero, baseline: plain}
  naive: {config: hiero, parse: {set: {search.naive: true}}, baseline: attach}

tables:
  table5:
    caption: Japanese to English. p is against the plain system
    systems: [plain, pre-ordering, move-to-front, attach]
    columns: [bleu, per, ribes, bleu_p, model.dev.bleu]
    published:
      - {system: plain, bleu: 28.09, per: 39.68}
      - {system: pre-ordering, bleu: 17.32, per: 45.27}
      - {system: move-to-front, bleu: 28.85, per: 39.89}
      - {system: attach, bleu: 29.25, per: 39.43}
  figure4:
    caption: Sorting the rules with their reordering scores, and without. p is against the first
    systems: [attach, naive]
    columns: [bleu, bleu_p]
  lengths:
    caption: BLEU by the length of the reference
    systems: [plain, attach]
    by: sentence-length
    columns: [sentences, bleu, ribes]
