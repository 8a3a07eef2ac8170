"""Discrete-event simulation. It takes the model and the parsed measures, and nothing from the solver."""
