# Hayashi, Kondo and Matsumoto (2013), "Efficient Stacked Dependency Parsing by Forest Reranking".
# `ptb` is the folder of the Penn Treebank's WSJ sections, and `ctb` that of the Chinese Treebank 5's bracketed files.
# Systems have the paper's names: `sr` is shift-reduce, and `non-sp` is without spurious ambiguity.
variables: {ptb: null, ctb: null, ctb_encoding: null}

datasets:
  english: &english
    train: ${ptb}@02-21
    dev: ${ptb}@22
    test: ${ptb}@23
    head_rules: yamada-matsumoto
    convert: {to: conllu}
    convention: ptb
    set: {train.epochs: 25, rerank.folds: 20, rerank.fold_epochs: 25, rerank.train.epochs: 5, tagger.folds: 10}
  with-punctuation: {<<: *english, convention: conll07}
  chinese:
    train: ${ctb}@001-815,1001-1136
    dev: ${ctb}@886-931,1148-1151
    test: ${ctb}@816-885,1137-1147
    encoding: ${ctb_encoding}
    head_rules: zhang-clark
    convert: {to: conllu}
    convention: conllx
    set: {train.epochs: 25, rerank.folds: 10, rerank.fold_epochs: 25, rerank.train.epochs: 8}

systems:
  # Gold tags
  sr: &sr {config: shift-reduce}
  non-sp-sr: {config: shift-reduce, set: {transitions.scan: true}, baseline: sr}
  sr-beams: &beams
    <<: *sr
    datasets: [english, with-punctuation]
    splits: [dev, test]
    parse: {grid: {search.beam: [8, 16, 32, 64, 128]}}
  non-sp-sr-beams: {<<: *beams, set: {transitions.scan: true}}
  local: &local
    config: rerank-stacked
    datasets: [english, with-punctuation]
    set: {transitions.scan: false, rerank.non_local: false, rerank.measure_forests: true}
    parse: {grid: {search.beam: [8, 12, 32, 64]}}
  non-sp-local: {<<: *local, set: {rerank.non_local: false, rerank.measure_forests: true}}
  non-local: &non_local
    config: rerank-stacked
    datasets: [english, with-punctuation]
    set: {transitions.scan: false}
    parse: {grid: {search.beam: [12, 64]}}
  non-sp-non-local: {<<: *non_local, set: {}}

  # The same models at beam 12 alone
  local-12: &at_12 {<<: *local, datasets: [english], parse: {}}
  non-sp-local-12: {<<: *at_12, set: {rerank.non_local: false, rerank.measure_forests: true}}
  non-local-12: {config: rerank-stacked, datasets: [english, chinese], set: {transitions.scan: false}, baseline: sr}
  non-sp-non-local-12: {config: rerank-stacked, datasets: [english, chinese], baseline: non-sp-sr}

  # Oracles
  forest: &forest {<<: *sr, datasets: [with-punctuation], parse: {forest: true}}
  non-sp-forest: {<<: *forest, set: {transitions.scan: true}}
  derivations:
    <<: *forest
    splits: [dev]
    parse: {forest: true, grid: {search.beam: [8, 32, 128], derivations: [10, 100, 1000, 10000]}}
  forests: &forests {<<: *forest, splits: [dev], parse: {forest: true, grid: {search.beam: [4, 16, 64, 128]}}}
  non-sp-forests: {<<: *forests, set: {transitions.scan: true}}
  lists: &lists {<<: *forests, parse: {set: {search.beam: 64}, grid: {kbest: [2, 8, 32, 100]}}}
  non-sp-lists: {<<: *lists, set: {transitions.scan: true}}

  # Predicted tags
  tagged-sr: &tagged {config: parts/tagged-shift-reduce.yaml, datasets: [english], parse: {retag: true}}
  tagged-non-sp-sr: {<<: *tagged, set: {transitions.scan: true}, baseline: tagged-sr}
  tagged-non-sp-non-local: &reranker {<<: *tagged, config: parts/tagged-rerank-stacked.yaml, baseline: tagged-non-sp-sr}
  tagged-non-sp-local: {<<: *reranker, set: {rerank.non_local: false}}
  tagged-local: {<<: *reranker, set: {rerank.non_local: false, transitions.scan: false}, baseline: tagged-sr}
  tagged-non-sp-non-local-k: {<<: *reranker, parse: {retag: true, grid: {rerank.k: [1, 3, 12]}}}
  unguided-local: {<<: *reranker, set: {rerank.non_local: false, rerank.guide: false}, baseline: tagged-non-sp-local}
  second-order-guide:
    <<: *reranker
    set: {rerank.features.extra: [guide guide2 s.t d.t, guide guide2 h.t s.t, guide guide2 g.t h.t, guide guide2 g.t d.t]}
    baseline: tagged-non-sp-non-local
  unguided-non-local: {<<: *reranker, set: {rerank.guide: false}, baseline: tagged-non-sp-non-local}

