# Templates for the pruned graph-based presets. A parser uses those of the parts that its order has.
features:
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
    # Grandchildren (Koo and Collins 2010)
    - g.t h.t d.t g.dir dir
    - g.c h.c d.c g.dir dir
    - g.l h.c d.c g.dir dir
    - g.c h.l d.c g.dir dir
    - g.c h.c d.l g.dir dir
    - g.l d.l g.dir dir
    - g.c h.l d.l g.dir dir
    - g.t d.t g.dir dir
    - g.c g[+1].c h.c d.c g.dir dir
    - g[-1].c g.c h.c d.c g.dir dir
    - g.c h.c d[-1].c d.c g.dir dir
    - g.c h.c d.c d[+1].c g.dir dir
    # Grand-siblings
    - g.c h.c s.c d.c g.dir dir
    - g.t h.t s.t d.t g.dir dir
    - g.c s.c d.c g.dir dir
    - g.c h.c s.l d.c g.dir dir
    - g.c h.c s.c d.l g.dir dir
    # Tri-siblings
    - h.c s2.c s.c d.c dir
    - s2.t s.t d.t dir
    - h.c s2.c d.c dir
    - h.c s2.c s.l d.c dir
