description: "Tables 3 and 4 of Hayashi et al. (2013), on head-finalised trees in place of a translation system's output"

variables:
  data: null  # a folder of bracketed trees, in files named *train*, *dev* and *test*
datasets:
  trees: {treebank: "${data}", convention: mt}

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
  no-articles:
    config: itg-reorder
    parse: {set: {restore.articles: false}, grid: {search.beam: [12]}}
    baseline: non-local

tables:
  reordering:
    caption: Each p is against the system before, at the same beam
    systems: [unreordered, local, non-local, accurate]
    columns: [bleu, ribes, bleu_p, ribes_p]
  articles:
    caption: The same parses, with and without the articles that they insert
    systems: [non-local, no-articles]
    columns: [bleu, ribes, precision_1, bleu_p, ribes_p]
