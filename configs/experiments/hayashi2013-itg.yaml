# Hayashi, Sudoh, Tsukada, Suzuki and Nagata (2013), "Shift-Reduce Word Reordering for Machine Translation".
# The input is head-finalised trees, where the paper's is a translation system's output, so no figure is comparable.
# `trees` is a folder with bracketed files named *train*, *dev* and *test*, and `data` one that has them in gum_const/.
variables: {data: null, trees: null}

datasets:
  gum: {treebank: "${data}/gum_const", convention: mt}
  trees: {treebank: "${trees}", convention: mt}

systems:
  unreordered:  # the input without its particles
    config: itg-reorder
    parse: {set: {restore.order: false, restore.articles: false}}
  local:
    config: itg-reorder
    set: {features.non_local: false}
    parse: &beams {grid: {search.beam: [12, 48]}}
    baseline: unreordered
  non-local: {config: itg-reorder, parse: *beams, baseline: local}
  accurate: {config: itg-reorder-accurate, parse: *beams, baseline: non-local}

  articles-inserted: {config: itg-reorder}
  no-articles: {config: itg-reorder, parse: {set: {restore.articles: false}}, baseline: articles-inserted}
  articles-given: {config: itg-reorder, set: {hfe.keep_articles: true}, baseline: articles-inserted}

tables:
  table3:
    caption: Non-local features. Each p is against the system before, at the same beam
    systems: [unreordered, local, non-local, accurate]
    columns: [bleu, ribes, bleu_p, ribes_p]
  table4:
    caption: Articles, at beam 12. p is against inserting them
    systems: [articles-inserted, no-articles, articles-given]
    columns: [bleu, ribes, precision_1, bleu_p, ribes_p]
