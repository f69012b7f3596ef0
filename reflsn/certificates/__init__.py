"""Certificates and their checkers. Nothing here imports from outside `model`."""
