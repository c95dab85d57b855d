"""A study's view in MLflow. The study's folder is the record, so a failure here loses nothing.

Start with `runs.py`, which writes the view. `stores` says where it is kept, and `ui` serves it.
"""
