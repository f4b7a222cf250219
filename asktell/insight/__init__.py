"""From results to a decision: predictions, importance and recommendations. Only `models/` loads numba and scipy."""
