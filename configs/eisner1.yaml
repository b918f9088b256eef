description: First-order projective parser (Eisner 1996; McDonald, Crammer and Pereira 2005)
system: eisner
extends: [parts/labels.yaml, parts/pruner.yaml]

parts:
  order: 1
pruning:
  enabled: false
train:
  algorithm: mira
  epochs: 10

# Every arc is scored, so these are fewer than the templates of the pruned parsers.
features:
  bits: 22
  templates:
    # Arcs (McDonald, Crammer and Pereira 2005): single words, then pairs
    - h.n h.t dir
    - d.n d.t dir
    - h.l d.l dir
    - h.t d.n d.t dir
    - h.l d.c dir
    - h.c d.l dir
    - h.prefix5 d.prefix5 dir
    - h.t d.t dir
    # Tags between
    - h.c b.t d.c dir
    # Tags around, and their back-offs
    - h.t h[+1].t d[-1].t d.t dir
    - h[-1].t h.t d[-1].t d.t dir
    - h.t h[+1].t d.t d[+1].t dir
    - h[-1].t h.t d.t d[+1].t dir
    - h.c h[+1].c d[-1].c d.c dir
    - h[-1].c h.c d[-1].c d.c dir
    - h.c h[+1].c d.c d[+1].c dir
    - h[-1].c h.c d.c d[+1].c dir
    - h[-1].t h.t d.c dir
    - h.t h[+1].t d.c dir
    - h.c d[-1].t d.t dir
    - h.c d.t d[+1].t dir
    - h.c d[-1].n d.c dir
    - h.c d.c d[+1].n dir
    - h[-1].n h.c d.c dir
    # With distance
    - h.t d.t dir dist
    - h.c d.c dir dist
    - d.l d.c dir dist
    - h.l d.c dir dist
    - h.c d.l dir dist
    - h.c h[+1].c d[-1].c d.c dir dist
    - h[-1].c h.c d.c d[+1].c dir dist
    - h.c d[-1].t d.t dir dist
    - h.c d.t d[+1].t dir dist
    - h[-1].t h.t d.c dir dist
    - h.t h[+1].t d.c dir dist
    # Morphology
    - h.c h.m d.c d.m dir
    - h.c d.c d.m dir
    - h.c h.m d.c dir
