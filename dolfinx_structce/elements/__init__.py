"""Element kernels. They know nothing of MPI, files or specimens."""
