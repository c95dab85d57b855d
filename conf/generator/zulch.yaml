# The case of Zülch and Zülch: one line with fixed stations.
_target_: generators.hybrid.generate
