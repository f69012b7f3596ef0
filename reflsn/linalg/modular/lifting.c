/* Dixon's lifting: the digits of M⁻¹b in base PRIME, from the least significant up. */

#include "kernel.h"

/* The weights of the random sum have this many bits. */
#define WEIGHT_BITS 16

/* The residue of `start` plus the vector times x, where all of them are residues. */
static int64_t residue_dot(const Vector *vector, const int64_t *x, int64_t start) {
    for (int32_t first = 0; first < vector->length; first += MOST_TERMS) {
        int32_t end = vector->length - first > MOST_TERMS ? first + MOST_TERMS : vector->length;
        unsigned __int128 sum = start;
        for (int32_t k = first; k < end; k++)
            sum += (unsigned __int128)(uint64_t)vector->value[k] * (uint64_t)x[vector->index[k]];
        start = reduce(sum);
    }
    return start;
}

static Wide integer_dot(const Vector *vector, const int64_t *x) {
    Wide sum = 0;
    for (int32_t k = 0; k < vector->length; k++)
        sum += (Wide)vector->value[k] * x[vector->index[k]];
    return sum;
}

static void solve(const Factors *f, const int64_t *b, int64_t *x) {
    for (int32_t k = 0; k < f->rank; k++) {
        int32_t i = f->pivot_row[k];
        x[f->pivot_column[k]] = reduce((Wide)f->inverse[k] * residue_dot(&f->lower[i], x, b[i]));
    }
    for (int32_t k = f->rank; k--;) {
        int32_t j = f->pivot_column[k];
        x[j] = residue_dot(&f->upper[j], x, x[j]);
    }
}

/* This overwrites b. */
static void solve_transposed(const Factors *f, int64_t *b, int64_t *y) {
    for (int32_t k = 0; k < f->rank; k++) {
        int32_t j = f->pivot_column[k];
        b[j] = residue_dot(&f->upper_transposed[j], b, b[j]);
    }
    for (int32_t k = f->rank; k--;) {
        int32_t j = f->pivot_column[k];
        int64_t sum = residue_dot(&f->lower_transposed[j], y, b[j]);
        y[f->pivot_row[k]] = reduce((Wide)f->inverse[k] * sum);
    }
}

static int64_t signed_residue(Wide value) {
    return value < 0 ? negate(reduce(-value)) : reduce(value);
}

/* The inverse of the prime modulo 2¹²⁸, by Newton's method. A product with it divides exactly. */
static unsigned __int128 divider(void) {
    unsigned __int128 inverse = 1;
    for (int bits = 1; bits < 128; bits *= 2) inverse *= 2 - inverse * PRIME;
    return inverse;
}

static int64_t weight(uint64_t j) {
    uint64_t mixed = (j + 1) * UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return 1 + (int64_t)(mixed >> (64 - WEIGHT_BITS));
}

/* The matrix is square and of full rank. The right-hand side starts as 0. */
void start_lifting(Factors *f, bool transposed) {
    size_t n = f->height;
    if (transposed && !f->digits_transposed) {
        f->lower_transposed = zeros(f, n, sizeof(Vector));
        f->upper_transposed = zeros(f, n, sizeof(Vector));
        f->digits_transposed = zeros(f, f->places * n, sizeof(Vector));
        transpose(f, f->lower, n, f->lower_transposed);
        transpose(f, f->upper, n, f->upper_transposed);
        for (size_t d = 0; d < (size_t)f->places; d++)
            transpose(f, f->digits + d * n, n, f->digits_transposed + d * n);
    }
    f->rhs = zeros(f, n * f->rhs_places, sizeof(int64_t));
    f->work = resized(f, f->work, n, sizeof(int64_t));
    f->carries = resized(f, f->carries, n + 1, sizeof(Wide));
    for (size_t i = 0; i <= n; i++) f->carries[i] = 0;
    f->transposed = transposed, f->steps = 0;
}

/* Go on until there are so many digits. */
void lift(Factors *f, int32_t steps) {
    size_t n = f->height, stride = n + 1;
    const Vector *digits = f->transposed ? f->digits_transposed : f->digits;
    const unsigned __int128 over_prime = divider();
    Wide *carries = f->carries;
    f->solution = resized(f, f->solution, steps * stride, sizeof(int64_t));
    for (; f->steps < steps; f->steps++) {
        int64_t *x = f->solution + f->steps * stride;
        /* Digit d of the matrix meets the digit of the solution from d steps ago. */
        for (size_t d = 1; d < (size_t)f->places && d <= (size_t)f->steps; d++)
            for (size_t i = 0; i < n; i++)
                carries[i] -= integer_dot(&digits[d * n + i], x - d * stride);
        for (size_t i = 0; i < n; i++) {
            if (f->steps < f->rhs_places) carries[i] += f->rhs[i * f->rhs_places + f->steps];
            f->work[i] = signed_residue(carries[i]);
        }
        if (f->transposed)
            solve_transposed(f, f->work, x);
        else
            solve(f, f->work, x);
        for (size_t i = 0; i < n; i++) {
            carries[i] = (carries[i] - integer_dot(&digits[i], x)) * over_prime;
            carries[n] += (Wide)weight(i) * x[i];
        }
        x[n] = reduce(carries[n]);
        carries[n] = (carries[n] - x[n]) * over_prime;
    }
}

/* Rewrite a number from base 2⁵⁶ to base PRIME, or back, by Horner's rule in place.
 *
 * The two bases differ by GAP, so a product with one is a shift in the other plus a small multiple.
 * The last digit has the sign. In base PRIME the others may lie a little outside [0, PRIME).
 */
void change_base(int64_t *digits, int32_t count, bool to_prime) {
    int64_t gap = to_prime ? GAP : -GAP, refund = to_prime ? GAP : 0;
    for (int32_t first = count - 2; first >= 0; first--) {
        int64_t carry = 0;
        for (int32_t k = first; k < count - 1; k++) {
            int64_t sum = digits[k] + gap * digits[k + 1] + carry;
            carry = sum >> DIGIT_BITS;
            digits[k] = (sum & DIGIT_MASK) + refund * carry;
        }
        digits[count - 1] += carry;
    }
}
