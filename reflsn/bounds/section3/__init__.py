"""Section 3 of the paper: the perturbed LP, its dual, and the constants of the schemes."""
