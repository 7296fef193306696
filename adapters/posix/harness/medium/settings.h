/* The flags of `hydro medium`. */
#ifndef MEDIUM_SETTINGS_H
#define MEDIUM_SETTINGS_H

#include "topology/source.h"

struct medium_settings {
    struct topology_source source;
    struct input_list listen;
    struct input_list sticks;
    const char *control;
    const char *config;
    const char *pcap;
    const char *json;
    double loss;
    double duration; /**< Seconds; 0 means until a signal. */
    uint64_t seed;
    uint32_t stick_baud; /**< 0 means any. */
    bool quiet;
};

extern const struct medium_settings medium_settings_default;
extern const struct input_command medium_command_line;

#endif
