/* The outputs of a finished run. The caller checks each stream for write errors. */
#ifndef EXAMPLE_REPORT_H
#define EXAMPLE_REPORT_H

#include "ledger.h"

/** @return false if memory ran out. */
bool example_report_json(const struct example_ledger *ledger, FILE *out);

void example_report_table(const struct example_ledger *ledger, FILE *out);

#endif
