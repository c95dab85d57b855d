"""Writing workbooks and delimited text. Start with `export`, which `side_rows` and `template` serve."""
