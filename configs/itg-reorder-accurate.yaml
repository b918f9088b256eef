description: itg-reorder with spelling and context features for rare words, which a small treebank needs
extends: itg-reorder.yaml

features:
  extra:
    # The tag of the next word
    - q0.n
    - q0.suffix1
    - q0.suffix2
    - q0.suffix3
    - q0.shape
    - q0.suffix2 s0.label
    - q0.shape s0.label s0.first.shape
    - q0.suffix3 q1.n
    - q1.suffix2 q1.shape s0.label
    # A capital marks the front of a sentence
    - s0.first.shape s1.first.shape s0.label s1.label
    - s0.first.shape s0.label s1.label q0.shape
    # Both sides of the boundary between two trees
    - s0.start.n s0.start[-1].n
    - s0.start[-1].n s0.label s1.label
    - s0.end.n q0.n
    - s0.label s0.rc.label s1.label s1.rc.label
