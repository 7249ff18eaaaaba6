"""The studies behind docs/verification.md."""
