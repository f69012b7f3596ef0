"""The search for programs that the paper does not cover: local bounds and infeasibility."""
