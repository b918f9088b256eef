"""The template language, feature hashing and weight tables."""
