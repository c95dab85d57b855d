# @package _global_
# Zülch's Table 3, and the two things that it leaves open: walking time and buffer size.
defaults:
  - override /generator: zulch
  - override /solver: []

simulation:
  variability: null
  staffing: [unrestricted, adjacent, opposing, mixed, one-piece, best]
  walking: [0, 0.5, 1, 1.5, 2]
  buffer: [0, 1, 2, 4]
