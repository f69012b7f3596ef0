"""Mutation testing of the code that verdicts rest on. docs/formal.md describes it."""