tables:
  table2:
    caption: Shift-reduce parsers by beam. Times are without writing forests
    systems: [sr-beams, non-sp-sr-beams]
    columns: [uas, ms_per_sentence]
    published:
      - {dataset: english, system: sr-beams, split: dev, search.beam: 8, uas: 93.5, ms_per_sentence: 10}
      - {dataset: english, system: sr-beams, split: dev, search.beam: 16, uas: 93.6, ms_per_sentence: 17}
      - {dataset: english, system: sr-beams, split: dev, search.beam: 32, uas: 93.6, ms_per_sentence: 30}
      - {dataset: english, system: sr-beams, split: dev, search.beam: 64, uas: 93.6, ms_per_sentence: 60}
      - {dataset: english, system: sr-beams, split: dev, search.beam: 128, uas: 93.6, ms_per_sentence: 130}
      - {dataset: english, system: sr-beams, split: test, search.beam: 8, uas: 93.3, ms_per_sentence: 10}
      - {dataset: english, system: sr-beams, split: test, search.beam: 16, uas: 93.3, ms_per_sentence: 17}
      - {dataset: english, system: sr-beams, split: test, search.beam: 32, uas: 93.3, ms_per_sentence: 30}
      - {dataset: english, system: sr-beams, split: test, search.beam: 64, uas: 93.3, ms_per_sentence: 60}
      - {dataset: english, system: sr-beams, split: test, search.beam: 128, uas: 93.3, ms_per_sentence: 130}
      - {dataset: english, system: non-sp-sr-beams, split: dev, search.beam: 8, uas: 93.6, ms_per_sentence: 10}
      - {dataset: english, system: non-sp-sr-beams, split: dev, search.beam: 16, uas: 93.6, ms_per_sentence: 18}
      - {dataset: english, system: non-sp-sr-beams, split: dev, search.beam: 32, uas: 93.6, ms_per_sentence: 30}
      - {dataset: english, system: non-sp-sr-beams, split: dev, search.beam: 64, uas: 93.6, ms_per_sentence: 70}
      - {dataset: english, system: non-sp-sr-beams, split: dev, search.beam: 128, uas: 93.6, ms_per_sentence: 130}
      - {dataset: english, system: non-sp-sr-beams, split: test, search.beam: 8, uas: 93.4, ms_per_sentence: 10}
      - {dataset: english, system: non-sp-sr-beams, split: test, search.beam: 16, uas: 93.5, ms_per_sentence: 18}
      - {dataset: english, system: non-sp-sr-beams, split: test, search.beam: 32, uas: 93.5, ms_per_sentence: 30}
      - {dataset: english, system: non-sp-sr-beams, split: test, search.beam: 64, uas: 93.5, ms_per_sentence: 60}
      - {dataset: english, system: non-sp-sr-beams, split: test, search.beam: 128, uas: 93.5, ms_per_sentence: 130}
      - {dataset: with-punctuation, system: sr-beams, split: dev, search.beam: 8, uas: 92.5}
      - {dataset: with-punctuation, system: sr-beams, split: dev, search.beam: 16, uas: 92.7}
      - {dataset: with-punctuation, system: sr-beams, split: dev, search.beam: 32, uas: 92.6}
      - {dataset: with-punctuation, system: sr-beams, split: dev, search.beam: 64, uas: 92.6}
      - {dataset: with-punctuation, system: sr-beams, split: dev, search.beam: 128, uas: 92.6}
      - {dataset: with-punctuation, system: sr-beams, split: test, search.beam: 8, uas: 92.7}
      - {dataset: with-punctuation, system: sr-beams, split: test, search.beam: 16, uas: 92.7}
      - {dataset: with-punctuation, system: sr-beams, split: test, search.beam: 32, uas: 92.7}
      - {dataset: with-punctuation, system: sr-beams, split: test, search.beam: 64, uas: 92.8}
      - {dataset: with-punctuation, system: sr-beams, split: test, search.beam: 128, uas: 92.8}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: dev, search.beam: 8, uas: 92.5}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: dev, search.beam: 16, uas: 92.6}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: dev, search.beam: 32, uas: 92.6}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: dev, search.beam: 64, uas: 92.6}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: dev, search.beam: 128, uas: 92.6}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: test, search.beam: 8, uas: 92.8}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: test, search.beam: 16, uas: 92.9}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: test, search.beam: 32, uas: 92.9}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: test, search.beam: 64, uas: 92.9}
      - {dataset: with-punctuation, system: non-sp-sr-beams, split: test, search.beam: 128, uas: 92.9}
  table3:
    caption: Distinct trees among the best derivations of spurious forests, in percent
    systems: [derivations]
    columns: [distinct]
    published:
      - {search.beam: 8, derivations: 10, distinct: 93.5}
      - {search.beam: 8, derivations: 100, distinct: 81.8}
      - {search.beam: 8, derivations: 1000, distinct: 70.6}
      - {search.beam: 8, derivations: 10000, distinct: 62.1}
      - {search.beam: 32, derivations: 10, distinct: 94.8}
      - {search.beam: 32, derivations: 100, distinct: 84.9}
      - {search.beam: 32, derivations: 1000, distinct: 73.1}
      - {search.beam: 32, derivations: 10000, distinct: 64.3}
      - {search.beam: 128, derivations: 10, distinct: 95.0}
      - {search.beam: 128, derivations: 100, distinct: 87.2}
      - {search.beam: 128, derivations: 1000, distinct: 77.6}
      - {search.beam: 128, derivations: 10000, distinct: 65.6}
  table4:
    caption: The jackknifed forests of the training data. Punctuation counts
    systems: [local-12, non-sp-local-12]
    columns: [model.forests.hyperedges, model.forests.nodes, model.forests.distinct, model.forests.uas,
              model.forests.oracle_uas]
    published:
      - {system: local-12, model.forests.hyperedges: 141.9, model.forests.nodes: 199.1,
         model.forests.distinct: 82.5, model.forests.uas: 92.5, model.forests.oracle_uas: 100.0}
      - {system: non-sp-local-12, model.forests.hyperedges: 133.3, model.forests.nodes: 187.6,
         model.forests.distinct: 100.0, model.forests.uas: 92.6, model.forests.oracle_uas: 100.0}
  table5:
    caption: Training time, with the jackknife apart. The paper's is the reranker's alone, which is what ours has beyond the jackknife and sr
    datasets: [english]
    systems: [sr, non-sp-sr, local-12, non-sp-local-12, non-local-12, non-sp-non-local-12]
    columns: [train_seconds, jackknife_seconds]
    published:  # feature extraction plus training
      - {system: local-12, train_seconds: 3078}
      - {system: non-sp-local-12, train_seconds: 2904}
      - {system: non-local-12, train_seconds: 4896}
      - {system: non-sp-non-local-12, train_seconds: 4590}
  table6:
    caption: Best trees of the test data, and the size and oracle of their forests
    datasets: [with-punctuation]
    systems: [sr, non-sp-sr, forest, non-sp-forest]
    columns: [hyperedges, nodes, distinct, uas]
    published:
      - {system: sr, uas: 92.8}
      - {system: non-sp-sr, uas: 92.9}
      - {system: forest, hyperedges: 127.0, nodes: 178.6, distinct: 82.4, uas: 97.0}
      - {system: non-sp-forest, hyperedges: 119.1, nodes: 168.5, distinct: 100.0, uas: 97.0}
  table7:
    caption: Reranking with gold tags. Times are for parser and reranker together
    datasets: [english, with-punctuation]
    systems: [sr, local, non-local, non-sp-sr, non-sp-local, non-sp-non-local]
    columns: [uas, ms_per_sentence]
    published:
      - {dataset: english, system: sr, uas: 93.3, ms_per_sentence: 11}
      - {dataset: english, system: local, search.beam: 8, uas: 93.69, ms_per_sentence: 14.6}
      - {dataset: english, system: local, search.beam: 12, uas: 93.68, ms_per_sentence: 18.9}
      - {dataset: english, system: local, search.beam: 32, uas: 93.67, ms_per_sentence: 49}
      - {dataset: english, system: local, search.beam: 64, uas: 93.61, ms_per_sentence: 99}
      - {dataset: english, system: non-local, search.beam: 12, uas: 93.78, ms_per_sentence: 19.5}
      - {dataset: english, system: non-local, search.beam: 64, uas: 93.78, ms_per_sentence: 106}
      - {dataset: english, system: non-sp-sr, uas: 93.5, ms_per_sentence: 12}
      - {dataset: english, system: non-sp-local, search.beam: 8, uas: 93.73, ms_per_sentence: 15}
      - {dataset: english, system: non-sp-local, search.beam: 12, uas: 93.87, ms_per_sentence: 19.4}
      - {dataset: english, system: non-sp-local, search.beam: 32, uas: 93.84, ms_per_sentence: 49.4}
      - {dataset: english, system: non-sp-local, search.beam: 64, uas: 93.83, ms_per_sentence: 98.5}
      - {dataset: english, system: non-sp-non-local, search.beam: 12, uas: 93.9, ms_per_sentence: 20.3}
      - {dataset: english, system: non-sp-non-local, search.beam: 64, uas: 93.96, ms_per_sentence: 106}
      - {dataset: with-punctuation, system: sr, uas: 92.8}
      - {dataset: with-punctuation, system: local, search.beam: 8, uas: 93.03}
      - {dataset: with-punctuation, system: local, search.beam: 12, uas: 93.03}
      - {dataset: with-punctuation, system: local, search.beam: 32, uas: 93.07}
      - {dataset: with-punctuation, system: local, search.beam: 64, uas: 93.0}
      - {dataset: with-punctuation, system: non-local, search.beam: 12, uas: 93.17}
      - {dataset: with-punctuation, system: non-local, search.beam: 64, uas: 93.19}
      - {dataset: with-punctuation, system: non-sp-sr, uas: 92.9}
      - {dataset: with-punctuation, system: non-sp-local, search.beam: 8, uas: 93.05}
      - {dataset: with-punctuation, system: non-sp-local, search.beam: 12, uas: 93.21}
      - {dataset: with-punctuation, system: non-sp-local, search.beam: 32, uas: 93.22}
      - {dataset: with-punctuation, system: non-sp-local, search.beam: 64, uas: 93.23}
      - {dataset: with-punctuation, system: non-sp-non-local, search.beam: 12, uas: 93.28}
      - {dataset: with-punctuation, system: non-sp-non-local, search.beam: 64, uas: 93.39}
  table8:
    caption: Reranking with predicted tags. p is against the base parser, or between the two base parsers
    systems: [tagged-sr, tagged-local, tagged-non-sp-sr, tagged-non-sp-local, tagged-non-sp-non-local-k]
    columns: [words_per_second, uas, uas_p]
    published:
      - {system: tagged-sr, words_per_second: 2130, uas: 92.5}
      - {system: tagged-local, words_per_second: 1290, uas: 92.8}
      - {system: tagged-non-sp-sr, words_per_second: 1950, uas: 92.6}
      - {system: tagged-non-sp-local, words_per_second: 1300, uas: 92.98}
      - {system: tagged-non-sp-non-local-k, rerank.k: 1, words_per_second: 1280, uas: 93.1}
      - {system: tagged-non-sp-non-local-k, rerank.k: 3, words_per_second: 1180, uas: 93.12}
      - {system: tagged-non-sp-non-local-k, rerank.k: 12, words_per_second: 1060, uas: 93.12}
  table9:
    caption: The local reranker with and without guide features
    systems: [tagged-non-sp-local, unguided-local]
    columns: [uas, uas_p, model.nonzero_weights.reranker]
    published:
      - {system: tagged-non-sp-local, uas: 92.98, model.nonzero_weights.reranker: 3083187}
      - {system: unguided-local, uas: 92.86, model.nonzero_weights.reranker: 3110781}
  table10:
    caption: The non-local reranker with and without guide features
    systems: [tagged-non-sp-non-local, unguided-non-local, second-order-guide]
    columns: [uas, uas_p, model.nonzero_weights.reranker]
    published:
      - {system: tagged-non-sp-non-local, uas: 93.12, model.nonzero_weights.reranker: 3852517}
      - {system: unguided-non-local, uas: 93.04, model.nonzero_weights.reranker: 3905339}
  table11:
    caption: Roots and complete sentences, with predicted tags
    systems: &three [tagged-non-sp-sr, tagged-non-sp-local, tagged-non-sp-non-local]
    columns: [uas, root, complete]
    published:
      - {system: tagged-non-sp-sr, uas: 92.6, root: 95.8, complete: 45.6}
      - {system: tagged-non-sp-local, uas: 92.98, root: 96.1, complete: 48.1}
      - {system: tagged-non-sp-non-local, uas: 93.12, root: 96.3, complete: 48.2}
  table12:
    caption: Coordination
    systems: *three
    by: coordination
    columns: [head_accuracy, recall, precision, f1, complete]
    published:
      - {system: tagged-non-sp-sr, head_accuracy: 87.73, recall: 82.38, precision: 83.07,
         f1: 82.72, complete: 62.92}
      - {system: tagged-non-sp-local, head_accuracy: 88.97, recall: 84.35, precision: 84.57,
         f1: 84.46, complete: 64.52}
      - {system: tagged-non-sp-non-local, head_accuracy: 88.83, recall: 84.11, precision: 83.98,
         f1: 84.05, complete: 65.18}
  table13:
    caption: Grandchildren of the artificial root
    systems: *three
    by: root-grandchild
    columns: [recall, precision, f1]
    published:
      - {system: tagged-non-sp-sr, recall: 91.58, precision: 92.5, f1: 92.04}
      - {system: tagged-non-sp-local, recall: 91.96, precision: 92.95, f1: 92.45}
      - {system: tagged-non-sp-non-local, recall: 92.44, precision: 93.07, f1: 92.75}
  table14:
    caption: Chinese. p is against the base parser, or between the two base parsers
    datasets: [chinese]
    systems: [sr, non-local-12, non-sp-sr, non-sp-non-local-12]
    columns: [uas, root, complete, uas_p]
    published:
      - {system: sr, uas: 85.3, root: 78.6, complete: 33.4}
      - {system: non-local-12, uas: 85.8, root: 79.4, complete: 34.2}
      - {system: non-sp-sr, uas: 85.3, root: 78.4, complete: 33.7}
      - {system: non-sp-non-local-12, uas: 85.9, root: 79.6, complete: 34.3}

plots:
  figure4:
    caption: Oracle UAS by hyperedges per sentence, on dev. Punctuation counts
    systems: [forests, non-sp-forests, lists, non-sp-lists]
    x: hyperedges
    y: uas
