/* The products of a sparse_matrix, compiled once for each instruction set. */

enum { CACHE_LINE = 16, CACHED_ROWS = 256 }; /* floats, and rows of a strip in the first cache */
enum { CHAINS = 8 / REGISTERS };             /* entries at a time, so that no sum waits for the last */

/* The products wait on the cache, so a strip is kept as bfloat16: two registers' worth in each. */
TARGET static void pack(const float *from, int rows, int width, words *strip) {
    for (int row = 0; row < rows; row++, from += width)
        for (int i = 0; i < STRIP; i += 2 * LANES)
            *strip++ = ((words)AT(from + i) + 0x8000) >> 16 | (((words)AT(from + i + LANES) + 0x8000) & 0xffff0000);
}

TARGET static inline floats unpack(const words *strip, size_t row, int i) {
    const words both = strip[row * (REGISTERS / 2) + i / 2];
    return (floats)(i % 2 ? both & 0xffff0000 : both << 16);
}

TARGET static inline void add_entry(sparse_matrix left, int32_t at, const words *strip, floats *sums) {
    for (int i = 0; i < REGISTERS; i++) sums[i] += left.values[at] * unpack(strip, left.columns[at], i);
}

TARGET static void multiply(sparse_matrix left, int rows, int hidden, const float *right, int width, float *out) {
    words strip[SPARSE_MOST_HIDDEN * REGISTERS / 2];
    for (int first = 0; first < width; first += STRIP) {
        pack(right + first, hidden, width, strip);
        for (int row = 0; row < rows; row++) {
            float *to = out + (size_t)row * width + first;
            floats sums[CHAINS * REGISTERS] = {{0}};
            int32_t at = left.starts[row];
            for (int i = 0; i < STRIP; i += CACHE_LINE) __builtin_prefetch(to + i);
            for (; at + CHAINS <= left.starts[row + 1]; at += CHAINS)
                for (int chain = 0; chain < CHAINS; chain++) add_entry(left, at + chain, strip, sums + chain * REGISTERS);
            if (at < left.starts[row + 1]) add_entry(left, at, strip, sums);
            for (int i = 0; i < CHAINS * REGISTERS; i++) AT(to + i % REGISTERS * LANES) += sums[i];
        }
    }
}

TARGET static void sample(const float *left, int rows, int hidden, const float *right, int width,
                          sparse_matrix out) {
    words strip[SPARSE_MOST_HIDDEN * REGISTERS / 2];
    for (int first = 0; first < width; first += STRIP) {
        pack(right + first, hidden, width, strip);
        for (int row = 0; row < rows; row++) {
            const float *from = left + (size_t)row * width + first;
            floats own[REGISTERS];
            for (int i = 0; i < REGISTERS; i++) own[i] = AT(from + i * LANES);
            for (int i = 0; i < STRIP; i += CACHE_LINE) __builtin_prefetch(from + width + i);
            for (int32_t at = out.starts[row], end = out.starts[row + 1]; at < end; at++) {
                const size_t column = out.columns[at];
                floats even = own[0] * unpack(strip, column, 0), odd = own[1] * unpack(strip, column, 1);
                for (int i = 2; i < REGISTERS; i += 2) {
                    even += own[i] * unpack(strip, column, i);
                    odd += own[i + 1] * unpack(strip, column, i + 1);
                }
                out.values[at] += sum_of(even + odd);
            }
        }
    }
}

/* A counting sort. While it runs, starts[c + 1] is where the next entry of column c goes. */
static void transpose(sparse_matrix in, int rows, int hidden, sparse_matrix out, float *sums) {
    memset(out.starts, 0, (size_t)(hidden + 2) * sizeof(int32_t));
    for (int32_t at = in.starts[0]; at < in.starts[rows]; at++) out.starts[in.columns[at] + 2]++;
    for (int column = 2; column <= hidden; column++) out.starts[column] += out.starts[column - 1];
    for (int row = 0; row < rows; row++)
        for (int32_t at = in.starts[row], end = in.starts[row + 1]; at < end; at++) {
            const int32_t to = out.starts[in.columns[at] + 1]++;
            out.columns[to] = (uint16_t)row;
            out.values[to] = in.values[at];
            sums[in.columns[at]] += in.values[at];
        }
}

static void multiply_transposed(sparse_matrix left, int rows, int hidden, const float *right, int width,
                                sparse_matrix scratch, float *out, float *sums) {
    for (int first = 0; first < rows; first += CACHED_ROWS) {
        const sparse_matrix some = {left.starts + first, left.columns, left.values};
        const int count = rows - first < CACHED_ROWS ? rows - first : CACHED_ROWS;
        transpose(some, count, hidden, scratch, sums);
        multiply(scratch, hidden, count, right + (size_t)first * width, width, out);
    }
}
