"""Charts and views, as PNG files."""
