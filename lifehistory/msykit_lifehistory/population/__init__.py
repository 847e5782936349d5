"""From traits to a population: its processes by age, Leslie matrix and growth rates."""
