"""report.html: one file with no scripts and no links. For speed, nothing here makes a figure."""
