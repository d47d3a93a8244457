"""What `gpuext info` says of this machine."""
