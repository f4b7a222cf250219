"""The IGD values that the papers report."""

# Table 1 of each paper: the mean and the standard deviation of 30 runs on LIR-CMOP1 to 14.
LIR_CMOP = {
    "moead-acdp": [
        (5.159e-2, 1.815e-2),
        (2.269e-2, 9.418e-3),
        (4.659e-2, 1.850e-2),
        (2.784e-2, 1.477e-2),
        (1.771e-2, 2.965e-2),
        (1.757e-1, 4.129e-2),
        (1.408e-1, 4.385e-2),
        (1.812e-1, 4.854e-2),
        (3.595e-1, 5.345e-2),
        (1.388e-1, 1.148e-1),
        (1.318e-1, 4.487e-2),
        (1.497e-1, 9.985e-3),
        (7.414e-2, 2.727e-3),
        (6.732e-2, 1.918e-3),
    ],
    "pps-m2m": [
        (2.341e-2, 8.369e-3),
        (1.604e-2, 7.606e-3),
        (3.330e-2, 1.274e-2),
        (3.738e-2, 1.421e-2),
        (8.343e-3, 1.750e-3),
        (9.631e-3, 1.711e-3),
        (9.335e-3, 2.459e-3),
        (9.351e-3, 2.143e-3),
        (2.886e-1, 1.239e-1),
        (1.894e-2, 5.322e-2),
        (1.194e-2, 3.574e-2),
        (8.071e-2, 6.031e-2),
        (1.858e-1, 3.009e-2),
        (1.759e-1, 3.257e-2),
    ],
}

# The means on LIR-CMOP1, 7 and 11: at 150,000 evaluations from the MOEA/D-ACDP paper, and at 300,000 from PPS-M2M's.
BASELINES = {
    "moead-cdp": (150_000, [1.348e-1, 1.623, 4.662e-1]),
    "moead-epsilon": (150_000, [8.234e-2, 1.568, 4.154e-1]),
    "moead-sr": (150_000, [4.406e-2, 1.136, 3.489e-1]),
    "cmoead": (150_000, [1.591e-1, 1.620, 4.422e-1]),
    "m2m": (300_000, [3.106e-2, 5.237e-1, 4.400e-1]),
    "nsga2": (300_000, [3.23e-1, 2.38e-1, 4.87e-1]),
}

# Tables I and III of the C-TAEA paper: the median of 51 runs, by problem and number of objectives.
CTAEA = {
    ("C1-DTLZ1", 3): 2.069e-2,
    ("C1-DTLZ3", 3): 5.661e-2,
    ("C2-DTLZ2", 3): 1.594e-2,
    ("C3-DTLZ1", 3): 4.311e-2,
    ("C3-DTLZ4", 3): 4.789e-1,
    ("DC1-DTLZ1", 3): 5.638e-2,
    ("DC1-DTLZ3", 3): 1.466e-1,
    ("DC2-DTLZ1", 3): 2.199e-2,
    ("DC2-DTLZ3", 3): 5.498e-2,
    ("DC3-DTLZ1", 3): 5.034e-2,
    ("DC3-DTLZ3", 3): 1.250e-1,
    ("C2-DTLZ2", 5): 3.386e-1,
    ("C2-DTLZ2", 10): 2.600e-5,
    ("C2-DTLZ2", 15): 5.658e-1,
}
