"""How life histories join msykit: hooks, steps, commands, prior sources and figures."""
