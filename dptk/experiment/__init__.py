"""`dptk run`: an experiment file becomes a graph of dptk commands, and their results become tables."""
