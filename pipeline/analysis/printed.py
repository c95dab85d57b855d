"""The results that Kara and others print for their own, unpublished instances. Shown beside ours, never computed on."""

MEAN_PI = 5.24
SOLVES, PROVEN = 270, 237
PAIRS, PAIRS_WITHOUT_GAIN = 110, 33

# Table 3: tasks, layout -> solves proven in under 1, 2 and 3 hours, and still open. The row (30, u) adds up to 26.
SOLVE_TIMES = {
    ("10", "straight"): (27, 0, 0, 0),
    ("10", "u"): (27, 0, 0, 0),
    ("20", "straight"): (27, 0, 0, 0),
    ("20", "u"): (27, 0, 0, 0),
    ("30", "straight"): (27, 0, 0, 0),
    ("30", "u"): (24, 0, 1, 1),
    ("40", "straight"): (23, 3, 0, 1),
    ("40", "u"): (20, 0, 0, 7),
    ("50", "straight"): (18, 0, 0, 9),
    ("50", "u"): (10, 0, 2, 15),
}

# Table 4: cycle time, flexibility ratio -> mean PI by tasks. None as a level stands for all levels.
_TASKS = ("10", "20", "30", "40", "50", None)
_MEAN_PI_ROWS = {
    ("30", "0.25"): (4.054, 9.204, 12.066, 6.539, None, 7.827),
    ("30", "0.5"): (4.784, 6.185, 6.655, None, None, 5.875),
    ("30", "0.75"): (1.041, 2.852, 2.806, 1.864, None, 2.196),
    ("30", None): (3.293, 6.080, 6.564, 4.202, None, 5.189),
    ("45", "0.25"): (3.653, 10.125, 9.130, 6.571, None, 7.370),
    ("45", "0.5"): (5.158, 5.279, 8.805, 6.654, None, 6.474),
    ("45", "0.75"): (0.000, 4.847, 0.926, 0.830, 6.093, 2.285),
    ("45", None): (2.937, 6.750, 6.287, 4.685, 6.093, 5.214),
    ("60", "0.25"): (0.000, 8.929, 10.320, 9.386, 7.558, 7.239),
    ("60", "0.5"): (0.000, 8.947, 12.156, 8.131, 3.850, 6.815),
    ("60", "0.75"): (0.000, 3.115, 3.810, 0.638, 2.108, 1.934),
    ("60", None): (0.000, 6.997, 8.762, 6.052, 4.587, 5.295),
    (None, "0.25"): (2.569, 9.419, 10.310, 7.773, 7.558, 7.429),
    (None, "0.5"): (3.314, 6.804, 9.205, 7.393, 3.850, 6.456),
    (None, "0.75"): (0.347, 3.605, 2.514, 0.895, 3.702, 2.127),
    (None, None): (2.077, 6.609, 7.229, 5.252, 4.888, 5.240),
}
CELL_MEAN_PI = {
    (*row, tasks): mean
    for row, means in _MEAN_PI_ROWS.items()
    for tasks, mean in zip(_TASKS, means, strict=True)
    if mean is not None
}

# Table 5: term -> sum of squares, df, F, significance.
EFFECTS = {
    frozenset({"tasks"}): (444.854, 4, 8.574, 0.000),
    frozenset({"cycle_time"}): (1.433, 2, 0.055, 0.946),
    frozenset({"flexibility_ratio"}): (527.150, 2, 20.320, 0.000),
    frozenset({"tasks", "cycle_time"}): (116.128, 7, 1.279, 0.273),
    frozenset({"tasks", "flexibility_ratio"}): (115.950, 8, 1.117, 0.362),
    frozenset({"cycle_time", "flexibility_ratio"}): (13.794, 4, 0.266, 0.899),
    frozenset({"tasks", "cycle_time", "flexibility_ratio"}): (85.858, 11, 0.602, 0.821),
}
ERROR = (920.955, 71)
TOTAL = (5327.762, 110)

# Table 6: factor, level -> pairs, mean PI, Duncan subset (as a letter), significance of the subset.
LEVELS = {
    ("tasks", "10"): (27, 2.077, "A", 1.000),
    ("tasks", "20"): (27, 6.609, "B", 0.070),
    ("tasks", "30"): (26, 7.229, "B", 0.070),
    ("tasks", "40"): (20, 5.252, "B", 0.070),
    ("tasks", "50"): (10, 4.888, "B", 0.070),
    ("cycle_time", "30"): (28, 5.189, "A", 0.908),
    ("cycle_time", "45"): (38, 5.214, "A", 0.908),
    ("cycle_time", "60"): (44, 5.295, "A", 0.908),
    ("flexibility_ratio", "0.25"): (36, 7.429, "B", 0.252),
    ("flexibility_ratio", "0.5"): (35, 6.456, "B", 0.252),
    ("flexibility_ratio", "0.75"): (39, 2.127, "A", 1.000),
}

# Table 7: layout -> mean cost, standard deviation.
COSTS = {"straight": (60.276, 25.374), "u": (56.848, 23.790)}
PAIRED_T = 11.609

# M3 against M2: U optima that shared equipment, those at the same cost, those dearer, and the mean percent increase.
SIDED = (28, 17, 11, 0.64)
