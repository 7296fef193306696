# The exchange on emulated processors; every option combination; headers; symbols.
python3 -B test/targets/portability.py
