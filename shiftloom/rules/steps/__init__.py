"""Step rules, compiled into a shift type's graph.

`shapes` lists where the plain rules let blocks of work and pauses fall. `answers` asks the user's
functions, `machine` explores and merges their states, and `product` joins the two into a graph.
`compiling` leaves out the rules that would make it explode.
"""
