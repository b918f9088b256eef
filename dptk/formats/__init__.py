"""Readers and writers: text in, corpus out, and back."""
