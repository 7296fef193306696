#include "hydro_register.h"

#include "../wire/hydro_options.h"
#include "hydro_border_private.h"
#include "hydro_event_private.h"

#define RECORD_EUI64 4U
#define RECORD_SIZE (RECORD_EUI64 + HYDRO_EUI64_SIZE)

/* One rival's claim may only mean that a board has been replaced. A clash is both, in turn. */
enum contest {
    CONTEST_NONE,
    CONTEST_SUSPECTED,
    CONTEST_REPORTED
};

static bool is_same(const uint8_t *eui64, const uint8_t *other)
{
    return memcmp(eui64, other, HYDRO_EUI64_SIZE) == 0;
}

static struct hydro_name *name_of(const struct hydro_named_border *named, uint16_t address)
{
    const uint16_t slot = hydro_linkdb_slot_of(&named->border.links, address);
    return slot != HYDRO_NO_SLOT && named->names[slot].address == address ? &named->names[slot]
                                                                          : NULL;
}

static struct hydro_name *held_by(const struct hydro_named_border *named, const uint8_t *eui64)
{
    const struct hydro_linkdb *const db = &named->border.links;
    for (size_t i = 0; i < db->used; i++) {
        struct hydro_name *const name = &named->names[i];
        if (is_same(name->eui64, eui64) && name->address == db->slots[i].address &&
            name->address != HYDRO_NO_NODE) {
            return name;
        }
    }
    return NULL;
}

const uint8_t *hydro_name_holder(const struct hydro_named_border *named, uint16_t address)
{
    static const uint8_t unknown[HYDRO_EUI64_SIZE] = {0};
    if (address == named->border.config.address) {
        return is_same(named->eui64, unknown) ? NULL : named->eui64;
    }
    const struct hydro_name *const name = name_of(named, address);
    return name != NULL ? name->eui64 : NULL;
}

bool hydro_register_is_contested(struct hydro_named_border *named, uint16_t address, uint32_t now)
{
    struct hydro_name *const name = name_of(named, address);
    /* Unanswered, each of the two claims again within half of this. */
    const uint32_t lapse_ms = UINT32_C(2) << named->border.config.params->report_max_log2;
    if (name != NULL && now - name->contested_ms >= lapse_ms) {
        name->contest = CONTEST_NONE;
    }
    return name != NULL && name->contest != CONTEST_NONE;
}

static void report_clash(const struct hydro_named_border *named, uint16_t address,
                         const uint8_t *holder, const uint8_t *newcomer, uint32_t now)
{
    struct hydro_event event = {.kind = HYDRO_EVENT_CLASH, .address = address};
    if (holder != NULL) {
        memcpy(event.eui64, holder, HYDRO_EUI64_SIZE);
    }
    memcpy(event.other_eui64, newcomer, HYDRO_EUI64_SIZE);
    hydro_event_raise(&named->border, &event, now);
}

/* Takes the address from its holder, who learns of that when a new version makes all claim anew. */
static void displace(struct hydro_named_border *named, struct hydro_name *name,
                     const struct hydro_claim *claim, uint32_t now)
{
    const bool was_contested = hydro_register_is_contested(named, name->address, now);
    if (!was_contested) {
        hydro_beacon_want_reports(&named->border, true, now);
    }
    if (name->tenure != HYDRO_TENURE_FIXED) {
        return;
    }
    if (!was_contested) {
        name->contest = CONTEST_SUSPECTED;
    } else if (name->contest == CONTEST_SUSPECTED && is_same(name->rival, claim->eui64)) {
        name->contest = CONTEST_REPORTED;
        report_clash(named, name->address, claim->eui64, name->eui64, now);
    }
    name->contested_ms = now;
    memcpy(name->rival, name->eui64, HYDRO_EUI64_SIZE);
}

/* @return False if there is no room. */
static bool enter_claim(struct hydro_named_border *named, const struct hydro_claim *claim,
                        uint32_t now)
{
    const uint16_t slot = hydro_linkdb_claim_slot(&named->border.links, claim->address);
    if (slot == HYDRO_NO_SLOT) {
        return false;
    }
    struct hydro_name *const name = &named->names[slot];
    struct hydro_name *const former = held_by(named, claim->eui64);
    if (former != NULL && former != name) {
        /* If it has left a clash, its rival is entered at the next claim. */
        former->address = HYDRO_NO_NODE;
    }
    if (name->address != claim->address) {
        name->address = claim->address;
        name->contest = CONTEST_NONE;
    } else if (former != name) {
        displace(named, name, claim, now);
    }
    memcpy(name->eui64, claim->eui64, HYDRO_EUI64_SIZE);
    name->tenure = claim->tenure;
    return true;
}

