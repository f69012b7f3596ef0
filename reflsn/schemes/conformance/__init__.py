"""Testing another implementation of the schemes: its traces, and reference vectors for it."""
