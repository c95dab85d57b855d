# The lines of `linelab reproduce`, where a paper's own are lost or unpublished.
_target_: generators.papers.generate
paper: ??? # zulch, simaria or tambe
seed: ${seed}
