"""Private. One contract over the MIP engines, and the formulations as sparse arrays."""
