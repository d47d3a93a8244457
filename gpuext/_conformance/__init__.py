"""`gpuext conform`: named cases, and their results on a driver."""
