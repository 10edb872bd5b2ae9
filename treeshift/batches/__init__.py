"""Many sentences as one run of bytes, which kernels read and write with no Python objects."""
