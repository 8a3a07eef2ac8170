"""Studies built on solved measures: intervals, cut-offs, sweeps, plots and simulation."""
