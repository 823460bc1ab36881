/* Reading and checking the gateway's arguments. A bad one raises sparsact:NAME. */

#ifndef ARGUMENTS_H
#define ARGUMENTS_H

#include "mex.h"
#include "sparsact.h"
#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* Memory from mxCalloc, which the interpreter frees after the call unless it is made persistent. */
typedef struct {
    void *memory[24];
    int count;
} blocks;

static void *allocate(blocks *owner, size_t count, size_t size)
{
    return owner->memory[owner->count++] = mxCalloc(count > 0 ? count : 1, size);
}

static void release_current(void);

static void refuse(const char *name, const char *format, ...)
{
    char identifier[64], complaint[256];
    va_list values;
    va_start(values, format);
    vsnprintf(complaint, sizeof complaint, format, values);
    va_end(values);
    snprintf(identifier, sizeof identifier, "sparsact:%s", name);
    release_current();
    mexErrMsgIdAndTxt(identifier, "%s %s.", name, complaint);
}

static int is_real(const mxArray *array)
{
    return mxIsDouble(array) && !mxIsComplex(array) && !mxIsSparse(array);
}

/* An array of up to three dimensions, all of it finite. */
typedef struct {
    const double *values;
    size_t rows, columns, pages, count;
} numbers;

/* An absent or empty field has no values. */
static numbers optional(const mxArray *args, const char *name)
{
    const mxArray *array = mxGetField(args, 0, name);
    numbers read = {NULL, 0, 0, 0, 0};
    if (!array) return read;
    if (!is_real(array)) refuse(name, "must be real and numeric");
    if (mxIsEmpty(array)) return read;
    if (mxGetNumberOfDimensions(array) > 3) refuse(name, "must have at most three dimensions");
    const mwSize *sizes = mxGetDimensions(array);
    read.values = (const double *)mxGetData(array);
    read.count = mxGetNumberOfElements(array);
    read.rows = (size_t)sizes[0];
    read.columns = (size_t)sizes[1];
    read.pages = read.count / (read.rows * read.columns);
    for (size_t index = 0; index < read.count; index++) {
        if (!mxIsFinite(read.values[index])) refuse(name, "must be finite, but element %.0f is not", (double)index + 1);
    }
    return read;
}

static numbers required(const mxArray *args, const char *name)
{
    const numbers read = optional(args, name);
    if (!read.values) refuse(name, "must not be empty");
    return read;
}

static int is_vector(numbers read, size_t length)
{
    return read.count == length && (read.rows == length || read.columns == length);
}

static void require_whole(numbers read, const char *name, double least, double most)
{
    for (size_t index = 0; index < read.count; index++) {
        const double value = read.values[index];
        if (value < least || value > most || (double)(uint64_t)value != value) {
            refuse(name, "must be whole, from %.0f to %.0f, but has %g", least, most, value);
        }
    }
}

static double scalar(const mxArray *args, const char *name, double otherwise)
{
    const numbers read = optional(args, name);
    if (read.count > 1) refuse(name, "must be a scalar");
    return read.values ? read.values[0] : otherwise;
}

static uint64_t whole(const mxArray *args, const char *name, double least, double most, uint64_t otherwise)
{
    const numbers read = optional(args, name);
    require_whole(read, name, least, most);
    return read.values ? (uint64_t)scalar(args, name, 0) : otherwise;
}

static uint32_t flag(const mxArray *args, const char *name, uint32_t otherwise)
{
    return (uint32_t)whole(args, name, 0, 1, otherwise);
}

static double positive_below(const mxArray *args, const char *name, double limit, double otherwise)
{
    const double value = scalar(args, name, otherwise);
    if (optional(args, name).values && !(value > 0 && value < limit)) refuse(name, "must be above 0 and below %g", limit);
    return value;
}

/* The place of a word, in any letter case, in a list that ends with NULL. */
static int choice(const mxArray *array, const char *name, const char *const *choices)
{
    char word[32] = "", listed[160] = "";
    if (!array || !mxIsChar(array) || mxGetM(array) != 1 || mxGetString(array, word, sizeof word) != 0) word[0] = 0;
    for (char *letter = word; *letter; letter++) *letter = (char)tolower((unsigned char)*letter);
    for (int index = 0; choices[index]; index++) {
        if (strcmp(word, choices[index]) == 0) return index;
        strcat(strcat(listed, index > 0 ? ", " : ""), choices[index]);
    }
    refuse(name, "must be one of: %s", listed);
    return 0;
}

static uint32_t named_choice(const mxArray *args, const char *name, const char *const *choices, uint32_t otherwise)
{
    const mxArray *array = mxGetField(args, 0, name);
    return array ? (uint32_t)choice(array, name, choices) : otherwise;
}

static uint8_t *to_flags(blocks *owner, numbers read, const char *name)
{
    uint8_t *flags = (uint8_t *)allocate(owner, read.count, 1);
    require_whole(read, name, 0, 1);
    for (size_t index = 0; index < read.count; index++) flags[index] = read.values[index] != 0;
    return flags;
}

/* A whole number for each channel, or one for all. NULL if there is none. */
static uint32_t *to_counts(blocks *owner, const mxArray *args, const char *name, size_t channels)
{
    const numbers read = optional(args, name);
    if (!read.values) return NULL;
    if (read.count > 1 && !is_vector(read, channels)) refuse(name, "must have one element for each of the %.0f channels", (double)channels);
    require_whole(read, name, 0, UINT32_MAX);
    uint32_t *counts = (uint32_t *)allocate(owner, channels, sizeof *counts);
    for (size_t channel = 0; channel < channels; channel++) counts[channel] = (uint32_t)read.values[channel % read.count];
    return counts;
}

/* NULL if there is none. */
static uint8_t *to_schedule(blocks *owner, numbers read, const char *name, size_t inputs, size_t horizon)
{
    if (read.values && (read.rows != inputs || read.columns != horizon || read.pages != 1)) {
        refuse(name, "must be %.0f-by-%.0f: a row for each channel and a column for each step", (double)inputs, (double)horizon);
    }
    return read.values ? to_flags(owner, read, name) : NULL;
}

/* A and B, or with Sensors A and C, with the problem flags that describe them. */
typedef struct {
    numbers a, b;
    const char *b_name;
    size_t channels;
    uint32_t flags;
} matrices;

static matrices read_matrices(const mxArray *args)
{
    const uint32_t sensors = flag(args, "Sensors", 0);
    matrices read;
    read.b_name = sensors ? "C" : "B";
    read.a = required(args, "A");
    read.b = required(args, read.b_name);
    read.channels = sensors ? read.b.rows : read.b.columns;
    if (read.a.columns != read.a.rows) refuse("A", "must be square");
    if ((sensors ? read.b.columns : read.b.rows) != read.a.rows) {
        refuse(read.b_name, "must have %.0f %s, as A has", (double)read.a.rows, sensors ? "columns" : "rows");
    }
    if (read.a.pages > 1 && read.b.pages > 1 && read.a.pages != read.b.pages) {
        refuse(read.b_name, "must have one page, or as many as A");
    }
    read.flags = sensors ? SPARSACT_SENSORS : 0;
    read.flags |= read.a.pages > 1 ? SPARSACT_A_VARIES : 0;
    read.flags |= read.b.pages > 1 ? SPARSACT_B_VARIES : 0;
    return read;
}

#endif
