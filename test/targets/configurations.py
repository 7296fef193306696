"""What `make size` links. A new engine adds a row to CONFIGURATIONS."""

from dataclasses import dataclass, replace

from toolchains import NO_OPTIONS


@dataclass(frozen=True)
class Configuration:
    key: str  # on the command line
    title: str  # in the table
    roots: tuple[str, ...]  # patterns: the external symbols that firmware uses
    folders: tuple[str, ...]  # of core/src: a call into any other fails the link
    headers: tuple[str, ...]  # of hydro/, for `state`
    state: str  # C definitions of what the caller allocates, packet buffers aside
    flags: tuple[str, ...] = ()
    is_joined: bool = False  # from the hydro.c of `make amalgam`, and then on Cortex-M3 alone


SHARED = ("wire", "common")
NODE = ("hydro_node_*", "hydro_params_default")
HOST = tuple(f"hydro_host_{name}" for name in ("start*", "receive", "send", "sent", "next", "deadline"))
HOST_STATE = ("struct hydro_node node; struct hydro_host host; uint8_t pool[HYDRO_QUEUE_BYTES];"
              " struct hydro_host_slot slots[HYDRO_QUEUE_SLOTS(HYDRO_QUEUE_BYTES)];")
LEAF_ONLY = (*NO_OPTIONS, "-DHYDRO_RELAY=0", "-DHYDRO_LISTINGS=0")
EVENTS = ("init", "receive", "send", "sent", "resume", "poll", "deadline", "params_default")
MATRIX = (*(f"hydro_matrix_{name}" for name in EVENTS), "hydro_params_default")
LANDMARK = (*(f"hydro_landmark_{name}" for name in EVENTS), "hydro_params_default")

CONFIGURATIONS = (
    Configuration("node", "Node", NODE, (*SHARED, "node"), ("node.h",), "struct hydro_node node;"),
    Configuration("minimal", "Node without installs and multicast", NODE, (*SHARED, "node"),
                  ("node.h",), "struct hydro_node node;", NO_OPTIONS),
    Configuration("leaf", "Leaf without installs and multicast",
                  ("hydro_engine_leaf*", "hydro_params_default"), (*SHARED, "node"), ("node.h",),
                  "struct hydro_node node;", LEAF_ONLY),
    Configuration("sleeper", "That leaf with its host and pool",
                  (*HOST, "hydro_host_may_sleep", "hydro_engine_leaf*"), (*SHARED, "node", "host"),
                  ("hydro.h",), HOST_STATE, LEAF_ONLY),
    Configuration("queue", "Node with its host and pool", (*HOST, "hydro_engine_node"),
                  (*SHARED, "node", "host"), ("hydro.h",), HOST_STATE, ("-DHYDRO_LISTINGS=0",)),
    Configuration("border", "Border router for 100 routers",
                  ("hydro_border_*", "hydro_params_default"), (*SHARED, "border"), ("border.h",),
                  "struct hydro_border border; struct hydro_linkdb_slot memory[100];"),
    Configuration("matrix", "Matrix node", MATRIX, (*SHARED, "node", "matrix"), ("matrix.h",),
                  "struct hydro_matrix node;"),
    Configuration("root", "Matrix root with 50 neighbours", (*MATRIX, "hydro_matrix_serve"),
                  (*SHARED, "node", "matrix"), ("matrix.h",),
                  "struct hydro_matrix node; struct hydro_matrix_root root;"
                  " struct hydro_matrix_entry entries[50];"),
    Configuration("landmark", "Landmark node", LANDMARK, (*SHARED, "landmark"), ("landmark.h",),
                  "struct hydro_landmark node;"),
    Configuration("gateway", "Landmark gateway for 100 routers", (*LANDMARK, "hydro_landmark_serve",
                  "hydro_landmark_from_backhaul"), (*SHARED, "landmark"), ("landmark.h",),
                  "struct hydro_landmark node; struct hydro_landmark_gateway gateway;"
                  " struct hydro_landmark_record records[100];"),
)
CONFIGURATIONS += tuple(
    replace(each, key=f"fixed-{each.key}", title=f"{each.title}, fixed",
            flags=(*each.flags, "-DHYDRO_FIXED_PARAMS=1"), is_joined=True)
    for each in CONFIGURATIONS if each.key in ("node", "minimal", "leaf"))

# Files whose only calls through pointers are of the caller's policies, and the defaults for those.
POLICY_CALLS: dict[str, set[str]] = {"hydro_search.c": {"hydro_linkdb_default_cost"},
                                     "hydro_installer.c": set()}
