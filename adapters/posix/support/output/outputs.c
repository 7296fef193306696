#include "output/outputs.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_standard(const struct output_file *output)
{
    return output->path != NULL && strcmp(output->path, "-") == 0;
}

static const char *name_of(const struct output_file *output)
{
    return is_standard(output) ? "standard output" : output->path;
}

static bool cannot_write(const struct output_file *output, struct input_error *error)
{
    return input_fail(error, INPUT_IO, name_of(output), 0, "cannot write %s: %s", output->flag,
                      strerror(errno != 0 ? errno : EIO));
}

/*
 * Opening /dev/stdout afresh would empty a file that the shell appends to, and mix the output with
 * the table. A device such as /dev/null can be shared, so there only the name counts.
 */
static bool names_stream(const char *path, FILE *stream, const char *device)
{
    struct stat named;
    struct stat own;
    return strcmp(path, device) == 0 || (stat(path, &named) == 0 && !S_ISCHR(named.st_mode) &&
                                         fstat(fileno(stream), &own) == 0 &&
                                         own.st_dev == named.st_dev && own.st_ino == named.st_ino);
}

static FILE *inherited_stream(const struct output_file *output)
{
    if (is_standard(output) || (strcmp(output->path, "/dev/stderr") != 0 &&
                                names_stream(output->path, stdout, "/dev/stdout"))) {
        return stdout;
    }
    return names_stream(output->path, stderr, "/dev/stderr") ? stderr : NULL;
}

static bool is_inherited(const FILE *stream)
{
    return stream == stdout || stream == stderr;
}

static bool open_untouched(struct output_file *output, struct input_error *error)
{
    output->stream = inherited_stream(output);
    if (output->stream != NULL) {
        return !output->is_binary || isatty(fileno(output->stream)) == 0 ||
               input_fail(error, INPUT_VALUE, NULL, 0,
                          "%s would write binary data to the terminal; name a file, or add a pipe",
                          output->flag);
    }
    int descriptor = open(output->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    output->created = descriptor >= 0;
    if (descriptor < 0 && errno == EEXIST) {
        descriptor = open(output->path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    }
    if (descriptor < 0) {
        return cannot_write(output, error);
    }
    output->stream = fdopen(descriptor, "wb");
    if (output->stream == NULL) {
        close(descriptor);
        return input_out_of_memory(error);
    }
    return true;
}

/* Devices such as /dev/null can be shared. */
static bool is_file(const struct output_file *output, const struct stat *file)
{
    struct stat own;
    return fstat(fileno(output->stream), &own) == 0 && S_ISREG(own.st_mode) &&
           own.st_dev == file->st_dev && own.st_ino == file->st_ino;
}

static bool is_distinct(const struct output_file *outputs, size_t index, const char *const *inputs,
                        size_t input_count, struct input_error *error)
{
    const struct output_file *output = &outputs[index];
    struct stat file;
    for (size_t i = 0; i < index; i++) {
        FILE *other = outputs[i].stream;
        if (other == output->stream ||
            (other != NULL && fstat(fileno(other), &file) == 0 && is_file(output, &file))) {
            return input_fail(error, INPUT_VALUE, NULL, 0, "%s and %s both write to %s",
                              outputs[i].flag, output->flag, name_of(output));
        }
    }
    for (size_t i = 0; i < input_count; i++) {
        if (inputs[i] != NULL && stat(inputs[i], &file) == 0 && is_file(output, &file)) {
            return input_fail(error, INPUT_VALUE, inputs[i], 0, "%s would overwrite this input",
                              output->flag);
        }
    }
    return true;
}

static bool empty(const struct output_file *output, struct input_error *error)
{
    struct stat file;
    return output->stream == NULL || is_inherited(output->stream) ||
           (fstat(fileno(output->stream), &file) == 0 && !S_ISREG(file.st_mode)) ||
           ftruncate(fileno(output->stream), 0) == 0 || cannot_write(output, error);
}

bool outputs_open(struct output_file *outputs, size_t count, const char *const *inputs,
                  size_t input_count, struct input_error *error)
{
    bool accepted = true;
    for (size_t i = 0; accepted && i < count; i++) {
        accepted = outputs[i].path == NULL || (open_untouched(&outputs[i], error) &&
                                               is_distinct(outputs, i, inputs, input_count, error));
    }
    for (size_t i = 0; accepted && i < count; i++) {
        accepted = empty(&outputs[i], error);
    }
    if (!accepted) {
        struct input_error ignored;
        (void)outputs_close(outputs, count, &ignored);
        for (size_t i = 0; i < count; i++) {
            if (outputs[i].created && outputs[i].path != NULL) {
                unlink(outputs[i].path);
            }
        }
    }
    return accepted;
}

const char *output_path(const struct output_file *output)
{
    return output->stream == stdout ? "-" : output->path;
}

FILE *outputs_text_stream(const struct output_file *outputs, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (outputs[i].stream == stdout) {
            return stderr;
        }
    }
    return stdout;
}

bool outputs_close(struct output_file *outputs, size_t count, struct input_error *error)
{
    bool written = true;
    for (size_t i = 0; i < count; i++) {
        FILE *stream = outputs[i].stream;
        if (stream == NULL) {
            continue;
        }
        const bool failed_earlier = ferror(stream) != 0;
        if ((is_inherited(stream) ? fflush(stream) : fclose(stream)) != 0 || failed_earlier) {
            written = written && cannot_write(&outputs[i], error);
        }
        outputs[i].stream = NULL;
    }
    return written;
}
