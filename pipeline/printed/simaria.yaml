source: >-
  Ana Sofia Simaria, Michele Zanella Sá and Pedro Manuel Vilarinho (2009). Meeting demand variations by using
  flexible U-shaped assembly lines. International Journal of Production Research 47 (14), 3937–3955.

# The times of task 13 are missing from the open copy, and so is the graph.
Table 1:
  by: Task
  columns: [M1, M2]
  rows:
    "1": [2.9, 0]
    "2": [7.7, 8.7]
    "3": [7.3, 7.6]
    "4": [15.0, 14.7]
    "5": [8.8, 11.1]
    "6": [6.2, 7.2]
    "7": [3.6, 4.6]
    "8": [1.7, 0]
    "9": [6.6, 5.7]
    "10": [2.5, 2.7]
    "11": [5.5, 5.8]
    "12": [7.1, 6.8]
    "13": [null, null]
    "14": [1.3, 1.2]
    "15": [5.5, 4.6]
    "16": [1.9, 1.9]
    "17": [3.7, 3.0]
    "18": [9.4, 10.0]
    "19": [1.3, 1.4]
    "20": [7.4, 0]
    "21": [2.0, 1.7]
    "22": [4.7, 4.4]
    "23": [9.6, 7.2]
    "24": [4.1, 3.1]
    "25": [12.5, 14.7]

# In a horizon of 480.
Table 2:
  by: Scenario
  columns: [Model, Demand]
  rows:
    A: ["M1", 29]
    B: ["M1", 20]
    C: ["M2", 25]
    D: ["M2", 15]

Table 3:
  by: Scenario
  columns: [Cycle time, Lower bound]
  rows:
    A: [16.6, 9]
    B: [24.0, 6]
    C: [19.2, 8]
    D: [32.0, 5]

Table 4:
  by: Scenario
  columns: [Model, Cycle time]
  rows:
    A: ["M1", 16.0]
    B: ["M1", 32.0]
    C: ["M1", 48.0]
    D: ["M2", 17.1]
    E: ["M2", 26.7]
    F: ["M2", 60.0]

Table 5, problems 1 to 5:
  by: Problem
  columns: ["A: UB", "A: E", "A: B+", "A: P+", "B: UB", "B: E", "B: B+", "B: P+", "C: UB", "C: E", "C: B+", "C: P+", "D: UB", "D: E", "D: B+", "D: P+"]
  rows:
    "1": [0.97, 0.87, 0.32, 0.22, 0.86, 0.86, 0.29, 0.34, 0.88, 0.88, 0.26, 0.27, 0.85, 0.85, 0.48, 0.55]
    "2": [0.94, 0.94, 0.24, 0.26, 0.98, 0.98, 0.26, 0.24, 0.90, 0.90, 0.40, 0.32, 0.87, 0.87, 0.12, 0.35]
    "3": [0.97, 0.90, 0.14, 0.22, 0.90, 0.90, 0.12, 0.29, 0.98, 0.89, 0.49, 0.21, 0.98, 0.98, 0.47, 0.10]
    "4": [0.95, 0.89, 0.12, 0.14, 0.92, 0.92, 0.33, 0.20, 0.97, 0.90, 0.27, 0.18, 1.00, 0.87, 0.29, 0.27]
    "5": [0.96, 0.92, 0.24, 0.11, 0.99, 0.93, 0.15, 0.21, 1.00, 0.91, 0.12, 0.22, 1.00, 0.92, 0.30, 0.25]

Table 5, problems 6 to 10:
  by: Problem
  columns: ["A: UB", "A: E", "A: B+", "A: P+", "B: UB", "B: E", "B: B+", "B: P+", "C: UB", "C: E", "C: B+", "C: P+", "D: UB", "D: E", "D: B+", "D: P+", "E: UB", "E: E", "E: B+", "E: P+", "F: UB", "F: E", "F: B+", "F: P+"]
  rows:
    "6": [0.90, 0.90, 0.13, 0.21, 0.90, 0.90, 0.20, 0.38, 0.75, 0.75, 0.12, 0.22, 0.99, 0.88, 0.33, 0.19, 0.85, 0.85, 0.07, 0.12, 0.75, 0.75, 0.36, 0.18]
    "7": [0.98, 0.88, 0.22, 0.18, 0.88, 0.88, 0.24, 0.31, 0.98, 0.98, 0.35, 0.06, 0.90, 0.90, 0.08, 0.13, 0.86, 0.86, 0.05, 0.15, 0.77, 0.77, 0.08, 0.42]
    "8": [0.93, 0.93, 0.17, 0.21, 0.86, 0.86, 0.07, 0.34, 0.81, 0.81, 0.03, 0.30, 0.92, 0.92, 0.18, 0.23, 0.88, 0.88, 0.43, 0.09, 0.79, 0.79, 0.16, 0.12]
    "9": [0.99, 0.92, 0.24, 0.17, 0.99, 0.87, 0.17, 0.44, 0.92, 0.92, 0.34, 0.38, 0.93, 0.93, 0.18, 0.22, 0.93, 0.93, 0.28, 0.21, 0.93, 0.93, 0.10, 0.29]
    "10": [0.99, 0.92, 0.16, 0.25, 0.99, 0.92, 0.23, 0.25, 0.99, 0.88, 0.16, 0.22, 0.97, 0.89, 0.07, 0.21, 0.96, 0.96, 0.17, 0.18, 0.91, 0.91, 0.12, 0.19]

Table 6:
  by: Scenario
  columns: [Model, Demand]
  rows:
    A: ["M1", 155]
    B: ["M1", 105]
    C: ["M2", 115]
    D: ["M2", 85]

Table 7:
  by: "Scenario: Layout"
  columns: [Operators, Units an hour, Efficiency %]
  rows:
    "A: U": [6, 18.6, 87.4]
    "A: Straight": [6, 18.6, 87.4]
    "B: U": [4, 12.8, 11.1]
    "B: Straight": [5, 12.6, 28.9]
    "C: U": [5, 13.8, 11.5]
    "C: Straight": [6, 13.9, 26.3]
    "D: U": [4, 10.3, 18.3]
    "D: Straight": [5, 10.3, 34.6]

# From section 4.1.
Figure 3:
  by: 
  columns: [Worst scenario, Workstations]
  rows:
    Layout: ["A", 10]

Section 5:
  by: Figure
  columns: [Value]
  rows:
    Scenarios at the bound: [33]

# The picture is missing from the open copy. Section 4.2 gives scenario A an operator at each workstation.
Figure 4:
  by: Scenario
  columns: [Operators]
  rows:
    A: [10]
