"""Hunting a solver that is edited between solves."""
