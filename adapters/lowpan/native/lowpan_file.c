/*
 * Frame counters for nodes that are POSIX processes. It is not part of the library. It keeps to
 * the calls that RIOT's native port leaves to the host, and so closes nothing.
 */
#include "lowpan/records.h"

#include <err.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* The file's name, too, must outlast a power cut. */
static bool sync_folder(const char *path)
{
    char copy[PATH_MAX];
    (void)snprintf(copy, sizeof copy, "%s", path);
    const int folder = openat(AT_FDCWD, dirname(copy), O_RDONLY | O_CLOEXEC);
    return folder >= 0 && fdatasync(folder) == 0;
}

/* Ends the process if there is none, for the node could never send. */
static int state_file(void)
{
    static int file = -1;
    if (file >= 0) {
        return file;
    }
    const char *const path = getenv("HYDRO_STATE");
    if (path == NULL) {
        errx(EXIT_FAILURE, "HYDRO_STATE must name a file for this node's frame counters");
    }
    file = openat(AT_FDCWD, path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (file < 0 || !sync_folder(path)) {
        err(EXIT_FAILURE, "HYDRO_STATE: %s", path);
    }
    if (flock(file, LOCK_EX | LOCK_NB) != 0) {
        errx(EXIT_FAILURE, "HYDRO_STATE: %s is in use by another node", path);
    }
    return file;
}

static bool read_record(uint32_t place, struct lowpan_record *record)
{
    *record = (struct lowpan_record){0};
    return pread(state_file(), record, sizeof *record, (off_t)(place * sizeof *record)) >= 0;
}

static bool write_record(uint32_t place, const struct lowpan_record *record)
{
    return pwrite(state_file(), record, sizeof *record, (off_t)(place * sizeof *record)) > 0 &&
           fdatasync(state_file()) == 0;
}

static struct lowpan_records records = {read_record, write_record};

const struct lowpan_storage lowpan_file_storage = {&records, lowpan_records_load,
                                                   lowpan_records_store, true};
