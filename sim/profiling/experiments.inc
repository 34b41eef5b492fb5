// A line for each file in experiments/. EXPERIMENT(x) is `Experiment x_experiment()` there.
EXPERIMENT(mixes)
EXPERIMENT(containers)
EXPERIMENT(backends)
EXPERIMENT(tails)
