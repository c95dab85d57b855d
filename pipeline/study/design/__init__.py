"""What a study is to do.

Start with `config.py`, the keys that users set. `plan` is the same with its instances drawn and its solvers' versions
fixed, and `provenance` names the software and the machine.
"""
