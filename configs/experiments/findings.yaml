# The parsing papers' doubtful findings, tested by cross-validation on NLTK's sample of the Penn Treebank, whose own
# test set is too small. Training is as short as in the `-open` experiments.
variables: {data: null}

datasets:
  wsj:
    train: ["${data}/wsj_sample/train.mrg", "${data}/wsj_sample/test.mrg"]
    dev: ${data}/wsj_sample/dev.mrg
    folds: 4
    convention: ptb
    convert: {to: conllu}
    set: {train.epochs: 5, rerank.mert_candidates: 50, rerank.folds: 4, rerank.fold_epochs: 4}
  ewt: {treebank: "${data}/en_ewt", set: {train.epochs: 5}}
  chinese: {treebank: "${data}/zh_gsd", convention: conllx, convert: {clear: UPOS}, set: {train.epochs: 5}}
  swedish: {treebank: "${data}/sv_talbanken", convention: conllx, convert: {clear: UPOS}, set: {train.epochs: 5}}
  function-heads: &sample
    train: ${data}/wsj_sample/train.mrg
    test: ["${data}/wsj_sample/dev.mrg", "${data}/wsj_sample/test.mrg"]
    convention: conllx
    convert: {to: conllu}
  content-heads: {<<: *sample, convert: {to: conllu, head_rules: ud, clear: UPOS}}
  phrases:
    <<: *sample
    convention: evalb
    convert: {to: ptb, remove_traces: true, remove_function_tags: true}
    convert_test: {max_length: 40}

systems:
  # Nivre: the same sentences under two schemes of heads
  model1: &table {config: arc-eager-table, set: {table.model: model1}, datasets: [function-heads, content-heads]}
  model2: {<<: *table, set: {table.model: model2}, baseline: model1}

  # Roark and Johnson: beams at which the grammars parse like shares of the sentences
  rb1: &grammar
    config: parts/predictive.yaml
    datasets: [phrases]
    dev: test
    set: {grammar.transforms: [RB1]}
    grid: {search.beam_factor: [0.01, 0.001, 0.0001, 0.000001]}
  rb0: {<<: *grammar, set: {grammar.transforms: [RB0]}}
  rb-lc: {<<: *grammar, set: {grammar.transforms: [RB, LC]}}

  # Coarse tags, where there is no UPOS
  eisner2-fine: &fine {config: eisner2, set: {coarse_tags: false}, datasets: [wsj, chinese, swedish]}
  eisner2-coarse: {<<: *fine, set: {}, baseline: eisner2-fine}
  balanced-fine: &tags {<<: *fine, config: balanced, set: {coarse_tags: false, calibration_folds: 0}}
  balanced-coarse: {<<: *tags, set: {calibration_folds: 0}, baseline: balanced-fine}
  retagged-fine: {<<: *tags, parse: {retag: true}}
  retagged-coarse: {<<: *tags, set: {calibration_folds: 0}, parse: {retag: true}, baseline: retagged-fine}

  # 2011
  mstparser: &wsj {config: parts/mstparser.yaml, datasets: [wsj]}
  variational: &variational {<<: *wsj, config: parts/mstparser-variational.yaml, baseline: mstparser}
  generative:
    {<<: *variational, set: {rerank.features: [first-stage, tri-sibling, grand-sibling]}, baseline: variational}
  tri-sibling: &tri {<<: *variational, set: {rerank.features: [first-stage, tri-sibling, variational-tri-sibling]}}
  grand-sibling: &grand
    <<: *variational
    set: {rerank.features: [first-stage, grand-sibling, variational-grand-sibling]}
    baseline: tri-sibling
  tri-backed-off: {<<: *tri, config: parts/mstparser-backed-off.yaml, baseline: tri-sibling}
  grand-backed-off: {<<: *grand, config: parts/mstparser-backed-off.yaml, baseline: tri-backed-off}
  rerank-fine: {<<: *wsj, config: rerank-variational, set: {coarse_tags: false}, baseline: rerank-variational}
  eisner2: &both {config: eisner2, datasets: [wsj, ewt]}
  rerank-variational: {<<: *wsj, config: rerank-variational, baseline: eisner2}
  eisner3: {<<: *both, config: eisner3, baseline: eisner2}
  eisner3-more: {config: parts/eisner3-more.yaml, datasets: [ewt], baseline: eisner3}

  # 2012
  top-down-2012: &beams
    <<: *wsj
    config: parts/top-down-2012.yaml
    set: {train.epochs: 8}
    parse: {grid: {search.beam: [8, 32]}}
    baseline: mstparser
  shift-reduce-2012: {<<: *beams, config: parts/shift-reduce-2012.yaml, baseline: top-down-2012}
  top-down: {<<: *beams, config: top-down, baseline: eisner2}

  # 2013
  scan: {<<: *wsj, config: shift-reduce, set: {train.epochs: 10, transitions.scan: true}, baseline: no-scan}
  no-scan: {<<: *wsj, config: shift-reduce, set: {train.epochs: 10}}
  non-local: &stacked {<<: *wsj, config: rerank-stacked, set: {train.epochs: 10}, baseline: scan}
  local: {<<: *stacked, set: {train.epochs: 10, rerank.non_local: false}, baseline: non-local}
  stacked-fine: {<<: *stacked, set: {train.epochs: 10, coarse_tags: false}, baseline: non-local}
  unguided: {<<: *stacked, set: {train.epochs: 10, rerank.guide: false}, baseline: non-local}

tables:
  nivre2004: {systems: [model1, model2], columns: [mean_las, mean_uas, uas_p]}
  roark1999:
    systems: [rb1, rb0, rb-lc]
    columns: [model.dev.coverage, model.dev.queued, model.dev.parsed_average, model.dev.mlp_average, model.dev.probability_ratio]
  coarse-tags:
    systems: [eisner2-fine, eisner2-coarse, balanced-fine, balanced-coarse, retagged-fine, retagged-coarse]
    columns: &gains [uas, complete, uas_gain, uas_gain_low, uas_gain_high, uas_p]
  hayashi2011:
    systems: [mstparser, variational, generative, tri-sibling, grand-sibling, eisner2, rerank-variational, eisner3,
              eisner3-more]
    columns: *gains
  coarse-tags-in-rerankers: {systems: [rerank-variational, rerank-fine, non-local, stacked-fine], columns: *gains}
  sparse-contexts: {systems: [tri-sibling, grand-sibling, tri-backed-off, grand-backed-off], columns: *gains}
  hayashi2012: {systems: [mstparser, top-down-2012, shift-reduce-2012, top-down], columns: *gains}
  hayashi2013: {systems: [no-scan, scan, non-local, local, unguided], columns: *gains}
