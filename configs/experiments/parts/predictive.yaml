# The predictive parser on gold tags, compared with CKY.
extends: pcfg-top-down
tagger: null
search: {beam_factor: 0.0001, memory_mb: 4096}
fallback: {tree: flat}
measures: {most_likely_parse: true}
