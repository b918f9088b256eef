# The tokeniser that the recommended presets carry. docs/guides/running-text.md explains the attributes.
tokeniser:
  epochs: 8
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
    margin: 30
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
