/* Gaussian elimination modulo the prime, for a matrix of any shape and rank.
 *
 * Any residue but 0 is a sound pivot, so Markowitz's rule can look at sparsity alone. When what is
 * left has filled in, it is eliminated as a dense matrix, with one reduction for each entry.
 */

#include "kernel.h"

#define NONE (-1)
/* So many of the shortest columns, and of the shortest rows, are searched for a pivot. */
#define CANDIDATES 3
/* A dense operation costs about this many times less than a sparse one. */
#define DENSE_ADVANTAGE 16

static int64_t reciprocal(int64_t residue) {
    int64_t above = PRIME, before = 0, factor = 1;
    while (residue > 1) {
        int64_t rest = above % residue, next = before - above / residue * factor;
        above = residue, residue = rest, before = factor, factor = next;
    }
    return factor < 0 ? factor + PRIME : factor;
}

static void start_tally(Factors *f, Tally *tally, int32_t size, int32_t longest) {
    tally->count = zeros(f, size, sizeof(int32_t));
    tally->next = zeros(f, size, sizeof(int32_t));
    tally->previous = zeros(f, size, sizeof(int32_t));
    tally->first = zeros(f, (size_t)longest + 1, sizeof(int32_t));
    for (int32_t count = 0; count <= longest; count++) tally->first[count] = NONE;
    tally->least = 1;
}

static void recount(Tally *tally, int32_t i, int32_t count) {
    if (tally->count[i]) {
        int32_t next = tally->next[i], previous = tally->previous[i];
        if (next != NONE) tally->previous[next] = previous;
        *(previous == NONE ? &tally->first[tally->count[i]] : &tally->next[previous]) = next;
        tally->left--;
    }
    tally->count[i] = count;
    if (count) {
        int32_t next = tally->first[count];
        if (next != NONE) tally->previous[next] = i;
        tally->next[i] = next, tally->previous[i] = NONE, tally->first[count] = i;
        if (count < tally->least) tally->least = count;
        tally->left++;
    }
}

static int32_t least_count(Tally *tally) {
    while (tally->first[tally->least] == NONE) tally->least++;
    return tally->least;
}

/* Fill `found` with some of those that have the fewest entries, and return how many. */
static int shortest(Tally *tally, int32_t *found) {
    int length = 0;
    int32_t i = tally->first[least_count(tally)];
    for (; i != NONE && length < CANDIDATES; i = tally->next[i]) found[length++] = i;
    return length;
}

static int32_t place_of(const Vector *row, int32_t column) {
    for (int32_t k = 0; k < row->length; k++)
        if (row->index[k] == column) return k;
    return NONE;
}

static int64_t take(Vector *row, int32_t k) {
    int64_t value = row->value[k];
    row->length--;
    row->index[k] = row->index[row->length], row->value[k] = row->value[row->length];
    return value;
}

void start_elimination(Factors *f) {
    f->pivot_row = zeros(f, f->height, sizeof(int32_t));
    f->pivot_column = zeros(f, f->height, sizeof(int32_t));
    f->inverse = zeros(f, f->height, sizeof(int64_t));
    f->lower = zeros(f, f->height, sizeof(Vector));
    f->upper = zeros(f, f->width, sizeof(Vector));
    f->rows = zeros(f, f->height, sizeof(Vector));
    f->holders = zeros(f, f->width, sizeof(Vector));
    f->position = zeros(f, f->width, sizeof(int32_t));
    f->met_by = zeros(f, f->width, sizeof(int32_t));
    f->gained = zeros(f, f->width, sizeof(int32_t));
    start_tally(f, &f->row_tally, f->height, f->width);
    start_tally(f, &f->column_tally, f->width, f->height);
    for (int32_t i = 0; i < f->height; i++) {
        const Vector *row = &f->digits[i];
        for (int32_t k = 0; k < row->length; k++) {
            push(f, &f->rows[i], row->index[k], reduce(row->value[k] + PRIME));
            push(f, &f->holders[row->index[k]], i, 0);
        }
        recount(&f->row_tally, i, row->length);
    }
    for (int32_t j = 0; j < f->width; j++) {
        recount(&f->column_tally, j, f->holders[j].length);
        f->position[j] = NONE;
    }
}

static void choose_pivot(Factors *f, int32_t *pivot_row, int32_t *pivot_column) {
    const int32_t *in_row = f->row_tally.count, *in_column = f->column_tally.count;
    int32_t found[CANDIDATES];
    int64_t least = INT64_MAX;
    for (int c = shortest(&f->column_tally, found); c-- && least;) {
        int32_t j = found[c];
        for (int32_t k = 0; k < f->holders[j].length; k++) {
            int32_t i = f->holders[j].index[k];
            int64_t fill = (int64_t)(in_row[i] - 1) * (in_column[j] - 1);
            if (fill < least && place_of(&f->rows[i], j) != NONE)
                least = fill, *pivot_row = i, *pivot_column = j;
        }
    }
    for (int c = shortest(&f->row_tally, found); c-- && least;) {
        int32_t i = found[c];
        for (int32_t k = 0; k < f->rows[i].length; k++) {
            int32_t j = f->rows[i].index[k];
            int64_t fill = (int64_t)(in_row[i] - 1) * (in_column[j] - 1);
            if (fill < least) least = fill, *pivot_row = i, *pivot_column = j;
        }
    }
}

static int64_t record_pivot(Factors *f, int32_t row, int32_t column, int64_t pivot) {
    f->pivot_row[f->rank] = row, f->pivot_column[f->rank] = column;
    return f->inverse[f->rank++] = reciprocal(pivot);
}

