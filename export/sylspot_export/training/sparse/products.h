/* A block of the network, forward and backward, for training on x86 processors with AVX2.
 * Most hidden units are zero after the ReLU, and five of the six products need only the others. */

enum { SPARSE_STEP = 64, SPARSE_MOST_HIDDEN = 2048 }; /* every width is a multiple of the first */

/* A matrix by its rows: the entries of row r are those from starts[r] up to starts[r + 1]. */
typedef struct {
    int32_t *starts;
    uint16_t *columns;
    float *values;
} sparse_matrix;

/* The causal convolution of each channel, and the normalization of each frame after it. */
typedef struct {
    int clips, frames, width, tap_count;
    const float *x, *taps; /* [clip][frame][width], and [tap][width] with the present frame's last */
    float *normal, *gains; /* the result, and what each of its frames was multiplied by */
} sparse_mixing;

typedef struct {
    void (*mix)(const sparse_mixing *mixing);

    /* `of_taps` is [clip][tap][width], and starts as zeros. `scratch` has room for one clip. */
    void (*mix_backward)(const sparse_mixing *mixing, const float *of_normal, float *scratch, float *of_x,
                         float *of_taps);

    /* out = relu(x times the transpose of the weights, plus the biases), which needs room for all its
     * entries. `scratch` has room for the weights. */
    void (*activate)(const float *x, int rows, int width, const float *weights, const float *biases, int hidden,
                     float *scratch, sparse_matrix out);

    /* out += left times right. Here and below, `right` is rounded to bfloat16. */
    void (*multiply)(sparse_matrix left, int rows, int hidden, const float *right, int width, float *out);

    /* Adds to each entry (r, c) of `out` the product of row r of `left` and row c of `right`. */
    void (*sample)(const float *left, int rows, int hidden, const float *right, int width, sparse_matrix out);

    /* out += the transpose of left, times right, and `sums` += that transpose's rows' sums.
     * `scratch` needs as much room as `left`, and hidden + 2 starts. */
    void (*multiply_transposed)(sparse_matrix left, int rows, int hidden, const float *right, int width,
                                sparse_matrix scratch, float *out, float *sums);
} sparse_kernels;

/* NULL where this processor lacks them. */
const sparse_kernels *sparse_avx2(void);
const sparse_kernels *sparse_avx512(void);
