first-fit:
  name: first_fit.py:solve # the file is looked for in the config folder, then the working folder
