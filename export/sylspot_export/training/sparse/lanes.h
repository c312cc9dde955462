/* Vectors of any length. The file that includes this defines LANES, TARGET and sum_of(). */

typedef float floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef uint32_t words __attribute__((vector_size(4 * LANES)));

enum { STRIP = SPARSE_STEP, REGISTERS = STRIP / LANES };

#define AT(pointer) (*(floats *)(pointer))
