# A short run of every fuzz target, from the seeds and with a fixed random seed.
make fuzz FUZZ_SEED=1 FUZZ_SECONDS=5 FUZZ_STATEFUL_SECONDS=15
