#include "attributes.h"

#include "network.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* ns-3's last words have the form: cond="...", msg="CAUSE", file=... */
static const char *find_cause(char *words)
{
    char *start = strstr(words, "msg=\"");
    char *end = start != NULL ? strstr(start, "\", ") : NULL;
    if (end == NULL) {
        return "it stopped without naming a cause";
    }
    *end = '\0';
    return start + strlen("msg=\"");
}

static _Noreturn void try_in_child(int words, const char *name, const char *value)
{
    (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    (void)dup2(words, STDERR_FILENO);
    if (name != NULL) {
        (void)example_network_configure(name, value);
    } else {
        example_network_rehearse();
    }
    _exit(EXIT_SUCCESS);
}

/*
 * ns-3 aborts on a value that it cannot read or use, so a child process tries first: one setting,
 * or with `name` NULL, a start with all of them.
 */
static bool survives(const char *name, const char *value, struct input_error *error)
{
    int ends[2];
    if (pipe(ends) != 0) {
        return input_fail(error, INPUT_IO, NULL, 0, "cannot make a pipe: %s", strerror(errno));
    }
    const pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        try_in_child(ends[1], name, value);
    }
    close(ends[1]);
    char words[4096] = "";
    char part[sizeof words];
    size_t length = 0;
    for (ssize_t got = 0; (got = read(ends[0], part, sizeof part)) > 0;) {
        const size_t room = sizeof words - 1U - length;
        const size_t kept = (size_t)got < room ? (size_t)got : room;
        memcpy(words + length, part, kept);
        length += kept;
    }
    close(ends[0]);
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) != child) {
        return input_fail(error, INPUT_IO, NULL, 0, "cannot start a process to try ns-3's flags");
    }
    if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_SUCCESS) {
        return true;
    }
    return name != NULL
               ? input_fail(error, INPUT_VALUE, NULL, 0, "--%.200s: %.300s", name,
                            find_cause(words))
               : input_fail(error, INPUT_VALUE, NULL, 0,
                            "ns-3 cannot start with these flags: %.300s", find_cause(words));
}

static bool take(char *flag, struct input_error *error)
{
    char *value = strchr(flag, '=');
    if (value == NULL) {
        return input_fail(error, INPUT_MISSING, NULL, 0, "%.200s needs =VALUE", flag);
    }
    *value++ = '\0';
    const char *name = flag + strlen("--");
    if (strcmp(name, "ns3::HydroRouting::Protocol") == 0) {
        return input_fail(error, INPUT_VALUE, NULL, 0,
                          "%s: use --protocol, which the counting of frames follows too", flag);
    }
    return survives(name, value, error) &&
           (example_network_configure(name, value) ||
            input_fail(error, INPUT_VALUE, NULL, 0,
                       "%.200s: ns-3 has no such setting, or refuses '%.60s'", flag, value));
}

bool example_attributes_take(int *argc, char **argv, struct input_error *error)
{
    const int given = *argc;
    *argc = 0;
    for (int i = 0; i < given; i++) {
        if (!starts_with(argv[i], "--ns3::") && !starts_with(argv[i], "--Rng")) {
            argv[(*argc)++] = argv[i];
        } else if (!take(argv[i], error)) {
            return false;
        }
    }
    return *argc == given || survives(NULL, NULL, error);
}
