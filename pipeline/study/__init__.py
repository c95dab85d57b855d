"""Running studies: config, plan, jobs on Ray, stored results, and their view in MLflow."""
