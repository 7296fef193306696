/* How the border router's files raise an event. */
#ifndef HYDRO_EVENT_PRIVATE_H
#define HYDRO_EVENT_PRIVATE_H

#include "hydro/border.h"

/* Stamps `event` with the time, and gives it to the application's handler, if there is one. */
void hydro_event_raise(const struct hydro_border *border, struct hydro_event *event, uint32_t now);

/* The same from designated initialisers: HYDRO_RAISE(border, now, .kind = ..., .address = ...). */
#define HYDRO_RAISE(border, now, ...)                                                              \
    hydro_event_raise(border, &(struct hydro_event){__VA_ARGS__}, now)

#endif
