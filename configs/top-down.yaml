description: Head-driven top-down beam parser (Hayashi, Watanabe, Asahara and Matsumoto 2012)
system: top-down
extends: parts/labels.yaml

search:
  beam: 16
  prediction_size: 5
  first: true
train:
  epochs: 10
  update: max-violation
  margin: 100

# The stack model
features:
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
    # Added: the span that the top of the stack may still fill
    - s0.c room limit.c
    - s0.c s1.c dist q0.c
    - s0.c s0.lc.c s0.lval room
    - s0.t s0.rc.t q0.t room
    - s1.c s0.c s0.lc.l
    - s1.l s0.c s0.lc.l
    - s0.c s0.start.t s0.start[-1].t
    - s0.c q0[-1].t q0.t

# The prediction model, which shares the stack model's weight table. It has the templates of eisner2.
prediction:
  templates:
    # Arcs (McDonald, Crammer and Pereira 2005): single words, then pairs
    - h.n h.t dir
    - h.t dir
    - d.n d.t dir
    - d.t dir
    - h.l d.l dir
    - h.n h.t d.n d.t dir
    - h.n h.t d.t dir
    - h.t d.n d.t dir
    - h.l d.c dir
    - h.c d.l dir
    - h.prefix5 d.prefix5 dir
    - h.t d.t dir
    - h.c d.c dir
    # Tags between
    - h.c b.t d.c dir
    - h.c b.c b.m d.c dir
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
    - h.c d[-2].c d[-1].c d.c dir
    - h.c d[-2].n d.c dir
    - h.c d.c d[+1].c d[+2].c dir
    - h[-2].c h[-1].c h.c d.c dir
    - h.c h[+1].n d.c dir
    - h.l d[-1].n d.c dir
    - h.l d[-2].n d.c dir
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
    - h.c b.c d.c dir dist
    # Morphology
    - h.c h.m d.c d.m dir
    - h.c d.c d.feat dir
    - h.c h.feat d.c dir
    - h.c h.feat d.c d.feat
    - h.c d.c d.feat dir dist
    - h.l d.feat dir
    - h.feat d.l dir
    - h.t d.suffix3 dir
    - h.suffix3 d.suffix3 dir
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
    - s.c s[+1].c d[-1].c d.c dir
    - s[-1].c s.c d.c d[+1].c dir
    - h.c s.c d.c d[-1].c dir
    - h.c s.c s[-1].c d.c dir
    - h.c s.c s[+1].c d.c dir
    - h.c s.c d.c d[+1].c dir
    - h.c s.c d.c d[-1].n dir
    - h.t s.t d.c dir dist
    - h.c s.suffix2 d.suffix2 dir
