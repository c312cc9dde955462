"""Text to syllables, with one module for each language. Training and spotting both use it."""
