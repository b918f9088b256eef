# nivre2004-open on the whole of UD Swedish-Talbanken, which is downloaded.
extends: nivre2004-open.yaml

datasets:
  swedish: {treebank: ud/sv_talbanken}
