"""The results folder: tables, summaries, fields, pictures and the report."""
