"""The results folder of a run: curve, summary, plots, fields and checkpoint."""
