# The paper's reranker over the paper's first stage.
extends: [rerank-variational-2011, mstparser.yaml]
system: rerank-variational
