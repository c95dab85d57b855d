# A Ray cluster that is already running. Its nodes need linelab's dependencies, and no shared disk.
address: ${oc.env:RAY_ADDRESS,auto} # HOST:PORT of its head; `ray job submit` sets RAY_ADDRESS
workers: null # jobs at a time; null is as many as there are jobs and cores for
memory: null # GB that each worker claims; null is 1, or more where a solver sets a memory_limit
patience: 15m # the run ends when no node could take a worker for so long; null waits for ever
send_code: true # false runs the code that is installed on the nodes
