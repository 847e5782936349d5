"""The age-structured stock that a closed loop fishes."""
