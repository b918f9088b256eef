# The tokeniser that the recommended presets carry. docs/guides/running-text.md explains the attributes.
tokeniser:
  epochs: 8
  layout: true
  abbreviations: 4
  tokens:  # whether a token begins at r1; the spans are pieces
    bits: 22
    margin: 40
    templates:
      - r1.space
      - l1.w r1.space
      - r1.w r1.space
      - l2.w
      - r2.w
      - l1.w r1.w r1.space
      - l2.w l1.w
      - r1.w r2.w
      - l2.w l1.w r1.w
      - l1.w r1.w r2.w
      - l2.w l1.w r1.w r2.w
      - l3.w l2.w l1.w
      - r1.w r2.w r3.w
      - l2.w r1.w
      - l1.w r2.w
      # Shapes and spaces
      - l1.kind r1.kind r1.space
      - l1.kind r1.kind r1.space r2.space l1.space
      - l1.shape r1.shape r1.space
      - l1.shape r1.w r2.space r2.shape
      - l2.shape l1.space l1.w r1.shape
      - l2.shape l1.space l1.shape r1.shape r2.space r2.shape
      - l1.shape l1.length r1.w r2.space
      - l1.space l2.w l2.space l1.shape l1.length r1.w
      - l1.w r1.shape r1.length r2.space
      - l1.w r1.w r2.space r2.shape
      - l1.suffix2 r1.w
      - l1.last r1.first
      - r1.before r1.w
      - r1.after l1.w
      - r1.after l1.kind
      - r1.before r1.after
      # Abbreviations
      - l1.rarity l1.shape l1.length r1.w r2.kind
      - l1.rarity l1.shape l1.length r1.w r2.kind r2.rarity
      - l1.rarity l1.length r1.w r2.kind r2.tag
      - l1.rarity l1.shape r1.w r2.kind r2.rarity l2.tag
      - l1.rarity l1.shape r1.w r2.kind r2.rarity r3.kind
      # The lexicon
      - r1.crosses r1.space
      - r1.ends r1.begins r1.crosses
      - r1.ends r1.crosses l1.w
      - r1.begins r1.crosses r1.w
      - r1.crosses l1.kind r1.kind
      - r1.endtag r1.ends r1.w
      - r1.begintag r1.begins l1.w
      - r1.endtag r1.begintag r1.crosses
      - l1.tag r1.tag r1.crosses
      - l1.begins r1.begins r2.ends r1.ends
  sentences:  # whether a sentence begins at r1; the spans are tokens
    learning_rate: 0.1
    threshold: 0.35
    dropout: 0.1
    templates:
      - r1.space
      - l1.w r1.space
      - r1.w r1.kind
      - l1.w r1.w
      - l1.w r1.shape r1.space
      - l1.kind r1.kind r1.space
      - l1.shape r1.w r1.kind
      - l2.w l1.w
      - l2.w l1.w r1.kind
      - l1.last r1.kind r1.tag
      - l1.suffix3 r1.kind
      - l2.shape l1.shape r1.shape r2.shape
      - l2.kind l1.kind l1.space r1.kind r1.space r2.kind r2.space
      - l2.length l2.shape l1.w r1.kind
      - r1.w r2.w r1.kind
      - l1.tag r1.tag r1.kind
      - l2.tag l1.tag r1.tag r1.kind
      - l1.kind r1.tag r1.kind r2.tag r2.kind
      - l1.kind r1.kind r2.kind r3.kind r2.w
      - l1.size l1.kind r1.kind
      - l1.size l1.w
      - l1.opener l1.kind r1.kind
      - l1.openkind l1.lower l1.kind r1.kind
      - l1.bracket l1.kind r1.kind
      - l1.quote l1.kind r1.kind r1.space
      # The ends of words, which mark the end of a sentence where no stop does
      - l1.last
      - l1.suffix2
      - l1.suffix3
      - l1.last r1.kind
      - l1.suffix2 r1.kind
      - l1.last r1.space
      - l1.suffix2 r1.space
      - l1.suffix3 r1.space
      - l1.last r1.space l1.size
      - l1.last r1.space l2.last
      - l1.last r1.space r1.tag
      - l1.suffix2 l1.rarity r1.space
      - l1.last l1.length r1.space
      - l1.last l1.tags r1.space
      - l1.tags l1.tag r1.space l1.kind
      - l2.tag l1.tag r1.tag r1.space l1.kind
      - l1.kind
      - l2.last l1.last
      - l2.last l1.kind
      - l2.suffix2 l1.w
      - l1.last r1.last
      - l1.last l1.size
      - l1.tag l1.last
      - l1.tag
      - l2.tag l1.tag l1.kind
      - l1.rarity l1.shape l1.length r1.kind r1.rarity
      - l2.rarity l2.shape l2.length l1.w r1.kind r1.rarity
      - l1.shape l1.length r1.kind
      - l1.shape r1.kind r1.tag l2.kind
      - l2.shape l2.length l1.w r1.shape r2.kind
      # What follows
      - r1.prefix2 l1.kind
      - r1.prefix3 l1.kind
      - r1.first l1.kind
      - r1.last l1.kind
      - r1.w l1.kind
      - r2.w l1.kind
      - r2.prefix2 l1.kind
      - l1.w r1.prefix2
      - l1.size r1.prefix2 l1.kind
      - r1.prefix3 r2.prefix2 l1.kind
      - r3.kind r2.kind r4.kind l1.kind
      # The sentence so far
      - l1.openkind l1.lower l1.w r1.kind
      - l1.openkind l2.w l1.w r1.kind
      - l1.openkind l2.kind l1.kind r1.kind r1.space
      - l1.opener l1.w
      - l1.opener r1.w l1.kind
      - l1.tags l1.kind
      - l2.prefix2 l1.kind
      - l3.w l1.kind
  words:  # which multiword rule fits the token r1
    margin: 15
    templates:
      - r1.type r1.usual
      - r1.type r1.usual r1.stemtag
      - r1.rule
      - r1.rule r1.w
      - r1.rule r1.usual
      - r1.rule r1.shape
      - r1.rule r1.stemtag
      - r1.rule r1.stemlength
      - r1.rule r1.head
      - r1.rule r1.tail
      - r1.rule r1.suffix3
      - r1.type r1.stem
      - r1.rule l1.w
      - r1.rule r2.w
      - r1.rule l1.tag r1.stemtag
      - r1.rule r2.tag r1.stemtag
      - r1.rule r1.w l1.tag
      - r1.rule r1.w r2.tag
      - r1.rule r2.suffix2
  segments:  # whether r1 is the next word inside an unknown token
    margin: 8
    templates:
      - r1.w
      - r1.w r1.place
      - r1.w r1.after
      - r1.w r1.after2
      - r1.w r1.before
      - r1.tag r1.place
      - r1.tag r1.length r1.place
      - r1.prefix2 r1.before
      - r1.suffix2 r1.after2
      - r1.suffix2 r1.place
      - r1.prefix2 r1.tag
      - l1.w r1.w
      - l1.w r1.tag
      - l1.tag r1.w
      - l1.tag r1.tag r1.place
