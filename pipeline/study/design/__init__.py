"""What a study is to do.

Start with `config.py`, the keys that users set. `loading` fills them: `overrides` reads the command line, `sweeps`
lists its combinations, `composer` runs Hydra, and `precedence` lets the command line win. `plan` is a config with its
instances drawn and its solvers' versions fixed, and `provenance` names the software and the machine.
"""
