"""Quick fixes. Each is offered only where it removes its diagnostic in every model that shares the text."""
