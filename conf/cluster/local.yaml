# A private Ray cluster on this machine. It talks to loopback only and ends with the run.
workers: null # solves at a time; null is one a core
