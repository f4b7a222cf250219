"""The loop behind `optimize`: engines, workers, leases kept alive, interrupts and progress. Internal."""
