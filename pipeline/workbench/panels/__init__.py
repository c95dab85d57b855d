"""One layout on the Line tab.

Start with `standing`, a balance with its verdict. `questions` adds the goal and the pins to the line, `arranging` makes
the balance, and `today` sets it against the earlier one. The other files each answer one control of the panel.
"""
