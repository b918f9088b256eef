# nivre2004 on a part of UD Swedish-Talbanken, with gold tags. It has no dev part, so test is scored.
extends: nivre2004.yaml
variables: {data: null}

datasets:
  swedish: {treebank: "${data}/sv_talbanken"}

systems:
  baseline: &on_test {splits: [test]}
  model1: *on_test
  model2: *on_test
  thresholds: *on_test

tables:
  table5:
    caption: Model 1 on the UD labels nearest to the paper's SUB, OBJ, PRD, ADV, ATT and DET
    rows: [nsubj, obj, xcomp, obl, nmod, det]
    published:
      - {label: nsubj, precision: 81.2, recall: 76.9, uas: 86.7}
      - {label: obj, precision: 67.0, recall: 67.5, uas: 81.7}
      - {label: xcomp, precision: 71.6, recall: 62.4, uas: 81.0}
      - {label: obl, precision: 66.6, recall: 65.3, uas: 69.7}
      - {label: nmod, precision: 61.7, recall: 74.4, uas: 76.0}
      - {label: det, precision: 88.0, recall: 74.4, uas: 88.0}
