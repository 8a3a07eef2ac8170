"""Claims files: what a paper states about a model, checked claim by claim."""
