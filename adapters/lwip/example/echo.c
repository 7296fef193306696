/* Echo servers on lwIP's raw API. Nothing here is Hydro's. */
#include "parts.h"

#include "lwip/tcp.h"
#include "lwip/udp.h"

#if TCP_SND_BUF < TCP_WND
#error "The echo writes a whole window at once: raise TCP_SND_BUF to TCP_WND"
#endif

#define PORT 7U

static void on_datagram(void *unused, struct udp_pcb *server, struct pbuf *data,
                        const ip_addr_t *source, u16_t port)
{
    (void)unused;
    (void)udp_sendto(server, data, source, port);
    (void)pbuf_free(data);
}

static err_t on_data(void *unused, struct tcp_pcb *connection, struct pbuf *data, err_t error)
{
    static uint8_t bytes[UINT16_MAX];
    (void)unused, (void)error;
    if (data == NULL) {
        return tcp_close(connection);
    }
    /* What cannot be written yet is refused, and lwIP offers it again. */
    const u16_t length = pbuf_copy_partial(data, bytes, sizeof bytes, 0);
    if (tcp_write(connection, bytes, length, TCP_WRITE_FLAG_COPY) != ERR_OK) {
        return ERR_MEM;
    }
    tcp_recved(connection, length);
    (void)pbuf_free(data);
    return ERR_OK;
}

static err_t on_connection(void *unused, struct tcp_pcb *connection, err_t error)
{
    (void)unused;
    if (error == ERR_OK) {
        tcp_recv(connection, on_data);
    }
    return error;
}

bool echo_start(void)
{
    struct udp_pcb *const udp = udp_new_ip_type(IPADDR_TYPE_V6);
    struct tcp_pcb *tcp = tcp_new_ip_type(IPADDR_TYPE_V6);
    if (udp == NULL || tcp == NULL || udp_bind(udp, IP6_ADDR_ANY, PORT) != ERR_OK ||
        tcp_bind(tcp, IP6_ADDR_ANY, PORT) != ERR_OK) {
        return false;
    }
    udp_recv(udp, on_datagram, NULL);
    tcp = tcp_listen(tcp);
    if (tcp != NULL) {
        tcp_accept(tcp, on_connection);
    }
    return tcp != NULL;
}
