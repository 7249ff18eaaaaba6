"""What `mesh.adapt` gives: its accuracy, and its speed."""