static void share(struct hydro_border *border, const struct hydro_claim *claim, uint32_t now)
{
    uint8_t option[RECORD_SIZE];
    hydro_option_start(option, sizeof option, HYDRO_SUBTYPE_NAME, claim->tenure);
    memcpy(option + RECORD_EUI64, claim->eui64, HYDRO_EUI64_SIZE);
    hydro_backhaul_share(border, option, claim->address, now);
}

static bool is_live_border(const struct hydro_linkdb *db, uint16_t address)
{
    return (hydro_linkdb_flags_of(db, address) & HYDRO_SLOT_ALIVE) != 0U;
}

static bool is_taken(const struct hydro_named_border *named, const struct hydro_claim *claim)
{
    const struct hydro_linkdb *const db = &named->border.links;
    const struct hydro_name *const name = name_of(named, claim->address);
    if (name != NULL) {
        return !is_same(name->eui64, claim->eui64) && claim->tenure <= name->tenure &&
               claim->tenure != HYDRO_TENURE_FIXED;
    }
    /* A node that reports but makes no claim is the claimant itself, if it is in the same place. */
    return claim->tenure == HYDRO_TENURE_NEW &&
           (hydro_linkdb_flags_of(db, claim->address) & HYDRO_SLOT_REPORTED) != 0U &&
           hydro_linkdb_edge_between(db, hydro_linkdb_slot_of(db, claim->address),
                                     hydro_linkdb_slot_of(db, claim->parent)) == NULL;
}

static uint16_t free_address(const struct hydro_linkdb *db, const struct hydro_claim *claim)
{
    uint16_t address = claim->address;
    for (size_t tries = 0; tries <= db->count; tries++) {
        address = hydro_name_next(claim->eui64, address);
        if (hydro_linkdb_slot_of(db, address) == HYDRO_NO_SLOT) {
            return address;
        }
    }
    return HYDRO_NO_NODE;
}

bool hydro_register_claim(struct hydro_named_border *named, struct hydro_claim *claim, uint32_t now)
{
    const struct hydro_linkdb *const db = &named->border.links;
    const struct hydro_name *const own = held_by(named, claim->eui64);
    const bool may_move = claim->tenure != HYDRO_TENURE_FIXED;
    const bool is_refused = is_live_border(db, claim->address) || is_taken(named, claim);
    if (may_move && own != NULL && own->tenure != HYDRO_TENURE_FIXED &&
        (is_refused || claim->tenure == HYDRO_TENURE_NEW)) {
        claim->address = own->address;
        claim->tenure = own->tenure;
    } else if (is_refused) {
        report_clash(named, claim->address, hydro_name_holder(named, claim->address), claim->eui64,
                     now);
        if (!may_move) {
            return true;
        }
        claim->address = free_address(db, claim);
    }
    if (claim->address == HYDRO_NO_NODE || !enter_claim(named, claim, now)) {
        return false;
    }
    share(&named->border, claim, now);
    return !hydro_register_is_contested(named, claim->address, now);
}

static void merge_record(struct hydro_named_border *named,
                         const struct hydro_package_record *record, uint32_t now)
{
    struct hydro_claim claim = {.address = record->originator,
                                .tenure = record->option[HYDRO_OPTION_KIND + 1U]};
    memcpy(claim.eui64, record->option + RECORD_EUI64, HYDRO_EUI64_SIZE);
    const struct hydro_name *const name = name_of(named, claim.address);
    if (claim.tenure > HYDRO_TENURE_FIXED || is_live_border(&named->border.links, claim.address)) {
        return;
    }
    /* Two of us have granted it at once. Both must come to the same holder. */
    if (name != NULL && is_taken(named, &claim) &&
        (claim.tenure < name->tenure || memcmp(claim.eui64, name->eui64, HYDRO_EUI64_SIZE) > 0)) {
        hydro_beacon_want_reports(&named->border, true, now);
        return;
    }
    (void)enter_claim(named, &claim, now);
}

void hydro_register_merge(struct hydro_named_border *named, const uint8_t *package, size_t size,
                          uint32_t now)
{
    struct hydro_package_record record;
    /* Our own packages may come back. */
    if (hydro_package_decode(&record, package, size) != HYDRO_OK ||
        record.originator == named->border.config.address) {
        return;
    }
    while (hydro_package_decode(&record, package, size) == HYDRO_OK) {
        if (hydro_option_subtype(record.option) == HYDRO_SUBTYPE_NAME &&
            record.size >= RECORD_SIZE) {
            merge_record(named, &record, now);
        }
        package += record.size + 2U;
        size -= record.size + 2U;
    }
}
