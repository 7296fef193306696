/* The hub on UDP sockets and pseudo-terminals, in real time. */
#ifndef MEDIUM_SERVER_H
#define MEDIUM_SERVER_H

#include "medium/hub.h"
#include "medium/settings.h"

struct medium_server;

/**
 * Binds the sockets, and makes the sticks. Keeps `settings` and `topology`.
 * @return NULL on failure, with INPUT_IO if the settings were sound.
 */
struct medium_server *medium_server_open(const struct medium_settings *settings,
                                         struct topology *topology, struct input_error *error);

/**
 * Runs until the duration ends or SIGTERM, SIGINT or SIGHUP arrives. Logs to standard error.
 * @param capture For the pcap, or NULL. Failing to write it ends the run with an error.
 */
bool medium_server_run(struct medium_server *server, FILE *capture, struct input_error *error);

const struct medium_hub *medium_server_hub(const struct medium_server *server);

/** Harmless on NULL. */
void medium_server_close(struct medium_server *server);

#endif
