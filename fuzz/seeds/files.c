/* Seeds for the readers of users' files: a saved layout, every flag, and the forms people type. */
#include "router/settings.h"
#include "seeds/seed.h"
#include "sim/settings.h"
#include "support/input.h"
#include "topology/trace.h"

#include <string.h>

static const char *const tables[] = {
    "0 1 0.9\n1 0 0,8\n",
    "\xEF\xBB\xBFLinks\r\n\r\nPDR (%);From;To;Channel\r\n95,5;0x1;2;26\r\n\"80\";2;1;\r\n",
    "# names\nsrc|dst|prr\n05-43-32-ff-03-d9-a8-81|05:43:32:ff:03:d9:ff:fe|9.5e-1\n"
    "054332ff04d9a881|054332ff03d9a881|50%\n",
    "{\"location\": \"lab\", \"channels\": [11, 26]}\ndatetime,src,dst,channel,pdr\n"
    "2018-01-11T16:00:00.5Z,0,1,26,0.9\n2018-01-11 17:00:10+01:00,1,0,11,1\n"
    "2018-01-11 16:01:10,0,1,26,0\n2018-01-11 16:02:00,,,26,0.4\n",
    "timestamp\tsrc\tdst\tpdr\n31.01.2018 16:00\t0\t1\t1\n1/31/2018 4:10 PM\t0\t1\t0\n"
    "31/01/2018 16:20:00\t1\t0\t.5\n",
};

static const char *const scenarios[] = {
    "A title\n[Faults]\nevent = 900:kill:7 ; dies\nevent: 1200:boot:7\nevent 5:link:1:2:50%\n"
    "event=6:cut:1:2\nevent=7:heal:1:2\nevent=8:reboot:3\nborder=0\nevent=9:prefix:0:fd01::/64\n",
    "Flow_Interval = 0,5\nflow = '1:2'\nroute = \"1:2:3\"\nwillingness = 4:0x10\n"
    "param = retry_log2=8\nchurn = 10%:40\nkill-random = 2:60\ntrace = ../a.k7\ninstall = hop\n",
    "id = 1\nprefix = 2001:db8:1::/64\nroute = 2:3:4\nbackhaul = eth0\ninsecure-backhaul\n",
    "id = 2\nmedium = 127.0.0.1:17754\nbind = 127.0.0.1\ntun = mesh\nsocket = a.sock\nverbose=on\n",
};

/* As it is, and as UTF-16 with a byte-order mark. */
static void write_text(const char *target, const char *text)
{
    struct seed wide = {{0xFF, 0xFE}, 2};
    seed_write(target, text, strlen(text));
    for (; *text != '\0'; text++) {
        seed_put16(&wide, (size_t)(unsigned char)*text << 8U);
    }
    seed_write(target, wide.bytes, wide.size);
}

static void write_flags(const struct input_command *command, const char *required)
{
    for (const struct input_option_group *group = command->groups; group->options != NULL;
         group++) {
        for (const struct input_option *option = group->options; option->name != NULL; option++) {
            char lines[64];
            (void)snprintf(lines, sizeof lines, "%s%s = 2\n", required, option->name);
            seed_write("settings", lines, strlen(lines));
        }
    }
}

void seeds_write_files(void)
{
    struct topology layout;
    struct input_error error;
    FUZZ_CHECK(topology_generate(&layout, TOPOLOGY_LINE, 3, 0, 1, &error));
    FUZZ_CHECK(topology_save(&layout, seed_path("trace", ".k7"), &error));
    FUZZ_CHECK(topology_save(&layout, seed_path("trace", ".k7.gz"), &error));
    topology_free(&layout);
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++) {
        write_text("trace", tables[i]);
    }
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++) {
        write_text("settings", scenarios[i]);
    }
    write_flags(&sim_command_line, "");
    write_flags(&router_border_command, "id = 1\n");
    write_flags(&router_node_command, "id = 1\n");
}
