#include "engines.h"

#include "hydro/border.h"
#include "hydro/landmark.h"
#include "hydro/matrix.h"
#include "hydro/node.h"

/* One mesh runs at a time, and the AVR has 16 KiB of RAM: the kinds share their memory. */
static union {
    struct {
        struct hydro_border border;
        struct hydro_linkdb_slot links[ROUTERS];
        struct hydro_node nodes[ROUTERS - 1U];
    } hydro;
    struct {
        struct hydro_landmark_gateway gateway;
        struct hydro_landmark_record records[ROUTERS];
        struct hydro_landmark nodes[ROUTERS];
    } landmark;
    struct {
        struct hydro_matrix_root root;
        struct hydro_matrix_entry entries[ROUTERS];
        struct hydro_matrix nodes[ROUTERS];
    } matrix;
} memory;

static void *start_hydro(uint8_t index, uint16_t address, uint32_t seed, uint32_t now)
{
    if (index != ROOT) {
        struct hydro_node *const node = &memory.hydro.nodes[index - 1U];
        return hydro_node_init(node, &hydro_params_default, address, seed, now) == HYDRO_OK ? node
                                                                                            : NULL;
    }
    const struct hydro_border_config config = {
        .params = &hydro_params_default,
        .memory = memory.hydro.links,
        .memory_size = sizeof memory.hydro.links,
        .prefix = {0xFD, 0x81, 0x92, 0xA3, 0xB4, 0xC5, 0xD6, 0xE7},
        .address = address,
        .seed = seed,
    };
    struct hydro_border *const border = &memory.hydro.border;
    return hydro_border_init(border, &config, now) == HYDRO_OK ? border : NULL;
}

static void *start_landmark(uint8_t index, uint16_t address, uint32_t seed, uint32_t now)
{
    struct hydro_landmark *const node = &memory.landmark.nodes[index];
    enum hydro_verdict verdict = hydro_landmark_init(node, &hydro_landmark_params_default,
                                                     &hydro_params_default, address, seed, now);
    if (index == ROOT && verdict == HYDRO_OK) {
        memory.landmark.gateway = (struct hydro_landmark_gateway){
            .records = memory.landmark.records,
            .capacity = ROUTERS,
            .prefix = {0xFD, 0x81, 0x92, 0xA3, 0xB4, 0xC5, 0xD6, 0xE7},
        };
        verdict = hydro_landmark_serve(node, &memory.landmark.gateway, now);
    }
    return verdict == HYDRO_OK ? node : NULL;
}

static void *start_matrix(uint8_t index, uint16_t address, uint32_t seed, uint32_t now)
{
    /* Renewals are what finds a dead parent, and the exchange waits only five minutes. */
    static struct hydro_matrix_params params;
    struct hydro_matrix *const node = &memory.matrix.nodes[index];
    params = hydro_matrix_params_default;
    params.confirm_log2 = 16;
    enum hydro_verdict verdict =
        hydro_matrix_init(node, &params, &hydro_params_default, address, seed, now);
    if (index == ROOT && verdict == HYDRO_OK) {
        memory.matrix.root = (struct hydro_matrix_root){
            .entries = memory.matrix.entries,
            .capacity = ROUTERS,
            .space = {0x0102, 0xFE00},
            .prefix = {0xFD, 0x81, 0x92, 0xA3, 0xB4, 0xC5, 0xD6, 0xE7},
        };
        verdict = hydro_matrix_serve(node, &memory.matrix.root, now);
    }
    return verdict == HYDRO_OK ? node : NULL;
}

const struct mesh_kind mesh_kinds[] = {
    {"hydro", &hydro_engine_border, &hydro_engine_node, start_hydro, HYDRO_ROUTE_INSTALL,
     HYDRO_MULTICAST, true},
    {"landmark", &hydro_engine_landmark, &hydro_engine_landmark, start_landmark, true,
     HYDRO_MULTICAST, true},
    {"matrix", &hydro_engine_matrix, &hydro_engine_matrix, start_matrix, false, HYDRO_MULTICAST,
     true},
};

const size_t mesh_kind_count = sizeof mesh_kinds / sizeof mesh_kinds[0];
