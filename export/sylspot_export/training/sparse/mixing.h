/* The kernels for a sparse_mixing, compiled once for each instruction set. */

#define EPSILON 1e-5f /* PyTorch's */

TARGET static float normalize(float *row, int width) {
    floats sum = {0}, squares = {0};
    for (int i = 0; i < width; i += LANES) sum += AT(row + i);
    const float mean = sum_of(sum) / (float)width;
    for (int i = 0; i < width; i += LANES) squares += (AT(row + i) - mean) * (AT(row + i) - mean);
    const float gain = 1 / sqrtf(sum_of(squares) / (float)width + EPSILON);
    for (int i = 0; i < width; i += LANES) AT(row + i) = (AT(row + i) - mean) * gain;
    return gain;
}

/* out = the sum of `count` products of two rows. Each factor moves by its own step. */
TARGET static inline void sum_products(const float *left, ptrdiff_t left_step, const float *right,
                                       ptrdiff_t right_step, int count, int width, float *out) {
    for (int first = 0; first < width; first += STRIP) {
        floats sums[REGISTERS] = {{0}};
        for (int n = 0; n < count; n++)
            for (int i = 0; i < REGISTERS; i++)
                sums[i] += AT(left + n * left_step + first + i * LANES) * AT(right + n * right_step + first + i * LANES);
        for (int i = 0; i < REGISTERS; i++) AT(out + first + i * LANES) = sums[i];
    }
}

static int least(int a, int b) { return a < b ? a : b; }

TARGET static void mix(const sparse_mixing *mixing) {
    const int width = mixing->width;
    const float *last_tap = mixing->taps + (mixing->tap_count - 1) * width;
    for (ptrdiff_t row = 0; row < mixing->clips * mixing->frames; row++) {
        const int count = least(mixing->tap_count, (int)(row % mixing->frames) + 1);
        sum_products(last_tap, -width, mixing->x + row * width, -width, count, width, mixing->normal + row * width);
        mixing->gains[row] = normalize(mixing->normal + row * width, width);
    }
}

TARGET static void normalize_backward(const float *normal, const float *of_normal, float gain, int width, float *out) {
    floats sum = {0}, products = {0};
    for (int i = 0; i < width; i += LANES) {
        sum += AT(of_normal + i);
        products += AT(of_normal + i) * AT(normal + i);
    }
    const float mean = sum_of(sum) / (float)width, along = sum_of(products) / (float)width;
    for (int i = 0; i < width; i += LANES) AT(out + i) = (AT(of_normal + i) - mean - AT(normal + i) * along) * gain;
}

TARGET static void mix_backward(const sparse_mixing *mixing, const float *of_normal, float *of_mixed, float *of_x,
                                float *of_taps) {
    const int width = mixing->width, frames = mixing->frames, last = mixing->tap_count - 1;
    for (ptrdiff_t first = 0; first < mixing->clips * frames; first += frames) {
        for (ptrdiff_t row = first; row < first + frames; row++)
            normalize_backward(mixing->normal + row * width, of_normal + row * width, mixing->gains[row], width,
                               of_mixed + (row - first) * width);
        for (int frame = 0; frame < frames; frame++)
            sum_products(mixing->taps + last * width, -width, of_mixed + frame * width, width,
                         least(last + 1, frames - frame), width, of_x + (first + frame) * width);
        for (int age = 0; age <= last && age < frames; age++)
            sum_products(mixing->x + first * width, width, of_mixed + age * width, width, frames - age, width,
                         of_taps + (first / frames * (last + 1) + last - age) * width);
    }
}
