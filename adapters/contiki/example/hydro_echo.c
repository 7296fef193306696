/* A UDP echo server, and a shell command to try another node's. Nothing here is Hydro's. */
#include "contiki.h"

#include "net/ipv6/simple-udp.h"
#include "net/ipv6/uiplib.h"
#include "services/shell/shell.h"

#include "services/shell/shell-commands.h"

#include <stdlib.h>
#include <string.h>

#define SERVER_PORT 7
#define CLIENT_PORT 1007
#define MAX_PAYLOAD 1232

static struct simple_udp_connection server;
static struct simple_udp_connection client;

static void on_request(struct simple_udp_connection *connection, const uip_ipaddr_t *source,
                       uint16_t source_port, const uip_ipaddr_t *destination,
                       uint16_t destination_port, const uint8_t *data, uint16_t length)
{
    /* The address lies in the buffer in which the reply is built. */
    const uip_ipaddr_t peer = *source;
    simple_udp_sendto_port(connection, data, length, &peer, source_port);
}

static void on_reply(struct simple_udp_connection *connection, const uip_ipaddr_t *source,
                     uint16_t source_port, const uip_ipaddr_t *destination,
                     uint16_t destination_port, const uint8_t *data, uint16_t length)
{
    char text[UIPLIB_IPV6_MAX_STR_LEN];
    uiplib_ipaddr_snprint(text, sizeof text, source);
    printf("echo of %u octets from %s\n", length, text);
}

static PT_THREAD(echo(struct pt *pt, shell_output_func output, char *args))
{
    static const uint8_t payload[MAX_PAYLOAD];
    uip_ipaddr_t peer;
    char *size;
    SHELL_ARGS_INIT(args, size);
    SHELL_ARGS_NEXT(args, size);
    const unsigned long length = size != NULL ? strtoul(size, NULL, 10) : 0;
    if (length == 0 || length > MAX_PAYLOAD || !uiplib_ip6addrconv(args, &peer)) {
        output("usage: echo ADDRESS OCTETS, with 1 to 1232 octets\n");
    } else {
        simple_udp_sendto(&client, payload, (uint16_t)length, &peer);
    }
    return PT_ENDED;
}

PROCESS(echo_process, "UDP echo");
AUTOSTART_PROCESSES(&echo_process);

PROCESS_THREAD(echo_process, event, data)
{
    static const struct shell_command_t commands[] = {
        {"echo", echo, "'> echo ADDRESS OCTETS': Sends a datagram to UDP port 7"},
        {NULL, NULL, NULL}};
    static struct shell_command_set_t set = {NULL, commands};
    PROCESS_BEGIN();
    simple_udp_register(&server, SERVER_PORT, NULL, 0, on_request);
    simple_udp_register(&client, CLIENT_PORT, NULL, SERVER_PORT, on_reply);
    shell_command_set_register(&set);
    PROCESS_END();
}
