"""The bridge to src_c: run one replicate kernel for each day."""

from libc.stdint cimport int32_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport strcmp


cdef extern from "hfboot.h" nogil:
    enum: HF_VECTOR_BYTES

    ctypedef struct hf_job:
        const uint32_t *key
        uint64_t first
        size_t count
        size_t length
        const float *values
        const int32_t *indices
        const double *options
        void *scratch
        void *out

    ctypedef struct hf_entry:
        const char *name
        void (*run)(const hf_job *job) noexcept nogil

    const hf_entry *hf_kernels(const char *isa)


def supports(str isa):
    return hf_kernels(isa.encode()) != NULL


cdef const hf_entry *find(bytes isa, bytes kernel) except NULL:
    cdef const hf_entry *entry = hf_kernels(isa)
    while entry != NULL and entry.name != NULL:
        if strcmp(entry.name, kernel) == 0:
            return entry
        entry += 1
    raise LookupError(f"No kernel {kernel!r} for {isa!r}.")


def fill(
    str isa, str kernel, const uint32_t[:, ::1] keys, uint64_t first, size_t count, size_t length,
    const float[:, ::1] values, const int32_t[:, ::1] indices, const double[:, ::1] options,
    size_t scratch_vectors, unsigned char[:, ::1] out,
):
    """Each array has a row a day, or one row that all days share, or is None. `out` is a view of bytes."""
    cdef const hf_entry *entry = find(isa.encode(), kernel.encode())
    cdef Py_ssize_t day
    cdef hf_job job
    cdef void *memory = malloc((scratch_vectors + 1) * HF_VECTOR_BYTES)
    if memory == NULL:
        raise MemoryError(f"No room for {scratch_vectors * HF_VECTOR_BYTES:,} bytes of working space.")
    job.first, job.count, job.length = first, count, length
    job.values, job.indices, job.options = NULL, NULL, NULL
    job.scratch = <char *> memory + (HF_VECTOR_BYTES - <uintptr_t> memory % HF_VECTOR_BYTES)
    with nogil:
        for day in range(keys.shape[0]):
            job.key = &keys[day, 0]
            job.out = &out[day, 0]
            if values is not None:
                job.values = &values[day % values.shape[0], 0]
            if indices is not None:
                job.indices = &indices[day % indices.shape[0], 0]
            if options is not None:
                job.options = &options[day % options.shape[0], 0]
            entry.run(&job)
    free(memory)