/* Add `factor` times `upper`, the pivot's row, to row i. */
static void update_row(Factors *f, int32_t i, int64_t factor, const Vector *upper) {
    Vector *row = &f->rows[i];
    int32_t *met_by = f->met_by, *gained = f->gained;
    for (int32_t k = row->length; k--;) {
        int32_t place = f->position[row->index[k]];
        if (place == NONE) continue;
        met_by[place] = i;
        row->value[k] = reduce((Wide)factor * upper->value[place] + row->value[k]);
        if (!row->value[k]) take(row, k), gained[place]--;
    }
    for (int32_t place = 0; place < upper->length; place++) {
        if (met_by[place] == i) continue;
        push(f, row, upper->index[place], reduce((Wide)factor * upper->value[place]));
        push(f, &f->holders[upper->index[place]], i, 0);
        gained[place]++;
    }
}

/* One pivot. The result is the work that it took. */
static int64_t sparse_step(Factors *f) {
    int32_t r = NONE, c = NONE;
    choose_pivot(f, &r, &c);
    Vector *upper = &f->upper[c], *holders = &f->holders[c];
    *upper = f->rows[r], f->rows[r] = (Vector){0};
    int64_t scale = negate(record_pivot(f, r, c, take(upper, place_of(upper, c))));
    int32_t *gained = f->gained;
    for (int32_t k = 0; k < upper->length; k++) {
        upper->value[k] = reduce((Wide)scale * upper->value[k]);
        f->position[upper->index[k]] = k, f->met_by[k] = NONE, gained[k] = -1;
    }
    int64_t work = 1;
    for (int32_t k = 0; k < holders->length; k++) {
        int32_t i = holders->index[k], place = place_of(&f->rows[i], c);
        if (place == NONE) continue;
        int64_t factor = take(&f->rows[i], place);
        push(f, &f->lower[i], c, negate(factor));
        update_row(f, i, factor, upper);
        recount(&f->row_tally, i, f->rows[i].length);
        work += f->rows[i].length;
    }
    for (int32_t k = 0; k < upper->length; k++) {
        int32_t j = upper->index[k];
        recount(&f->column_tally, j, f->column_tally.count[j] + gained[k]);
        f->position[j] = NONE;
    }
    recount(&f->row_tally, r, 0);
    recount(&f->column_tally, c, 0);
    clear(holders);
    return DENSE_ADVANTAGE * work;
}

static bool has_filled_in(Factors *f) {
    int64_t rows = f->row_tally.left, columns = f->column_tally.left;
    int64_t least_fill = (int64_t)least_count(&f->row_tally) * least_count(&f->column_tally);
    return columns <= MOST_TERMS && DENSE_ADVANTAGE * least_fill > rows * columns;
}

static void start_dense(Factors *f) {
    f->dense_columns = zeros(f, f->column_tally.left, sizeof(int32_t));
    f->sums = zeros(f, f->column_tally.left, sizeof(Wide));
    f->sparse_rank = f->rank;
    for (int32_t j = 0; j < f->width; j++) {
        if (f->column_tally.count[j]) f->dense_columns[f->position[j] = f->dense_width++] = j;
        clear(&f->holders[j]);
    }
}

#define SWAP(type, a, b) do { type kept = (a); (a) = (b); (b) = kept; } while (0)

/* Reduce row i by the dense pivots so far, and make it the next unless nothing is left of it.
 * The upper row of dense pivot t has an entry, perhaps 0, for each place after t. */
static int64_t dense_step(Factors *f, int32_t i) {
    int32_t *columns = f->dense_columns, width = f->dense_width, done = f->rank - f->sparse_rank;
    Wide *sums = f->sums;
    for (int32_t k = 0; k < width; k++) sums[k] = 0;
    for (int32_t k = 0; k < f->rows[i].length; k++)
        sums[f->position[f->rows[i].index[k]]] = f->rows[i].value[k];
    clear(&f->rows[i]);
    for (int32_t t = 0; t < done; t++) {
        uint64_t factor = reduce(sums[t]);
        if (!factor) continue;
        push(f, &f->lower[i], columns[t], negate(factor));
        const int64_t *values = f->upper[columns[t]].value;
        for (int32_t k = t + 1; k < width; k++)
            sums[k] += (unsigned __int128)factor * (uint64_t)values[k - t - 1];
    }
    int32_t chosen = done;
    while (chosen < width && !reduce(sums[chosen])) chosen++;
    if (chosen < width) {
        for (int32_t t = 0; t < done; t++) {
            Vector *upper = &f->upper[columns[t]];
            SWAP(int32_t, upper->index[done - t - 1], upper->index[chosen - t - 1]);
            SWAP(int64_t, upper->value[done - t - 1], upper->value[chosen - t - 1]);
        }
        SWAP(Wide, sums[done], sums[chosen]);
        SWAP(int32_t, f->position[columns[done]], f->position[columns[chosen]]);
        SWAP(int32_t, columns[done], columns[chosen]);
        int64_t scale = negate(record_pivot(f, i, columns[done], reduce(sums[done])));
        for (int32_t k = done + 1; k < width; k++)
            push(f, &f->upper[columns[done]], columns[k], reduce((Wide)scale * reduce(sums[k])));
    }
    return (int64_t)(done + 1) * width;
}

/* Go on for about so many products. True means that the elimination is complete. */
bool eliminate(Factors *f, int64_t work) {
    while (!f->dense_columns && f->row_tally.left && work > 0) {
        if (has_filled_in(f))
            start_dense(f);
        else
            work -= sparse_step(f);
    }
    if (!f->dense_columns) return !f->row_tally.left;
    for (; f->next_row < f->height && work > 0; f->next_row++)
        if (f->rows[f->next_row].length) work -= dense_step(f, f->next_row);
    return f->next_row == f->height;
}
