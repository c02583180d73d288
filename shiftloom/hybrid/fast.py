from .published import solve_published as solve_hybrid
