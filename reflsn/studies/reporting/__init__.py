"""A study's findings as words, plots and a page."""
