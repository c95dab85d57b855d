source: >-
  Gert Zülch and Michael Zülch (2014). Planning hybrid U-shaped assembly systems using heuristics and simulation.
  Proceedings of the Winter Simulation Conference.

# The computed rows for the model mix, by station. The inputs are in zulch-line.yaml.
Table 1:
  by: "Figure: Product"
  columns: ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"]
  rows:
    "Time (s): Mean": [25.75, 25.50, 25.35, 25.60, 24.85, 24.55, 51.60, 25.40, 24.50, 24.50, 21.60, 20.80]
    "Work a day (s): P1": [13000, 13000, 13000, 13000, 13000, 13000, 26000, 12500, 12500, 12500, 10500, 10000]
    "Work a day (s): P2": [7800, 7800, 7200, 7500, 7200, 6900, 15600, 7500, 7200, 7200, 6300, 6000]
    "Work a day (s): P3": [3900, 3600, 3900, 3900, 3450, 3450, 7500, 4200, 3600, 3600, 3600, 3600]
    "Work a day (s): P4": [1050, 1100, 1250, 1200, 1200, 1200, 2500, 1200, 1200, 1200, 1200, 1200]
    "Work a day (s): All": [25750, 25500, 25350, 25600, 24850, 24550, 51600, 25400, 24500, 24500, 21600, 20800]
    "Need: P1": [0.502, 0.502, 0.502, 0.502, 0.502, 0.502, 1.003, 0.482, 0.482, 0.482, 0.405, 0.386]
    "Need: P2": [0.301, 0.301, 0.278, 0.289, 0.278, 0.266, 0.602, 0.289, 0.278, 0.278, 0.243, 0.231]
    "Need: P3": [0.150, 0.139, 0.150, 0.150, 0.133, 0.133, 0.289, 0.162, 0.139, 0.139, 0.139, 0.139]
    "Need: P4": [0.041, 0.042, 0.048, 0.046, 0.046, 0.046, 0.096, 0.046, 0.046, 0.046, 0.046, 0.046]
    "Need: All": [0.993, 0.984, 0.978, 0.988, 0.959, 0.947, 1.991, 0.980, 0.945, 0.945, 0.833, 0.802]
    "Need: Rounded up": [1, 1, 1, 1, 1, 1, 2, 1, 1, 1, 1, 1]

Table 1, totals:
  by: Product
  columns: [Time (s), Work a day (s), Need, Rounded up, Utilisation]
  rows:
    P1: [324, 162000, null, null, null]
    P2: [314, 94200, null, null, null]
    P3: [322, 48300, null, null, null]
    P4: [310, 15500, null, null, null]
    All: [null, 320000, 12.346, 13, 0.950]

# The same for the manual work.
Table 2:
  by: "Figure: Product"
  columns: ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"]
  rows:
    "Time (s): Mean": [6.95, 6.80, 6.70, 6.95, 6.50, 6.50, 13.00, 6.95, 6.50, 6.50, 6.00, 5.20]
    "Work a day (s): P1": [3500, 3500, 3500, 3500, 3500, 3500, 6500, 3500, 3500, 3500, 3000, 2500]
    "Work a day (s): P2": [2100, 2100, 1800, 2100, 1800, 1800, 3900, 2100, 1800, 1800, 1800, 1500]
    "Work a day (s): P3": [1050, 900, 1050, 1050, 900, 900, 1950, 1050, 900, 900, 900, 900]
    "Work a day (s): P4": [300, 300, 350, 300, 300, 300, 650, 300, 300, 300, 300, 300]
    "Work a day (s): All": [6950, 6800, 6700, 6950, 6500, 6500, 13000, 6950, 6500, 6500, 6000, 5200]
    "Need: P1": [0.135, 0.135, 0.135, 0.135, 0.135, 0.135, 0.251, 0.135, 0.135, 0.135, 0.116, 0.096]
    "Need: P2": [0.081, 0.081, 0.069, 0.081, 0.069, 0.069, 0.150, 0.081, 0.069, 0.069, 0.069, 0.058]
    "Need: P3": [0.041, 0.035, 0.041, 0.041, 0.035, 0.035, 0.075, 0.041, 0.035, 0.035, 0.035, 0.035]
    "Need: P4": [0.012, 0.012, 0.014, 0.012, 0.012, 0.012, 0.025, 0.012, 0.012, 0.012, 0.012, 0.012]

Table 2, totals:
  by: Product
  columns: [Time (s), Work a day (s), Need, Rounded up, Utilisation]
  rows:
    P1: [87, 43500, null, null, null]
    P2: [82, 24600, null, null, null]
    P3: [83, 12450, null, null, null]
    P4: [80, 4000, null, null, null]
    All: [null, 84550, 3.262, 4, 0.815]

# From the entrance of the U to its bend.
Table 2, operators:
  by: Operator
  columns: ["1", "2", "3", "4"]
  rows:
    Load (s): [24.95, 19.70, 20.40, 19.50]
    Sum of weights: [326.05, 211.00, 184.35, 149.58]
    "Utilisation, mixed": [0.963, 0.777, 0.752, 0.770]

# Figure 2 draws these.
Table 2, weights:
  by: Workplace
  columns: ["1", "2", "3", "4", "5", "6", 7a, 7b, "8", "9", "10", "11", "12"]
  rows:
    Manual time (s): [6.95, 6.80, 6.70, 6.95, 6.50, 6.50, 6.50, 6.50, 6.95, 6.50, 6.50, 6.00, 5.20]
    Positional weight: [84.55, 77.60, 70.80, 64.10, 57.15, 50.65, 45.53, 53.40, 60.35, 66.85, 73.35, 79.35, 84.55]

# Units a day, the utilisation of stations and staff, and the range of the latter.
Table 3:
  by: Staffing
  columns: ["Planned: Output", "Planned: Stations %", "Planned: Staff %", "Planned: Range %", "No walking: Output", "No walking: Stations %", "No walking: Staff %", "No walking: Range %", "Walking: Output", "Walking: Stations %", "Walking: Staff %", "Walking: Range %"]
  rows:
    unrestricted: [1000, 95.0, null, null, 992, 95.0, null, null, null, null, null, null]
    adjacent: [1000, 95.0, 81.5, 16.4, 790, 75.0, 64.4, 12.9, 680, 64.4, 82.2, 29.4]
    opposing: [1000, 95.0, 81.5, 19.3, 689, 65.5, 56.3, 14.4, 641, 60.8, 78.8, 31.0]
    mixed: [1000, 95.0, 81.5, 19.3, 689, 65.5, 56.3, 14.5, 639, 60.7, 77.4, 30.7]
    one-piece: [1000, 95.0, 81.5, 0.0, 995, 94.5, 81.2, 18.0, 823, 78.1, 96.4, 3.0]

# From section 4.3.
Figure 4:
  by: 
  columns: [Shortest, Longest]
  rows:
    Walk (s): [3.1, 6.4]

Figure 5:
  by: Staffing
  columns: ["Walking: Output", "Walking: Range %"]
  rows:
    opposing: [641, 31.0]
