# Hayashi, Watanabe, Asahara and Matsumoto (2012), "Head-driven Transition-based Parsing with Top-down Prediction".
# `chinese` is a folder with CoNLL-X's Chinese files, named *train* and *test*.
# The paper does not say how it tags or scores: this uses gold tags and leaves punctuation out.
extends: parts/wsj.yaml
variables: {chinese: null, chinese_encoding: null}

datasets:
  english: {set: {train.epochs: 25}}
  chinese: {treebank: "${chinese}", encoding: "${chinese_encoding}", convention: conllx, set: {train.epochs: 25}}

# Both transition parsers are trained at beam 16.
systems:
  mst: {config: parts/mstparser.yaml, set: {train.epochs: 10}, baseline: top-down}
  shift-reduce: {config: parts/shift-reduce-2012.yaml, parse: {set: {search.beam: 8}}, baseline: top-down}
  top-down: {config: parts/top-down-2012.yaml, parse: {set: {search.beam: 8}}}
  shift-reduce-beams:
    config: parts/shift-reduce-2012.yaml
    datasets: [english]
    parse: {grid: {search.beam: [8, 16, 32]}}
  top-down-beams:
    config: parts/top-down-2012.yaml
    datasets: [english]
    parse: {grid: {search.first: [false, true], search.beam: [8, 16, 32]}}
  top-down-wide:
    config: parts/top-down-2012.yaml
    datasets: [chinese]
    parse: {set: {search.beam: 128}}
    baseline: top-down
  eisner2-preset: {config: eisner2, datasets: [english], set: {train.epochs: 5}}
  top-down-preset: {config: top-down, datasets: [english], set: {train.epochs: 8}, parse: {grid: {search.beam: [8, 32]}}}
  sh+mst: {oracle: [shift-reduce, mst]}
  top+sh: {oracle: [top-down, shift-reduce]}
  top+mst: {oracle: [top-down, mst]}
  top+sh+mst: {oracle: [top-down, shift-reduce, mst]}

tables:
  table1:
    caption: English
    datasets: [english]
    systems: [mst, shift-reduce-beams, top-down-beams, eisner2-preset, top-down-preset]
    columns: [ms_per_sentence, uas, complete, root]
    published:
      - {system: mst, ms_per_sentence: 130, uas: 92.3, complete: 43.7, root: 96.0}
      - {system: shift-reduce-beams, search.beam: 8, ms_per_sentence: 30, uas: 92.3, complete: 43.5, root: 96.0}
      - {system: shift-reduce-beams, search.beam: 16, ms_per_sentence: 60, uas: 92.27, complete: 43.7, root: 96.0}
      - {system: shift-reduce-beams, search.beam: 32, ms_per_sentence: 100, uas: 92.26, complete: 43.8, root: 96.1}
      - {system: top-down-beams, search.first: false, search.beam: 8,
         ms_per_sentence: 70, uas: 91.7, complete: 45.0, root: 94.5}
      - {system: top-down-beams, search.first: false, search.beam: 16,
         ms_per_sentence: 120, uas: 92.3, complete: 45.7, root: 95.7}
      - {system: top-down-beams, search.first: false, search.beam: 32,
         ms_per_sentence: 220, uas: 92.5, complete: 45.9, root: 96.2}
      - {system: top-down-beams, search.first: true, search.beam: 8,
         ms_per_sentence: 70, uas: 91.9, complete: 45.0, root: 95.1}
      - {system: top-down-beams, search.first: true, search.beam: 16,
         ms_per_sentence: 120, uas: 92.4, complete: 45.3, root: 96.2}
      - {system: top-down-beams, search.first: true, search.beam: 32,
         ms_per_sentence: 220, uas: 92.6, complete: 45.5, root: 96.6}
  table2:
    caption: The best parse of each English sentence among those of several parsers, at beam 8
    datasets: [english]
    systems: [sh+mst, top+sh, top+mst, top+sh+mst]
    columns: [uas, complete, root]
    published:
      - {system: sh+mst, uas: 94.3, complete: 52.3, root: 97.7}
      - {system: top+sh, uas: 94.2, complete: 51.7, root: 97.6}
      - {system: top+mst, uas: 93.8, complete: 50.7, root: 97.1}
      - {system: top+sh+mst, uas: 94.9, complete: 55.3, root: 98.1}
  table3:
    caption: Chinese, at beam 8, and at 128 in the last row. p is against the top-down parser
    datasets: [chinese]
    systems: [top-down, shift-reduce, mst, sh+mst, top+sh, top+mst, top+sh+mst, top-down-wide]
    columns: [uas, complete, root, uas_p]
    published:
      - {system: top-down, uas: 90.9, complete: 80.4, root: 93.0}
      - {system: shift-reduce, uas: 90.8, complete: 77.6, root: 93.5}
      - {system: mst, uas: 91.4, complete: 79.3, root: 94.2}
      - {system: sh+mst, uas: 94.0, complete: 85.1, root: 95.9}
      - {system: top+sh, uas: 93.8, complete: 84.0, root: 95.6}
      - {system: top+mst, uas: 93.6, complete: 84.2, root: 95.3}
      - {system: top+sh+mst, uas: 94.7, complete: 86.5, root: 96.3}

plots:
  figure5:
    caption: Parsing time by sentence length, at beam 8
    datasets: [english]
    systems: [mst, shift-reduce, top-down]
    by: sentence-length
    x: length
    y: ms_per_sentence
