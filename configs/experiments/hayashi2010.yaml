# Hayashi, Tsukada, Sudoh, Duh and Yamamoto (2010), "Hierarchical Phrase-based Machine Translation with Word-based
# Reordering Model". The paper's figures are for BTEC. `btec` is a folder with the six files named below, and `data`
# one that has them in tanaka_enja/. Each training aligns its text anew, unless the data set names an alignment:
#   --set datasets.tanaka.set.alignment.file=FILE
variables: {data: null, btec: null}

datasets:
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

seeds: [1, 2, 3]

systems:
  plain: {config: hiero, set: {reordering.use: none}}
  pre-ordering: {config: hiero, set: {reordering.use: preorder, reordering.unaligned: move-to-front}, baseline: plain}
  move-to-front: {config: hiero, set: {reordering.unaligned: move-to-front}, baseline: plain}
  attach: {config: hiero, baseline: plain}

tables:
  table5:
    caption: Japanese to English. p is against the plain system with the same seed
    columns: [bleu, per, ribes, bleu_p, model.dev.bleu]
    published:
      - {system: plain, bleu: 28.09, per: 39.68}
      - {system: pre-ordering, bleu: 17.32, per: 45.27}
      - {system: move-to-front, bleu: 28.85, per: 39.89}
      - {system: attach, bleu: 29.25, per: 39.43}
