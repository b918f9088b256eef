# Trained on jackknifed tags alone.
extends: [tagger, rerank-stacked]
tagger: {gold_copy: false}
