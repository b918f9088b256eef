# Trained on jackknifed tags alone.
extends: [tagger, shift-reduce]
tagger: {gold_copy: false}
