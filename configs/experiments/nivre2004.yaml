# Nivre (2004), "Inductive Dependency Parsing".
# `talbanken` is a folder with files named *train*, *dev* and *test*: 80%, 10% and 10% of the corpus, with the
# paper's 16 labels and a tagger's tags. As in the paper, only dev is scored.
variables: {talbanken: null, talbanken_encoding: null}

datasets:
  swedish: {treebank: "${talbanken}", encoding: "${talbanken_encoding}", convention: conllx}

systems:
  baseline: &table
    config: arc-eager-table
    set: {table.model: baseline}
    splits: [dev]
  model1: {<<: *table, set: {table.model: model1}, baseline: baseline}
  model2: {<<: *table, set: {table.model: model2}, baseline: model1}
  thresholds:
    <<: *table
    set: {table.model: model1}
    parse: {grid: {table.threshold: [1, 3, 5, 10]}}

tables:
  table3:
    caption: Attachment scores without punctuation, averaged over sentences. p is against the row above, by word
    systems: [baseline, model1, model2]
    columns: [mean_las, mean_uas, las_p, uas_p]
    published:
      - {system: baseline, mean_las: 72.4, mean_uas: 79.8}
      - {system: model1, mean_las: 77.0, mean_uas: 84.1}
      - {system: model2, mean_las: 76.9, mean_uas: 83.8}
  table4:
    caption: Model 1 with other frequency thresholds
    systems: [thresholds]
    columns: [mean_las, mean_uas]
    published:
      - {table.threshold: 1, mean_las: 77.0, mean_uas: 84.1}
      - {table.threshold: 3, mean_las: 76.3, mean_uas: 83.5}
      - {table.threshold: 5, mean_las: 75.7, mean_uas: 82.7}
      - {table.threshold: 10, mean_las: 74.4, mean_uas: 81.3}
  table5:
    caption: Model 1 on selected labels
    systems: [model1]
    by: label
    rows: [SUB, OBJ, PRD, ADV, ATT, DET]
    columns: [precision, recall, uas]
    published:
      - {label: SUB, precision: 81.2, recall: 76.9, uas: 86.7}
      - {label: OBJ, precision: 67.0, recall: 67.5, uas: 81.7}
      - {label: PRD, precision: 71.6, recall: 62.4, uas: 81.0}
      - {label: ADV, precision: 66.6, recall: 65.3, uas: 69.7}
      - {label: ATT, precision: 61.7, recall: 74.4, uas: 76.0}
      - {label: DET, precision: 88.0, recall: 74.4, uas: 88.0}
