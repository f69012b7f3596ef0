/* Growing vectors, and the memory of a factorisation. */

#include <stdlib.h>

#include "kernel.h"

void *zeros(Factors *f, size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) longjmp(f->out_of_memory, 1);
    return memory;
}

void *resized(Factors *f, void *memory, size_t count, size_t size) {
    memory = realloc(memory, (count + 1) * size);
    if (!memory) longjmp(f->out_of_memory, 1);
    return memory;
}

void push(Factors *f, Vector *vector, int32_t index, int64_t value) {
    if (vector->length == vector->room) {
        int32_t room = 4 + vector->room + vector->room / 2;
        vector->index = resized(f, vector->index, room, sizeof(int32_t));
        vector->value = resized(f, vector->value, room, sizeof(int64_t));
        vector->room = room;
    }
    vector->index[vector->length] = index;
    vector->value[vector->length++] = value;
}

void transpose(Factors *f, const Vector *vectors, int32_t count, Vector *into) {
    for (int32_t i = 0; i < count; i++)
        for (int32_t k = 0; k < vectors[i].length; k++)
            push(f, &into[vectors[i].index[k]], i, vectors[i].value[k]);
}

void clear(Vector *vector) {
    free(vector->index);
    free(vector->value);
    *vector = (Vector){0};
}

static void release_vectors(Vector *vectors, size_t count) {
    for (size_t i = 0; vectors && i < count; i++) clear(&vectors[i]);
    free(vectors);
}

static void release_tally(Tally *tally) {
    free(tally->count);
    free(tally->next);
    free(tally->previous);
    free(tally->first);
}

void release(Factors *f) {
    release_vectors(f->lower, f->height);
    release_vectors(f->upper, f->width);
    release_vectors(f->lower_transposed, f->width);
    release_vectors(f->upper_transposed, f->width);
    release_vectors(f->digits, (size_t)f->places * f->height);
    release_vectors(f->digits_transposed, (size_t)f->places * f->width);
    release_vectors(f->rows, f->height);
    release_vectors(f->holders, f->width);
    release_tally(&f->row_tally);
    release_tally(&f->column_tally);
    void *arrays[] = {
        f->pivot_row, f->pivot_column, f->inverse, f->position, f->met_by, f->gained,
        f->dense_columns, f->sums, f->rhs, f->solution, f->work, f->carries,
    };
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
    free(f);
}
