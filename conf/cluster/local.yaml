# A private Ray cluster on this machine. It talks to loopback only and ends with the run.
workers: null # solves at a time; null is one a core
memory: null # GB that each worker claims; null is none
patience: 15m # the run ends when no worker could start for so long; null waits for ever
