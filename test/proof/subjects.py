"""What `make prove` proves, and the faults that it must notice."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Subject:
    """Every function of these files is proved, with all that it calls, unless it is listed."""

    files: tuple[str, ...]  # patterns
    not_readers: tuple[str, ...]
    inlined: tuple[str, ...]  # Too small for a contract: proved anew at each call.


WIRE = Subject(
    files=("core/src/wire/*.[ch]",),
    not_readers=(
        "hydro_advert_encode", "hydro_claim_encode", "hydro_discovery_encode", "hydro_flood_encode",
        "hydro_install_encode", "hydro_notice_encode", "hydro_package_encode",
        "hydro_report_encode", "hydro_route_encode", "hydro_install_size", "hydro_install_start",
        "hydro_option_start", "hydro_address_make", "hydro_packet_start_icmp",
        "hydro_packet_seal_icmp", "hydro_name_first", "hydro_name_next", "may_be_chosen",
        # These edit a packet that has been parsed.
        "hydro_install_attach", "hydro_notice_attach", "hydro_notice_mark", "hydro_route_apply",
        "hydro_path_reverse", "hydro_packet_insert_header", "hydro_packet_insert_option",
        "hydro_packet_add_option", "hydro_packet_strip", "hydro_packet_strip_route", "fill",
        "shift", "open_gap", "pad", "padding_after", "keep_foreign_options"),
    inlined=("hydro_is_node", "hydro_packet_source", "hydro_packet_has", "hydro_packet_part",
             "hydro_header_size", "hydro_option_size", "hydro_option_is_ours", "hydro_option_fits",
             "hydro_option_subtype"))

LOWPAN = Subject(
    files=tuple(f"adapters/lowpan/src/lowpan_{name}"
                for name in ("frame.c", "expand.c", "checksum.c", "receive.c", "reader.h")),
    not_readers=("put_little16", "lowpan_frame_write_header", "lowpan_frame_write_ack",
                 "lowpan_fcs_append", "lowpan_receiver_init"),
    inlined=("lowpan_same_address", "lowpan_short_address", "units_in", "extension_size",
             "is_ipv6"))

SUBJECTS = (WIRE, LOWPAN)


@dataclass(frozen=True)
class Fault:
    subject: Subject
    file: str
    right: str
    wrong: str
    function: str  # whose proof must then fail


FAULTS = (
    Fault(WIRE, "core/src/wire/hydro_route.c", "size < 2U ||", "size < 1U ||",
          "hydro_route_decode"),
    Fault(WIRE, "core/src/wire/hydro_chain.c", "option[1] > left - 2U", "option[1] > left - 1U",
          "walk_options"),
    Fault(LOWPAN, "adapters/lowpan/src/lowpan_reader.h", "count > reader->left)",
          "count > reader->left + 1)", "reader_skip"),
    Fault(WIRE, "core/src/wire/hydro_flood_id.c", '#include "hydro_options.h"\n',
          '#include "hydro_options.h"\nint newcomer(const uint8_t *in)\n{\n    return *in;\n}\n',
          "newcomer"),
)
