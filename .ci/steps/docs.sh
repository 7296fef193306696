# Every public name has a comment, and the reference builds from them.
make docs
