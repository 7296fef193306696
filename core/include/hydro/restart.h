/** @file
 * What a border router knows, as octets to keep across a restart, so that it can route down at
 * once. The octets are the same on every processor. They have no checksum: store them with one.
 *
 * Routers, links, peers and the version are kept. Installed routes live on in the nodes.
 */
#ifndef HYDRO_RESTART_H
#define HYDRO_RESTART_H

#include "hydro/names.h"

HYDRO_BEGIN_DECLS

/** The most that hydro_border_save() writes for so many routers. Most need far less. */
#define HYDRO_SAVED_SIZE(routers) (15U + (size_t)(routers) * (17U + 5U * HYDRO_BORDER_LINKS))

/** The time since saving, for a port that cannot tell. It counts as long, but not as stale. */
#define HYDRO_SAVED_AGE_UNKNOWN UINT32_MAX

/** What became of saved octets. */
enum hydro_restored {
    HYDRO_RESTORED,         /**< They are in use. */
    HYDRO_SAVED_DAMAGED,    /**< They are cut short, too long, or say what cannot be. */
    HYDRO_SAVED_UNKNOWN,    /**< They have a format that this release does not read. */
    HYDRO_SAVED_FOREIGN,    /**< They are from another address or prefix. */
    HYDRO_SAVED_STALE,      /**< They are older than a link's lifetime. */
    HYDRO_SAVED_NO_ROOM,    /**< They hold more routers than fit. */
    HYDRO_SAVED_OUT_OF_TURN /**< The border router has not started, or knows routers already. */
};

/**
 * Writes what `border` knows: with a host, that is the `border` in its HYDRO_BORDER_STATE. Call it
 * before a planned stop, and now and then against a crash.
 * @return The octets written; 0 if `size` is too small, or the border router has not started.
 */
size_t hydro_border_save(const struct hydro_border *border, uint8_t *out, size_t size,
                         uint32_t now);

/**
 * Takes back what was saved `age_ms` ago. Call it straight after the start. The mesh is still asked
 * for reports, and they overrule it. After more than a fifteenth of a link's lifetime, only default
 * routes are taken, and routers that do not report within another fifteenth are forgotten.
 * @return HYDRO_RESTORED; with anything else the border router is as it was.
 */
enum hydro_restored hydro_border_restore(struct hydro_border *border, const uint8_t *saved,
                                         size_t size, uint32_t age_ms, uint32_t now);

/** hydro_border_save() for hydro_engine_named_border, which also keeps who holds each address. */
size_t hydro_named_border_save(const struct hydro_named_border *named, uint8_t *out, size_t size,
                               uint32_t now);

/** hydro_border_restore(), likewise. Each of the two reads what either has saved. */
enum hydro_restored hydro_named_border_restore(struct hydro_named_border *named,
                                               const uint8_t *saved, size_t size, uint32_t age_ms,
                                               uint32_t now);

HYDRO_END_DECLS

#endif
