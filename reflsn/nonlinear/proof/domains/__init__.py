"""Convexity on a domain: where functions are defined, which signs hold there, and the rules."""
