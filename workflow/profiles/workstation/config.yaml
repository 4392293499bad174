# One machine. `hpge flow run` takes this profile unless it is given another.
cores: all
rerun-incomplete: true
show-failed-logs: true
# The default scheduler calls a solver for each round of jobs, which costs more than short jobs do.
scheduler: greedy
