"""The public classes and functions, which the package root re-exports."""
