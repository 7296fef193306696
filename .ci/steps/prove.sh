# The parsers are free of undefined behaviour, and the proof notices planted faults.
make prove
