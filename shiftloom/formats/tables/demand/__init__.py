"""Private. From sheets of cells to the horizon and the activities of a problem.

The steps, in order. `reader` runs them up to the curves, and `fields` runs the rest.

    blocks      find the `axis` of the times, the grids `down` or `across` it, and their `clutter`
    columns     lay it out by its columns' `roles`; `amounts` and `measures` pick the demand
    records     make one record of each row and day
    timing      place the records on one line of time; `days` numbers their days
    curves      gather their numbers by activity, less the `totals`; `gaps` judges missing rows
    periods     lay the curves over the problem's periods
    staffing    round demand up, or turn calls into agents
    fields      merge the outcome with what the problem file says
"""
