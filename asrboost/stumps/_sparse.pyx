"""The rounds of the sparse search for one class, without the GIL."""

from libc.stdint cimport int32_t, uint8_t


cdef extern from "sparse.h" nogil:
    struct Stump:
        int32_t feature, bin, edge

    struct SparseData:
        const uint8_t* rows
        const uint8_t* columns
        const int32_t* cuts
        const float* dither
        int samples, features, bins

    cppclass SparseBooster:
        SparseBooster(const char*, SparseData, double) except +
        void begin(const float*)
        double replay(Stump)
        double search(Stump&) except +


cdef class Booster:
    cdef SparseBooster* booster
    cdef object arrays

    def __cinit__(self, str isa, const uint8_t[:, ::1] rows, const uint8_t[:, ::1] columns, const int32_t[::1] cuts,
                  const float[::1] dither, int bins, double learning_rate):
        self.arrays = rows, columns, cuts, dither
        cdef SparseData data = SparseData(&rows[0, 0], &columns[0, 0], &cuts[0], &dither[0], rows.shape[0],
                                          cuts.shape[0], bins)
        self.booster = new SparseBooster(isa.encode(), data, learning_rate)

    def __dealloc__(self):
        del self.booster

    def begin(self, const float[::1] weights):
        with nogil:
            self.booster.begin(&weights[0])

    def run(self, int first, int end, int known, int32_t[:] features, int32_t[:] bins, int32_t[:] edges,
            double[::1] alphas):
        cdef int step
        cdef Stump stump
        with nogil:
            for step in range(first, end):
                stump = Stump(features[step], bins[step], edges[step])
                alphas[step] = self.booster.replay(stump) if step < known else self.booster.search(stump)
                features[step], bins[step], edges[step] = stump.feature, stump.bin, stump.edge


def transpose_tiles(uint8_t[:, :, ::1] tiles, Py_ssize_t start, Py_ssize_t end, uint8_t[:, ::1] rows):
    cdef Py_ssize_t block, tile, sample
    with nogil:
        for block in range(start, end, 64):
            for tile in range(tiles.shape[0]):
                for sample in range(block, min(block + 64, end)):
                    (<int32_t*>&rows[sample, 0])[tile] = (<int32_t*>&tiles[tile, sample, 0])[0]
