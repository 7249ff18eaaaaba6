"""The factor of the linear rest of the model, outside the window."""
