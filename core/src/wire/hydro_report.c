/* The topology report option, and packages of reports. */
#include "hydro_options.h"

/*@ requires \valid_read(report) && readable(report->links, HYDRO_REPORT_LINK_SIZE * report->count);
    requires index < report->count;
    assigns \nothing; */
struct hydro_report_link hydro_report_link_at(const struct hydro_report *report, size_t index)
{
    const uint8_t *const in = report->links + HYDRO_REPORT_LINK_SIZE * index;
    const struct hydro_report_link link = {hydro_wire_get16(in + 2), in[0], in[1]};
    return link;
}

/*@ requires \valid_read(report) && readable(report->links, HYDRO_REPORT_LINK_SIZE * report->count);
    assigns \nothing; */
uint8_t hydro_report_role(const struct hydro_report *report)
{
    if (report->count < 2U) {
        return HYDRO_ROLE_RELAY;
    }
    const struct hydro_report_link last = hydro_report_link_at(report, report->count - 1U);
    return last.metric < HYDRO_METRIC_ETX && last.address == hydro_wire_get16(report->links + 2)
               ? last.metric
               : HYDRO_ROLE_RELAY;
}

size_t hydro_report_encode(const struct hydro_report *report, uint8_t *out, size_t size)
{
    const size_t needed = hydro_report_size(report);
    const size_t links_size = (size_t)HYDRO_REPORT_LINK_SIZE * report->count;
    if (size < needed) {
        return 0;
    }
    hydro_option_start(out, needed,
                       report->has_willingness ? HYDRO_SUBTYPE_REPORT_WILLINGNESS
                                               : HYDRO_SUBTYPE_REPORT,
                       report->sequence);
    if (report->has_willingness) {
        out[HYDRO_REPORT_FIXED] = report->willingness;
    }
    if (links_size != 0U) {
        memcpy(out + needed - links_size, report->links, links_size);
    }
    return needed;
}

/*@ requires \valid(report) && readable(in, size) && \separated(report, in + (0 .. size - 1));
    assigns *report;
    ensures \result == HYDRO_OK ==>
        readable(report->links, HYDRO_REPORT_LINK_SIZE * report->count); */
enum hydro_verdict hydro_report_decode(struct hydro_report *report, const uint8_t *in, size_t size)
{
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    const size_t attributes = hydro_option_subtype(in);
    if (in[0] != HYDRO_OPTION_REPORT || attributes > 1U || attributes > in[1] - 2U ||
        !hydro_report_is_sound(in)) {
        return HYDRO_DROP_BAD_OPTION;
    }
    report->links = in + HYDRO_REPORT_FIXED + attributes;
    report->sequence = hydro_wire_get16(in + HYDRO_OPTION_KIND) % HYDRO_SEQUENCE_SPAN;
    report->count = (uint8_t)((in[1] - 2U - attributes) / HYDRO_REPORT_LINK_SIZE);
    report->has_willingness = attributes != 0U;
    report->willingness = attributes != 0U ? in[HYDRO_REPORT_FIXED] : 0U;
    return HYDRO_OK;
}

size_t hydro_package_encode(const struct hydro_package_record *record, uint8_t *out, size_t size)
{
    if (size < 2U || size - 2U < record->size) {
        return 0;
    }
    memcpy(out, record->option, record->size);
    hydro_wire_put16(out + record->size, record->originator);
    return (size_t)record->size + 2U;
}

/*@ requires \valid(record) && readable(in, size) && \separated(record, in + (0 .. size - 1));
    assigns *record;
    ensures \result == HYDRO_OK ==> record->option == in && record->size + 2 <= size; */
enum hydro_verdict hydro_package_decode(struct hydro_package_record *record, const uint8_t *in,
                                        size_t size)
{
    struct hydro_report report;
    struct hydro_notice notice;
    if (size < 2U || !hydro_option_fits(in, size - 2U)) {
        return HYDRO_DROP_TRUNCATED;
    }
    record->option = in;
    record->size = (uint16_t)(in[1] + 2U);
    record->originator = hydro_wire_get16(in + record->size);
    if (!hydro_is_node(record->originator)) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    const unsigned int subtype = hydro_option_subtype(in);
    if (subtype <= HYDRO_SUBTYPE_REPORT_WILLINGNESS) {
        return hydro_report_decode(&report, in, size);
    }
    if (subtype == HYDRO_SUBTYPE_NOTICE) {
        return hydro_notice_decode(&notice, in, size);
    }
    /* Other sub-types are left to later releases. */
    return in[0] == HYDRO_OPTION_REPORT ? HYDRO_OK : HYDRO_DROP_BAD_OPTION;
}
