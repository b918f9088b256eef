# Three seeds, cross-validation and a learning curve for the findings of the parsing papers that do not hold on small
# data. `cuts` is the folder that scripts/reproduce/cut_treebanks.py writes. The settings are those of the `-open` experiments.
variables: {data: null, cuts: null}

datasets:
  wsj: &wsj
    train: ${data}/wsj_sample/train.mrg
    dev: ${data}/wsj_sample/dev.mrg
    test: ${data}/wsj_sample/test.mrg
    convention: ptb
    convert: {to: conllu}
  fold1: {<<: *wsj, train: "${cuts}/fold1-train.conllu", test: "${cuts}/fold1-test.conllu"}
  fold2: {<<: *wsj, train: "${cuts}/fold2-train.conllu", test: "${cuts}/fold2-test.conllu"}
  fold3: {<<: *wsj, train: "${cuts}/fold3-train.conllu", test: "${cuts}/fold3-test.conllu"}
  fold4: {<<: *wsj, train: "${cuts}/fold4-train.conllu", test: "${cuts}/fold4-test.conllu"}
  ewt: &ewt {train: "${data}/en_ewt/train.conllu", dev: "${data}/en_ewt/dev.conllu", test: "${data}/en_ewt/test.conllu"}
  ewt4: {<<: *ewt, train: "${cuts}/ewt4-train.conllu"}
  ewt16: {<<: *ewt, train: "${cuts}/ewt16-train.conllu"}
  chinese: {treebank: "${data}/zh_gsd", convention: conllx}
  basque: {treebank: "${data}/eu_conll07", encoding: latin-1, convention: conll07}
  portuguese: {treebank: "${data}/pt_bosque", convention: conll07, set: {train.epochs: 5}}

# A system whose name ends in `-once` runs with one seed on the folds and on the learning curve.
systems:
  eisner2: &eisner2 {config: eisner2, set: &graph {train.epochs: 5}, datasets: [wsj, chinese], seeds: [1, 2, 3]}
  eisner3: &eisner3 {<<: *eisner2, config: eisner3, datasets: [wsj]}
  variational: &variational {<<: *eisner3, config: rerank-variational-2011}
  tri-sibling:
    <<: *variational
    set: {<<: *graph, rerank.features: [first-stage, tri-sibling, variational-tri-sibling]}
  grand-sibling:
    <<: *variational
    set: {<<: *graph, rerank.features: [first-stage, grand-sibling, variational-grand-sibling]}
  shift-reduce: &shift-reduce
    <<: *eisner2
    config: shift-reduce
    set: {train.epochs: 10, search.beam: 16}
    parse: {grid: {search.beam: [8, 64]}}
  top-down: &top-down {<<: *shift-reduce, config: top-down}
  no-scan: &no-scan {<<: *eisner2, config: shift-reduce, set: {train.epochs: 10}}
  scan: {<<: *no-scan, set: {train.epochs: 10, transitions.scan: true}}
  top-down-8: &beam8 {<<: *top-down, parse: {set: {search.beam: 8}}}
  shift-reduce-8: {<<: *beam8, config: shift-reduce}
  sh+mst: {oracle: [shift-reduce-8, eisner2], datasets: [wsj, chinese], seeds: [1, 2, 3]}
  top+sh: {oracle: [top-down-8, shift-reduce-8], datasets: [wsj, chinese], seeds: [1, 2, 3]}
  top+mst: {oracle: [top-down-8, eisner2], datasets: [wsj, chinese], seeds: [1, 2, 3]}
  non-local: &non-local
    <<: *eisner3
    config: rerank-stacked
    set: &stacked {train.epochs: 10, rerank.folds: 4, rerank.fold_epochs: 4}
  local: &local {<<: *non-local, set: {<<: *stacked, rerank.non_local: false}}
  unguided: &unguided {<<: *non-local, set: {<<: *stacked, rerank.guide: false}}
  spurious: {<<: *non-local, set: {<<: *stacked, transitions.scan: false}}

  eisner2-once: {<<: [&once {datasets: [fold1, fold2, fold3, fold4, ewt16, ewt4, ewt], seeds: [1]}, *eisner2]}
  eisner3-once: {<<: [*once, *eisner3]}
  variational-once: {<<: [*once, *variational]}
  shift-reduce-once: {<<: [*once, *shift-reduce]}
  top-down-once: {<<: [*once, *top-down]}
  non-local-once: {<<: [*once, *non-local]}
  local-once: {<<: [*once, *local]}
  unguided-once: {<<: [*once, *unguided]}

  sequence: &sequence {config: sequence, dev: null, datasets: [basque, portuguese], seeds: [1, 2, 3]}
  mst: {<<: *sequence, config: mst}
  malt: {<<: *sequence, config: stack-swap, set: {search.beam: 1}}
  updates:
    <<: *sequence
    datasets: [wsj]
    splits: [dev]
    seeds: [1]
    grid: {train.context: [greedy, own], features.candidates: [6, 1000]}

tables:
  uas: {caption: UAS, columns: [uas, complete]}
  lengths:
    caption: Chinese UAS by the length of the sentence
    datasets: [chinese]
    by: sentence-length
    columns: [uas]
  crossing:
    caption: Arcs that cross another, and how many of them are found
    datasets: [basque, portuguese]
    by: crossing
    rows: [crossing]
    columns: [found, gold, recall]
