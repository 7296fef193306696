# The core's sizes are those in docs/footprint.md, and a node links no border router code.
python3 -B test/targets/test_checks.py
python3 -B test/targets/footprint.py --check
