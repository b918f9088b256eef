description: Second-order forests reranked by third-order generative and variational models (Hayashi et al. 2011)
extends: rerank-variational-2011

forest:
  scale: 5

# The paper's Table 2, adapted to treebanks of a fifth its size and to function words as dependents. Lines marked +
# are added levels. The grand-sibling model also sees which side the grandparent is on, and predicts words from it.
rerank:
  generative:
    tri_sibling:
      - predict: d.t
        given:
          - [h.n h.t s.n s.t s2.n s2.t dir]
          - [h.n h.t s.n s.t s2.t dir]
          - [h.t s.n s.t s2.t dir, h.n h.t s.t s2.t dir]
          - [h.t s.t s2.t dir]
          - [h.c s.c s2.c dir]  # +
          - [h.c s.c dir]  # +
      - predict: d.n
        given:
          - [d.t h.n h.t s.t dir]
          - [d.t h.t s.t dir]
          - [d.t dir]  # +
      - predict: dist
        given:
          - [d.n d.t h.t s.t dir]
          - [d.t h.t s.t dir]
    grand_sibling:
      - predict: d.t
        given:
          - [h.n h.t s.n s.t g.n g.t dir g.dir]
          - [h.n h.t s.n s.t g.t dir g.dir]
          - [h.t s.n s.t g.t dir g.dir, h.n h.t s.t g.t dir g.dir]
          - [h.t s.t g.t dir g.dir]
          - [h.c s.c g.c dir g.dir]  # +
          - [h.c s.c dir]  # +
      - predict: d.n
        given:
          - [d.t h.l g.c dir g.dir, d.t h.c g.l dir g.dir]
          - [d.t h.c s.c g.c dir g.dir]
          - [d.t dir]  # +
      - predict: dist
        given:
          - [d.n d.t h.t s.t dir]
          - [d.t h.t s.t dir]
          - [d.c h.c s.c dir]  # +
