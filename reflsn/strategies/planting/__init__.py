"""Build a program from its answer: options, random draws, matrices, and then the data."""
