"""Families of problems, each aimed at one way in which solvers go wrong."""
