/* The register of who holds which address. An entry lasts as long as the address's slot. */
#ifndef HYDRO_REGISTER_H
#define HYDRO_REGISTER_H

#include "hydro/names.h"

/* Enters a claim from the radio, with another address in it if need be.
 * @return False to leave it unanswered, so that it comes again. */
bool hydro_register_claim(struct hydro_named_border *named, struct hydro_claim *claim,
                          uint32_t now);

/* Enters the claims in a package that hydro_border_merge() has accepted. */
void hydro_register_merge(struct hydro_named_border *named, const uint8_t *package, size_t size,
                          uint32_t now);

/* Whether two nodes that cannot move have lately claimed `address`. */
bool hydro_register_is_contested(struct hydro_named_border *named, uint16_t address, uint32_t now);

#endif
