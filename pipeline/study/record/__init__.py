"""What a study keeps on disk.

Start with `folder.py`, which names the files. `journal` is the record of finished jobs, and `tables` has the columns
of the Parquet files that are drawn from it.
"""
