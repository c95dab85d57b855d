"""The same annealing, compiled for lines with further `Rules`. That takes long, so only they import it."""

from pipeline.balancing.annealing.moves import Cooling, keep_if_valid, move_manning, move_tasks, set_up
from pipeline.balancing.annealing.tallies import Prices, Rules, Shop, State
from pipeline.runtime.arrays import Ints
from pipeline.runtime.kernels import entry, stopped


@entry
def cool_with_rules(shop: Shop, rules: Rules, state: State, prices: Prices, cooling: Cooling, stop: Ints) -> None:
    """The loop of `moves.cool`. Sharing it too would add a level of inlining, and half as much again to compile."""
    set_up(shop, rules, state)
    temperature, factor = cooling.hot, (cooling.cold / cooling.hot) ** (1 / cooling.moves)
    for move in range(cooling.moves):
        keep_if_valid(state, prices, cooling.aim)
        if prices.cap[cooling.aim] < cooling.goal or stopped(stop):
            return
        temperature *= factor
        if move % 24 == 0 and len(shop.manning_moves):
            move_manning(shop, rules, state, prices, temperature)
        else:
            move_tasks(shop, rules, state, prices, temperature)
