# The paper's reranker, in which both models can also back off to a context without the third word.
extends: mstparser-variational.yaml

rerank:
  generative:
    tri_sibling:
      - predict: d.t
        given:
          - [h.n h.t s.n s.t s2.n s2.t dir]
          - [h.n h.t s.n s.t s2.t dir]
          - [h.t s.n s.t s2.t dir, h.n h.t s.t s2.t dir]
          - [h.t s.t s2.t dir]
          - [h.t s.t dir]
      - &word {predict: d.n, given: [[d.t h.n h.t s.t dir], [d.t h.t s.t dir]]}
      - &distance {predict: dist, given: [[d.n d.t h.t s.t dir], [d.t h.t s.t dir]]}
    grand_sibling:
      - predict: d.t
        given:
          - [h.n h.t s.n s.t g.n g.t dir]
          - [h.n h.t s.n s.t g.t dir]
          - [h.t s.n s.t g.t dir, h.n h.t s.t g.t dir]
          - [h.t s.t g.t dir]
          - [h.t s.t dir]
      - *word
      - *distance
