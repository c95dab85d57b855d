"""A discrete-event model of a line, in which operators and workplaces are separate resources."""
