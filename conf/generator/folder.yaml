# The instance files in a folder: linelab run generator=folder generator.path=DIR
_target_: generators.folder.generate

path: ???
match: "*"  # a glob; "**/*" includes subfolders
cycle_time: null  # replaces the files' own; a list solves each file at each value
