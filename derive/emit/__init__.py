"""Output: LaTeX, Python, C, PRISM and diagrams."""
