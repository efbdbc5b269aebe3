"""Ways to make a `Scheme`. Below, a = ⌈K/N⌉, m = a·Nr and s = N - Nr."""
