description: Non-projective sequence parser, a word order and a greedy head mapper (Fang et al. 2016)
system: sequence
extends: parts/labels.yaml

# The head mapper
train:
  algorithm: mira
  epochs: 8
  context: greedy  # the paper scores the gold tree in its own context, which here learns far less
features:
  bits: 23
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
    - h.c d.c d.feat dir
    - h.c h.feat d.c dir
    - h.c h.feat d.c d.feat
    # Siblings (McDonald and Pereira 2006)
    - h.t s.t d.t dir
    - h.c s.c d.c dir s.dist
    - s.t d.t dir s.dist
    - s.l d.l dir
    - s.l d.t dir
    - s.t d.l dir
    - h.l s.c d.c dir
    - h.c s.l d.c dir
    - h.c s.c d.l dir
    - h.c s.c s.m d.c d.m dir
    # Grandchildren (Koo and Collins 2010)
    - g.t h.t d.t g.dir dir
    - g.c h.c d.c g.dir dir
    - g.l h.c d.c g.dir dir
    - g.c h.l d.c g.dir dir
    - g.c h.c d.l g.dir dir
    - g.l d.l g.dir dir
    - g.c h.l d.l g.dir dir

# The sequence predictor: a greedy stack-projective parser
sequence:
  search:
    beam: 1
  train:
    epochs: 10
    margin: 50
  features:
    bits: 22
    templates:
      # Huang and Sagae (2010)
      - s0.w
      - s0.t
      - s0.w s0.t
      - s1.w
      - s1.t
      - s1.w s1.t
      - q0.w
      - q0.t
      - q0.w q0.t
      - s0.w s1.w
      - s0.t s1.t
      - s0.t q0.t
      - s0.w s0.t s1.t
      - s0.t s1.w s1.t
      - s0.w s1.w s1.t
      - s0.w s0.t s1.w
      - s0.w s0.t s1.w s1.t
      - s0.t q0.t q1.t
      - s1.t s0.t q0.t
      - s0.w q0.t q1.t
      - s1.t s0.w q0.t
      - s1.t s1.lc.t s0.t
      - s1.t s1.rc.t s0.t
      - s1.t s0.t s0.rc.t
      - s1.t s1.lc.t s0.w
      - s1.t s1.rc.t s0.w
      - s1.t s0.w s0.lc.t
      - s2.t s1.t s0.t
      # Morphology
      - s0.c s0.m s1.c s1.m
      - s0.c s0.m s1.c
      - s0.c s1.c s1.m
      - s0.c s0.m q0.c q0.m
