# The first-order model that picks candidate arcs. It is nearly unlexicalised, so that it prunes its own
# training sentences much as it prunes new ones.
pruning:
  bits: 21
  threshold: 0.001
  templates:
    - h.t d.t dir dist
    - h.c d.c dir
    - d.c dir dist
    - h.l d.c dir
    - h.c d.l dir
    - h.c d.c d.m dir
    - h.c h.m d.c dir
    - h.c b.c d.c dir
    - h.c h[+1].c d[-1].c d.c dir
    - h[-1].c h.c d[-1].c d.c dir
    - h.c h[+1].c d.c d[+1].c dir
    - h[-1].c h.c d.c d[+1].c dir
    - h.c d[-1].t d.t dir
    - h.c d.t d[+1].t dir
    - h[-1].t h.t d.c dir
    - h.t h[+1].t d.c dir
    - h.c d[-1].n d.c dir
    - h.c d[-2].c d[-1].c d.c dir dist
    - h.c d.c d[+1].c d[+2].c dir dist
