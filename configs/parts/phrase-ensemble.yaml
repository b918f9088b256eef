extends: voters.yaml
members:  # they train longer and search more widely than in `accurate`
  shift-reduce:
    config: {extends: parts/phrase-parser.yaml, search: {beam: 16}}
  eisner3:
    config: &graph {train: {epochs: 7}, pruning: {threshold: 0.001}}
  mst:
    config: *graph
  arc-eager:
    config: {search: {beam: 12}, train: {epochs: 12, dropout: 0.15}}
