"""The part-of-speech and morphological tagger."""
