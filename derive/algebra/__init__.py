"""Expressions, polynomials and numbers. The only package that imports flint."""
