#include "router/protocol.h"

#include "hydro/hydro.h"

static const struct {
    const char *name;
    const struct hydro_engine *node;
    const struct hydro_engine *border;
} protocols[] = {
    [ROUTER_HYDRO] = {"hydro", &hydro_engine_named_node, &hydro_engine_named_border},
    [ROUTER_MATRIX] = {"matrix", &hydro_engine_matrix, &hydro_engine_matrix_root},
    [ROUTER_LANDMARK] = {"landmark", &hydro_engine_landmark, &hydro_engine_landmark_gateway},
};

const char *router_protocol_name(enum router_protocol protocol)
{
    return protocols[protocol].name;
}

const struct hydro_engine *router_protocol_engine(enum router_protocol protocol, bool is_border)
{
    return is_border ? protocols[protocol].border : protocols[protocol].node;
}
