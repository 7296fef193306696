/* The flags that every ns-3 program takes: --ns3::TYPE::ATTRIBUTE=VALUE, --RngRun and --RngSeed. */
#ifndef EXAMPLE_ATTRIBUTES_H
#define EXAMPLE_ATTRIBUTES_H

#include "input/error.h"

/** Gives ns-3 its flags and leaves the rest in `argv`. @return false if it refuses any. */
bool example_attributes_take(int *argc, char **argv, struct input_error *error);

#endif
