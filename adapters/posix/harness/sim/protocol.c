#include "sim/protocol.h"

const struct sim_protocol *const sim_protocols[] = {&sim_protocol_hydro, &sim_protocol_matrix,
                                                    &sim_protocol_landmark};
