# One MLflow store for all studies, so that they can be compared. `linelab ui` opens it.
uri: sqlite:///outputs/mlflow.db # or the address of an MLflow server; null turns tracking off
experiment: linelab
jobs: true # false keeps the study's own run, and writes none for single jobs
