source: >-
  Yakup Kara, Cemal Özgüven and others (2011). Balancing straight and U-shaped assembly lines
  with resource dependent task times. International Journal of Production Research.

# The optima of the example, as section 3 describes them.
Figure 4:
  by: 
  columns: [Cost, Stations, Assistants, Pieces of E1, Pieces of E2]
  rows:
    Optimum: [690, 5, 2, 2, 0]

Figure 5:
  by: 
  columns: [Cost, Stations, Assistants, Pieces of E1, Pieces of E2]
  rows:
    Optimum: [590, 4, 2, 2, 0]

Figure 6:
  by: 
  columns: [Cost, Stations, Assistants, Pieces of E1, Pieces of E2]
  rows:
    Optimum: [590, 4, 2, 2, 0]

# The row of 30 tasks as a U adds up to 26.
Table 3:
  by: "Tasks: Layout"
  columns: [< 1 h, 1–2 h, 2–3 h, Open]
  rows:
    "10: straight": [27, 0, 0, 0]
    "10: u": [27, 0, 0, 0]
    "20: straight": [27, 0, 0, 0]
    "20: u": [27, 0, 0, 0]
    "30: straight": [27, 0, 0, 0]
    "30: u": [24, 0, 1, 1]
    "40: straight": [23, 3, 0, 1]
    "40: u": [20, 0, 0, 7]
    "50: straight": [18, 0, 0, 9]
    "50: u": [10, 0, 2, 15]

# Mean PI by tasks.
Table 4:
  by: "Cycle time: Flexibility ratio"
  columns: ["10", "20", "30", "40", "50", All]
  rows:
    "30: 0.25": [4.054, 9.204, 12.066, 6.539, null, 7.827]
    "30: 0.5": [4.784, 6.185, 6.655, null, null, 5.875]
    "30: 0.75": [1.041, 2.852, 2.806, 1.864, null, 2.196]
    "30: All": [3.293, 6.080, 6.564, 4.202, null, 5.189]
    "45: 0.25": [3.653, 10.125, 9.130, 6.571, null, 7.370]
    "45: 0.5": [5.158, 5.279, 8.805, 6.654, null, 6.474]
    "45: 0.75": [0.000, 4.847, 0.926, 0.830, 6.093, 2.285]
    "45: All": [2.937, 6.750, 6.287, 4.685, 6.093, 5.214]
    "60: 0.25": [0.000, 8.929, 10.320, 9.386, 7.558, 7.239]
    "60: 0.5": [0.000, 8.947, 12.156, 8.131, 3.850, 6.815]
    "60: 0.75": [0.000, 3.115, 3.810, 0.638, 2.108, 1.934]
    "60: All": [0.000, 6.997, 8.762, 6.052, 4.587, 5.295]
    "All: 0.25": [2.569, 9.419, 10.310, 7.773, 7.558, 7.429]
    "All: 0.5": [3.314, 6.804, 9.205, 7.393, 3.850, 6.456]
    "All: 0.75": [0.347, 3.605, 2.514, 0.895, 3.702, 2.127]
    "All: All": [2.077, 6.609, 7.229, 5.252, 4.888, 5.240]

Table 5:
  by: Source
  columns: [Sum of squares, df, F, p]
  rows:
    tasks: [444.854, 4, 8.574, 0.000]
    cycle_time: [1.433, 2, 0.055, 0.946]
    flexibility_ratio: [527.150, 2, 20.320, 0.000]
    tasks × cycle_time: [116.128, 7, 1.279, 0.273]
    tasks × flexibility_ratio: [115.950, 8, 1.117, 0.362]
    cycle_time × flexibility_ratio: [13.794, 4, 0.266, 0.899]
    tasks × cycle_time × flexibility_ratio: [85.858, 11, 0.602, 0.821]
    Error: [920.955, 71, null, null]
    Total: [5327.762, 110, null, null]

# The subsets 1 and 2 are A and B here.
Table 6:
  by: "Factor: Level"
  columns: [Pairs, Mean PI, Subset, Significance]
  rows:
    "tasks: 10": [27, 2.077, "A", 1.000]
    "tasks: 20": [27, 6.609, "B", 0.070]
    "tasks: 30": [26, 7.229, "B", 0.070]
    "tasks: 40": [20, 5.252, "B", 0.070]
    "tasks: 50": [10, 4.888, "B", 0.070]
    "cycle_time: 30": [28, 5.189, "A", 0.908]
    "cycle_time: 45": [38, 5.214, "A", 0.908]
    "cycle_time: 60": [44, 5.295, "A", 0.908]
    "flexibility_ratio: 0.25": [36, 7.429, "B", 0.252]
    "flexibility_ratio: 0.5": [35, 6.456, "B", 0.252]
    "flexibility_ratio: 0.75": [39, 2.127, "A", 1.000]

Table 7:
  by: Layout
  columns: [Pairs, Mean cost, Std. deviation, t, p]
  rows:
    straight: [110, 60.276, 25.374, 11.609, "<0.01"]
    u: [110, 56.848, 23.790, null, null]

Section 4:
  by: Figure
  columns: [Value]
  rows:
    Solves: [270]
    Proven: [237]
    Pairs without gain: [33]
    Solved again as M3: [28]
    M3 at the same cost: [17]
    M3 dearer: [11]
    Mean increase by M3: [0.64]
