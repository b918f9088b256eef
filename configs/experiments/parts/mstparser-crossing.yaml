# MSTParser's non-projective search.
extends: mstparser.yaml
system: mst
