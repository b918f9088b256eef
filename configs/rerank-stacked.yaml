description: Shift-reduce forests reranked with third-order and guide features (Hayashi, Kondo and Matsumoto 2013)
system: rerank-stacked
extends: shift-reduce

transitions:
  scan: true

rerank:
  copies_together: true
  folds: 10
  fold_epochs: 10
  non_local: true
  unforced_guide: true
  k: 3
  train_k: 5
  train:
    algorithm: perceptron
    epochs: 5
    margin: 80
  features:
    templates:
      # First order
      - h.n h.t dir
      - d.n d.t dir
      - h.l d.l dir
      - h.n h.t d.t dir
      - h.t d.n d.t dir
      - h.l d.c dir dist
      - h.c d.l dir dist
      - h.t d.t dir
      - h.t d.t dir dist
      - h.c d.c dir dist
      - h.c b.t d.c dir
      - h.t h[+1].t d[-1].t d.t dir
      - h[-1].t h.t d.t d[+1].t dir
      - h.c h[+1].c d[-1].c d.c dir
      - h[-1].c h.c d[-1].c d.c dir
      - h.c h[+1].c d.c d[+1].c dir
      - h[-1].c h.c d.c d[+1].c dir
      - h[-1].t h.t d.c dir
      - h.t h[+1].t d.c dir
      - h.c d[-1].t d.t dir
      - h.c d.t d[+1].t dir
      - h.c h.m d.c d.m dir
      - h.c d.c d.feat dir
      - h.c h.feat d.c dir
      # Guide: whether the base parser's best tree has the arc
      - guide
      - guide h.t d.t
      # Siblings
      - h.t s.t d.t dir
      - h.c s.c d.c dir s.dist
      - s.t d.t dir s.dist
      - s.l d.l dir
      - s.l d.t dir
      - s.t d.l dir
      - h.l s.c d.c dir
      # Tri-siblings
      - s2.t s.t d.t dir
      - s2.l s.c d.c dir
      - s2.c s.l d.c dir
      - s2.c s.c d.l dir
      # Grandchildren
      - g.t h.t d.t g.dir dir
      - g.c h.c d.c g.dir dir
      # PP attachment
      - g.c h.l d.c g.dir dir
  non_local_templates:
    # Grandchildren's words
    - g.l h.c d.c g.dir dir
    - g.c h.c d.l g.dir dir
    - g.l d.l g.dir dir
    # Grand-siblings and coordination
    - g.c h.c s.c d.c g.dir dir
    - g.t h.t s.t d.t g.dir dir
    # Valency
    - h.l valency
    - h.t valency
