/* A stick, named as OpenThread names it: spinel+hdlc+uart://DEVICE?PARAMETER&PARAMETER. */
#ifndef ROUTER_RADIO_URL_H
#define ROUTER_RADIO_URL_H

#include "fields/fields.h"

#define RADIO_DEVICE_SIZE 256U

struct radio_url {
    char device[RADIO_DEVICE_SIZE]; /**< Empty if there is no stick. */
    uint32_t baud;
    bool has_flow_control;
    bool drops_modem_lines; /**< DTR and RTS hold some sticks in reset. */
};

/** Reads the value of `fields`. */
bool radio_url_parse(struct radio_url *url, struct fields *fields);

#endif
