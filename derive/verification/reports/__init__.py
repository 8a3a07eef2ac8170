"""Verdicts as a report for the terminal, Markdown, LaTeX or JSON."""
