# Fang, Zhu, Wang and Tan (2016), "Towards Non-projective High-Order Dependency Parser".
# `ptb` is the folder of the Penn Treebank's WSJ sections. Each language is a folder with CoNLL files named *train*
# and *test*: Basque as NLTK distributes it, and the others from CoNLL-X.
# The paper names no head rules, and does not say that it leaves punctuation out, so every word counts.
variables: {ptb: null, basque: null, dutch: null, danish: null, portuguese: null, slovene: null,
            basque_encoding: latin-1, dutch_encoding: null, danish_encoding: null, portuguese_encoding: null,
            slovene_encoding: null}

datasets:
  basque: {treebank: "${basque}", encoding: "${basque_encoding}", convention: conll07}
  dutch: {treebank: "${dutch}", encoding: "${dutch_encoding}", convention: conll07}
  danish: {treebank: "${danish}", encoding: "${danish_encoding}", convention: conll07}
  portuguese: {treebank: "${portuguese}", encoding: "${portuguese_encoding}", convention: conll07}
  slovene: {treebank: "${slovene}", encoding: "${slovene_encoding}", convention: conll07}
  english: {train: "${ptb}@02-21", test: "${ptb}@00-01", convert: {to: conllu}, convention: conll07}

# `mst` has MSTParser's templates, and a greedy `stack-swap` stands for MaltParser.
systems:
  sequence: {config: sequence, dev: null}
  mst: {config: parts/mstparser-crossing.yaml, dev: null, baseline: sequence}
  mst-preset: {config: mst, dev: null, datasets: [basque], baseline: sequence}
  malt: {config: stack-swap, set: {search.beam: 1}, dev: null, baseline: sequence}
  gold-sequences: {config: sequence, set: {sequence.oracle: true}, dev: null, datasets: [english], baseline: sequence}

tables:
  table1:
    caption: UAS, with the upper bound of section 5. p is against the sequence parser
    columns: [uas, uas_p]
    published:
      - {dataset: basque, system: sequence, uas: 77.45}
      - {dataset: basque, system: mst, uas: 81.81}
      - {dataset: basque, system: malt, uas: 74.88}
      - {dataset: dutch, system: sequence, uas: 81.43}
      - {dataset: dutch, system: mst, uas: 85.66}
      - {dataset: dutch, system: malt, uas: 77.28}
      - {dataset: danish, system: sequence, uas: 86.84}
      - {dataset: danish, system: mst, uas: 89.39}
      - {dataset: danish, system: malt, uas: 85.65}
      - {dataset: portuguese, system: sequence, uas: 86.93}
      - {dataset: portuguese, system: mst, uas: 88.63}
      - {dataset: portuguese, system: malt, uas: 85.97}
      - {dataset: slovene, system: sequence, uas: 78.26}
      - {dataset: slovene, system: mst, uas: 80.16}
      - {dataset: slovene, system: malt, uas: 76.09}
      - {dataset: english, system: sequence, uas: 89.50}
      - {dataset: english, system: mst, uas: 90.64}
      - {dataset: english, system: malt, uas: 90.23}
      - {dataset: english, system: gold-sequences, uas: 93.59}
  table2:
    caption: Arcs that cross another, and how many of them are found
    datasets: [basque, dutch, danish, portuguese, slovene]
    systems: [sequence, mst, malt]
    by: crossing
    rows: [crossing]
    columns: [found, gold, recall]
    published:
      - {dataset: basque, system: sequence, found: 225, gold: 569, recall: 39.54}
      - {dataset: basque, system: mst, found: 204, gold: 569, recall: 35.85}
      - {dataset: basque, system: malt, found: 200, gold: 569, recall: 35.15}
      - {dataset: dutch, system: sequence, found: 339, gold: 529, recall: 64.08}
      - {dataset: dutch, system: mst, found: 204, gold: 529, recall: 38.56}
      - {dataset: dutch, system: malt, found: 300, gold: 529, recall: 56.71}
      - {dataset: danish, system: sequence, found: 79, gold: 121, recall: 65.29}
      - {dataset: danish, system: mst, found: 63, gold: 121, recall: 52.07}
      - {dataset: danish, system: malt, found: 58, gold: 121, recall: 47.93}
      - {dataset: portuguese, system: sequence, found: 104, gold: 191, recall: 54.45}
      - {dataset: portuguese, system: mst, found: 90, gold: 191, recall: 47.12}
      - {dataset: portuguese, system: malt, found: 103, gold: 191, recall: 53.93}
      - {dataset: slovene, system: sequence, found: 101, gold: 263, recall: 38.40}
      - {dataset: slovene, system: mst, found: 109, gold: 263, recall: 41.44}
      - {dataset: slovene, system: malt, found: 98, gold: 263, recall: 37.26}
