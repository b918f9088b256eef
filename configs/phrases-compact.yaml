description: An accurate constituency parser, which is compact with the phrases in its labels; only training needs the extra neural
system: phrases
extends: [parts/tokeniser.yaml, parts/normaliser.yaml]

parser:
  extends: compact
  search: {decoder: eisner}
