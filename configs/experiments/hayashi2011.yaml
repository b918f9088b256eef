# Hayashi, Watanabe, Asahara and Matsumoto (2011), "Third-order Variational Reranking on Packed-Shared Dependency
# Forests". The paper does not say how it tags or scores: this uses gold tags and leaves punctuation out.
extends: parts/wsj.yaml

datasets:
  english:
    set: {rerank.mert_candidates: 300}

systems:
  baseline: {config: parts/mstparser.yaml}
  forest: {config: parts/mstparser.yaml, splits: [dev], parse: {forest: true}}
  20-best: {config: parts/mstparser.yaml, splits: [dev], parse: {kbest: 20}}
  forests:
    config: parts/mstparser.yaml
    splits: [dev]
    parse: {forest: true, grid: {forest.threshold: [0.1, 0.01, 0.001, 0.0001, 0.000001]}}
  lists: {config: parts/mstparser.yaml, splits: [dev], parse: {grid: {kbest: [2, 5, 20, 50, 100]}}}

  variational: &reranker {config: parts/mstparser-variational.yaml, baseline: baseline}
  mbr: {<<: *reranker, set: {rerank.search: mbr}}
  variational-decoding:
    <<: *reranker
    set: {rerank.features: [first-stage, variational-tri-sibling, variational-grand-sibling]}
  generative:
    <<: *reranker
    set: &generative {rerank.features: [first-stage, tri-sibling, grand-sibling]}
  generative-8-best: {<<: *reranker, set: {<<: *generative, rerank.search: kbest, rerank.k: 8}}
  tri-sibling: {<<: *reranker, set: {rerank.features: [first-stage, tri-sibling, variational-tri-sibling]}}
  grand-sibling: {<<: *reranker, set: {rerank.features: [first-stage, grand-sibling, variational-grand-sibling]}}

  variational-k: &by_k {config: parts/mstparser-variational.yaml, parse: {grid: {forest.k: [2, 4, 8, 16, 32, 64]}}}
  generative-k: {<<: *by_k, set: *generative}
  variational-16: {<<: *reranker, parse: {set: {forest.k: 16}}}
  first-order: {config: parts/mstparser.yaml, set: {parts.order: 1}, baseline: baseline}

  # dptk's presets, which have stronger templates and training
  eisner2: {config: eisner2, baseline: baseline}
  rerank-variational: {config: rerank-variational, baseline: eisner2}
  koo-collins-1: {config: eisner3, baseline: baseline}
  koo-collins-2: {config: eisner3, set: {parts.model: 2}, baseline: baseline}

tables:
  table4:
    caption: Size and oracle UAS of forests and of 20-best lists, on dev
    systems: [forest, 20-best]
    columns: [hyperedges, nodes, uas]
    published:
      - {system: forest, hyperedges: 180.67, nodes: 135.74, uas: 98.76}
      - {system: 20-best, hyperedges: 255.04, nodes: 491.42, uas: 96.78}
  table5:
    caption: Decoding over 8-best forests. p is against the baseline
    systems: [baseline, mbr, variational-decoding]
    columns: [uas, uas_p]
    published:
      - {system: baseline, uas: 91.9}
      - {system: mbr, uas: 91.99}
      - {system: variational-decoding, uas: 92.17}
  table6:
    caption: Reranking. p is against the baseline
    systems: [generative-8-best, generative, variational]
    columns: [uas, uas_p]
    published:
      - {system: generative-8-best, uas: 92.66}
      - {system: generative, uas: 92.72}
      - {system: variational, uas: 92.87}
  table7:
    caption: Reranking k-best forests. Times are for parser and reranker together
    systems: [baseline, generative-k, variational-k]
    columns: [uas, ms_per_sentence]
    published:
      - {system: baseline, uas: 91.9}
      - {system: generative-k, forest.k: 2, uas: 92.67, ms_per_sentence: 120}
      - {system: generative-k, forest.k: 4, uas: 92.68, ms_per_sentence: 150}
      - {system: generative-k, forest.k: 8, uas: 92.72, ms_per_sentence: 190}
      - {system: generative-k, forest.k: 16, uas: 92.75, ms_per_sentence: 250}
      - {system: generative-k, forest.k: 32, uas: 92.73, ms_per_sentence: 360}
      - {system: generative-k, forest.k: 64, uas: 92.72, ms_per_sentence: 620}
      - {system: variational-k, forest.k: 2, uas: 92.76, ms_per_sentence: 140}
      - {system: variational-k, forest.k: 4, uas: 92.81, ms_per_sentence: 190}
      - {system: variational-k, forest.k: 8, uas: 92.87, ms_per_sentence: 240}
      - {system: variational-k, forest.k: 16, uas: 92.89, ms_per_sentence: 300}
      - {system: variational-k, forest.k: 32, uas: 92.89, ms_per_sentence: 420}
      - {system: variational-k, forest.k: 64, uas: 92.87, ms_per_sentence: 690}
  table8:
    caption: Variational reranking with one model. p is against the baseline
    systems: [tri-sibling, grand-sibling]
    columns: [uas, uas_p]
    published:
      - {system: tri-sibling, uas: 92.63}
      - {system: grand-sibling, uas: 92.74}
  table9:  # the paper shows two sentences; `dptk diff` on the outputs in runs/ shows all of them
    caption: Section 5.3. The share of wrong sentences in which a word with this tag has the wrong head
    datasets: [english]
    systems: [baseline, variational]
    by: tag
    rows: [IN, ADP]
    columns: [uas, in_wrong_sentences]
    published:
      - {system: variational, tag: IN, in_wrong_sentences: 48}
  table10:
    caption: Other systems. The baseline stands for McDonald and Pereira (2006), and p is against it
    systems: [first-order, baseline, koo-collins-1, koo-collins-2, variational-16, eisner2, rerank-variational]
    columns: [uas, uas_p]
    published:
      - {system: first-order, uas: 90.9}
      - {system: baseline, uas: 91.5}
      - {system: koo-collins-1, uas: 93.04}
      - {system: koo-collins-2, uas: 92.93}
      - {system: variational-16, uas: 92.89}
      - {system: Koo et al. (2008), uas: 92.02}
      - {system: Huang and Sagae (2010), uas: 92.1}
      - {system: Koo et al. (2008) semi-supervised, uas: 93.16}
      - {system: Suzuki et al. (2009), uas: 93.79}

plots:
  figure3:
    caption: Oracle UAS by hyperedges per sentence, on dev
    systems: [forests, lists]
    x: hyperedges
    y: uas
