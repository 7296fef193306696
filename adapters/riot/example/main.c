/* A UDP echo server, and a shell command to try another node's. Nothing here is Hydro's. */
#include "msg.h"
#include "net/ipv6/addr.h"
#include "net/sock/udp.h"
#include "shell.h"
#include "thread.h"

#include <stdio.h>
#include <stdlib.h>

#define SERVER_PORT 7
#define MAX_PAYLOAD 1232
#define WAIT_US 3000000U

static void *serve(void *unused)
{
    static uint8_t payload[MAX_PAYLOAD];
    static sock_udp_t server;
    const sock_udp_ep_t local = {.family = AF_INET6, .port = SERVER_PORT};
    if (sock_udp_create(&server, &local, NULL, 0) != 0) {
        puts("cannot open UDP port 7");
        return unused;
    }
    for (;;) {
        sock_udp_ep_t peer;
        const ssize_t length =
            sock_udp_recv(&server, payload, sizeof payload, SOCK_NO_TIMEOUT, &peer);
        if (length >= 0) {
            sock_udp_send(&server, payload, (size_t)length, &peer);
        }
    }
}

static int echo(int argc, char **argv)
{
    static uint8_t payload[MAX_PAYLOAD];
    static sock_udp_t client;
    const sock_udp_ep_t local = {.family = AF_INET6};
    sock_udp_ep_t peer = {.family = AF_INET6, .port = SERVER_PORT};
    ipv6_addr_t *const address = (ipv6_addr_t *)&peer.addr;
    const unsigned long size = argc == 3 ? strtoul(argv[2], NULL, 10) : 0;
    if (size == 0 || size > MAX_PAYLOAD || ipv6_addr_from_str(address, argv[1]) == NULL) {
        puts("usage: echo ADDRESS OCTETS, with 1 to 1232 octets");
        return 1;
    }
    ssize_t length = sock_udp_create(&client, &local, NULL, 0);
    if (length == 0) {
        length = sock_udp_send(&client, payload, size, &peer);
        if (length >= 0) {
            length = sock_udp_recv(&client, payload, sizeof payload, WAIT_US, &peer);
        }
        sock_udp_close(&client);
    }
    if (length < 0) {
        printf("no echo: error %d\n", (int)length);
        return 1;
    }
    char text[IPV6_ADDR_MAX_STR_LEN];
    printf("echo of %d octets from %s\n", (int)length,
           ipv6_addr_to_str(text, address, sizeof text));
    return 0;
}

SHELL_COMMAND(echo, "Send a datagram to UDP port 7", echo);

int main(void)
{
    static char stack[THREAD_STACKSIZE_DEFAULT];
    static msg_t messages[8]; /* For `ping`. */
    char line[SHELL_DEFAULT_BUFSIZE];
    msg_init_queue(messages, ARRAY_SIZE(messages));
    thread_create(stack, sizeof stack, THREAD_PRIORITY_MAIN - 1, 0, serve, NULL, "echo");
    shell_run(NULL, line, sizeof line);
    return 0;
}
