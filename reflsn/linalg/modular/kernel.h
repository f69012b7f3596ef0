/* A sparse LU modulo one prime, and Dixon's lifting with it. factors.py drives both.
 *
 * No verdict rests on this code: what it finds is substituted exactly, and then goes to the
 * checker. It needs 128-bit integers, as GCC and Clang have them.
 */

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The kernel is optional. When this stops its build, the installation goes on without it. */
#ifndef __SIZEOF_INT128__
#error "This compiler has no 128-bit integers, so reflsn will use its Python code instead."
#endif

typedef __int128 Wide;

/* The prime lies just below a power of two, so reducing takes no division, and a digit in its base
 * fits in seven bytes. A product of two digits has 112 bits, so a Wide can sum MOST_TERMS of
 * them. */
#define DIGIT_BITS 56
#define DIGIT_MASK ((INT64_C(1) << DIGIT_BITS) - 1)
#define GAP 5
#define PRIME (DIGIT_MASK + 1 - GAP)
#define MOST_TERMS 16384

typedef struct {
    int32_t *index;
    int64_t *value;
    int32_t length, room;
} Vector;

/* The rows, or the columns, that still have entries, in one doubly linked list for each count. */
typedef struct {
    int32_t *count, *next, *previous, *first;
    int32_t least, left;
} Tally;

/* M = LU, where step k pivots on row pivot_row[k] and column pivot_column[k].
 *
 * `lower` is by row and `upper` by pivot column, and both have columns for indices. They hold minus
 * the entries off the diagonal. U has ones on its diagonal, and L the reciprocals of `inverse`.
 */
typedef struct {
    int32_t height, width, rank;
    int32_t *pivot_row, *pivot_column;
    int64_t *inverse;
    Vector *lower, *upper, *lower_transposed, *upper_transposed;

    /* The integer matrix in base PRIME: row i of its digit d is digits[d * height + i]. */
    int32_t places;
    Vector *digits, *digits_transposed;

    /* What is left to eliminate. A column's `holders` may name rows that have lost their entry. */
    Vector *rows, *holders;
    Tally row_tally, column_tally;
    /* Each column's place in the pivot's row, or among the dense columns. For each place in the
     * pivot's row: the last row that had an entry there, and the change of the column's count. */
    int32_t *position, *met_by, *gained;
    /* Once it is dense: its columns in pivot order, the rank until then, and the next row. */
    int32_t *dense_columns, dense_width, sparse_rank, next_row;
    Wide *sums;

    /* The system that is being lifted. Each step adds height + 1 digits to `solution`: one for each
     * unknown, and one for a random sum of them. */
    bool transposed;
    int32_t rhs_places, steps;
    int64_t *rhs, *solution, *work;
    Wide *carries;

    /* All memory belongs to this struct, so a failed allocation can jump straight out. */
    jmp_buf out_of_memory;
} Factors;

/* The residue in [0, PRIME) of a value that is not negative. */
static inline int64_t reduce(Wide value) {
    value = (value >> DIGIT_BITS) * GAP + (value & DIGIT_MASK);
    int64_t folded = (int64_t)(value >> DIGIT_BITS) * GAP + (int64_t)(value & DIGIT_MASK);
    return folded >= PRIME ? folded - PRIME : folded;
}

static inline int64_t negate(int64_t residue) { return residue ? PRIME - residue : 0; }

/* storage.c */
void *zeros(Factors *f, size_t count, size_t size);
void *resized(Factors *f, void *memory, size_t count, size_t size);
void push(Factors *f, Vector *vector, int32_t index, int64_t value);
void transpose(Factors *f, const Vector *vectors, int32_t count, Vector *into);
void clear(Vector *vector);
void release(Factors *f);

/* elimination.c */
void start_elimination(Factors *f);
bool eliminate(Factors *f, int64_t work);

/* lifting.c */
void start_lifting(Factors *f, bool transposed);
void lift(Factors *f, int32_t steps);
void change_base(int64_t *digits, int32_t count, bool to_prime);
