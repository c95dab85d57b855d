# A Ray cluster that is already running. Its nodes need the same linelab as the driver, and no shared disk.
address: ${oc.env:RAY_ADDRESS,auto} # HOST:PORT of its head; `ray job submit` sets RAY_ADDRESS
workers: null # jobs at a time; null is one for each of the cluster's cores
