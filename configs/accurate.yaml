description: The most accurate preset on gold tags and without a neural network, five parsers that vote; carries a tagger
system: ensemble
extends: [parts/voters.yaml, parts/universal.yaml]

keep_agreed: true
members:
  shift-reduce:
    weight: 1.5
    config: {search: {beam: 4}}
  eisner3: {weight: 1.2}
  mst: {weight: 0.6}
  right-to-left:  # it is weak alone, but its errors are unlike those of the others
    mirrored: true
    config: {extends: arc-eager, search: {beam: 5}, train: {epochs: 7, margin: 100}}
