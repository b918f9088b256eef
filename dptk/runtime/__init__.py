"""What every part needs: errors, files, threads and compiled kernels."""
