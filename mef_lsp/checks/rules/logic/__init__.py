"""Rules about formulae, rings and substitutions."""
