"""Trainable systems, their registry and the model file."""
