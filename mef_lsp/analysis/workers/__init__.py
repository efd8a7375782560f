"""The processes that run the solver, and what is asked of them. Nothing here but `main` loads a numerical library."""
