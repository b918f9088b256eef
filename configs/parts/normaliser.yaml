# The normaliser lets the later stages read typed text as if the treebank had spelt it. The output is not changed.
normaliser:
  punctuation: true
  capitals: true
  characters: true
  lemmas: true
