description: Tagger of UPOS, XPOS and FEATS
system: tagger
extends: parts/tagger.yaml
