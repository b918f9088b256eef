# Hayashi, Sudoh, Tsukada, Suzuki and Nagata (2013), "Shift-Reduce Word Reordering for Machine Translation": the whole
# system. The paper's figures are for NTCIR-9's patents. `corpus` is a folder with train, dev and test as .ja and .en,
# and `parser` a model of English phrase trees. Hiero stands for both of the paper's kinds of direct translation.
variables: {corpus: null, parser: null}

datasets:
  japanese-english:
    convention: mt
    train: ["${corpus}/train.ja", "${corpus}/train.en"]
    dev: ["${corpus}/dev.ja", "${corpus}/dev.en"]
    test: ["${corpus}/test.ja", "${corpus}/test.en"]
    set: {phrase_parser: "${parser}", ngram_order: 4}

systems:
  direct: {config: hiero, set: {reordering.use: none}}
  post-order: {config: post-order, baseline: direct}
  beam-48: {config: post-order, parse: {set: {reordering.search.beam: 48}}, baseline: post-order}
  local: {config: post-order, set: {reordering.features.non_local: false}, baseline: post-order}
  unreordered: {config: post-order, parse: {set: {reordering.restore.order: false}}, baseline: post-order}
  no-articles: {config: post-order, parse: {set: {reordering.restore.articles: false}}, baseline: post-order}
  n-gram-articles: {config: post-order, parse: {set: {ngram_articles: true}}, baseline: post-order}
  translated-articles: {config: post-order, set: {reordering.hfe.keep_articles: true}, baseline: post-order}

tables:
  table3:
    caption: Direct translation and post-ordering. p is against direct translation for post-order, and else against that
    systems: [direct, unreordered, local, post-order, beam-48]
    columns: [bleu, ribes, bleu_p, ribes_p]
    published:
      - {system: direct, bleu: 29.98, ribes: 69.87}
      - {system: local, bleu: 32.59, ribes: 76.35}
      - {system: post-order, bleu: 32.91, ribes: 76.38}
      - {system: beam-48, bleu: 32.93, ribes: 76.68}
      - {system: Goto et al. (2012), bleu: 31.75, ribes: 72.57}
  table4:
    caption: Articles. p is against inserting them while reordering
    systems: [translated-articles, post-order, no-articles, n-gram-articles]
    columns: [bleu, ribes, bleu_p, ribes_p]
    published:
      - {system: translated-articles, bleu: 28.86, ribes: 73.45}
      - {system: post-order, bleu: 32.93, ribes: 76.68}
      - {system: no-articles, bleu: 19.86, ribes: 75.62}
      - {system: n-gram-articles, bleu: 32.15, ribes: 76.52}
  table5:
    caption: The precision of sequences of one to four words
    systems: [direct, post-order]
    columns: [precision_1, precision_2, precision_3, precision_4]
    published:
      - {system: direct, precision_1: 67.7, precision_2: 38.9, precision_3: 23.0, precision_4: 13.7}
      - {system: post-order, precision_1: 68.9, precision_2: 40.6, precision_3: 25.7, precision_4: 16.7}
