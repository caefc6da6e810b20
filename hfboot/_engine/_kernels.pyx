"""The bridge to src_c: set a kernel's inputs by name, and run it for each day."""

from cpython.buffer cimport PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int64_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, strchr, strcmp

from numpy import ndarray


cdef extern from "hfboot.h" nogil:
    enum: HF_VECTOR_BYTES, HF_MOST_INPUTS

    ctypedef bint c_bool "bool"

    ctypedef enum hf_type:
        HF_FLAG, HF_COUNT, HF_NUMBER, HF_FLOATS, HF_DOUBLES, HF_INDICES

    ctypedef struct hf_job:
        const uint32_t *key
        uint64_t first
        size_t count
        size_t length
        const void *inputs
        void *scratch
        void *out

    ctypedef struct hf_input:
        const char *name
        hf_type type
        size_t offset

    ctypedef struct hf_kernel:
        const char *name
        void (*run)(const hf_job *job) noexcept nogil
        const hf_input inputs[HF_MOST_INPUTS + 1]

    const hf_kernel *const *hf_kernels(const char *isa)


# For each hf_type: the buffer formats that it takes, and the bytes in an item.
cdef const char *FORMATS[6]
cdef Py_ssize_t SIZES[6]
FORMATS[:] = [b"?", b"lq", b"d", b"f", b"d", b"il"]
SIZES[:] = [1, 8, 8, 4, 8, 4]


def supports(str isa):
    return hf_kernels(isa.encode()) != NULL


cdef const hf_kernel *find(bytes isa, bytes name) except NULL:
    cdef const hf_kernel *const *entry = hf_kernels(isa)
    while entry != NULL and entry[0] != NULL:
        if strcmp(entry[0].name, name) == 0:
            return entry[0]
        entry += 1
    raise LookupError(f"No kernel {name!r} for {isa!r}.")


cdef int set_constant(char *member, hf_type kind, object value) except -1:
    if kind == HF_FLAG:
        (<c_bool *> member)[0] = value
    elif kind == HF_COUNT:
        (<size_t *> member)[0] = value
    elif kind == HF_NUMBER:
        (<double *> member)[0] = value
    elif value is None:
        (<void **> member)[0] = NULL
    else:
        raise TypeError(f"A row must be an array or None, not {value!r}.")
    return 0


cdef int hold(Py_buffer *view, const hf_input *wanted, object array, Py_ssize_t days) except -1:
    """Get an array's buffer, or that of a copy if C cannot read it as it lies, as when it came from another process."""
    cdef int ndim = 2 if wanted.type >= HF_FLOATS else 1
    PyObject_GetBuffer(array, view, PyBUF_RECORDS_RO)
    if view.format[0] == b"=" or (view.ndim == 2 and view.shape[1] > 1 and view.strides[1] != view.itemsize):
        PyBuffer_Release(view)
        PyObject_GetBuffer(array.copy(), view, PyBUF_RECORDS_RO)
    if (
        view.ndim != ndim
        or view.shape[0] not in (1, days)
        or view.itemsize != SIZES[<int> wanted.type]
        or strchr(FORMATS[<int> wanted.type], view.format[0]) == NULL
    ):
        PyBuffer_Release(view)
        raise TypeError(f"The input {wanted.name.decode()} cannot be {array.dtype} of shape {array.shape}.")
    return 0


cdef inline void set_for_day(char *member, hf_type kind, const Py_buffer *view, Py_ssize_t day) noexcept nogil:
    cdef char *item = <char *> view.buf + (day * view.strides[0] if view.shape[0] > 1 else 0)
    if kind == HF_COUNT:
        (<size_t *> member)[0] = <size_t> (<int64_t *> item)[0]
    elif kind >= HF_FLOATS:
        (<void **> member)[0] = item
    else:
        memcpy(member, item, view.itemsize)


def fill(
    *, str isa, str kernel, const uint32_t[:, ::1] keys, uint64_t first, size_t count, size_t length, dict inputs,
    size_t scratch_vectors, unsigned char[:, ::1] out,
):
    """`inputs` are those of hfboot._engine.draws.Plan, and `out` is a view of bytes with a row a day."""
    cdef const hf_kernel *found = find(isa.encode(), kernel.encode())
    cdef const hf_input *wanted = found.inputs
    cdef const hf_input *varying[HF_MOST_INPUTS]
    cdef Py_buffer views[HF_MOST_INPUTS]
    cdef double members[HF_MOST_INPUTS]  # room for the kernel's struct
    cdef Py_ssize_t day, i, held = 0
    cdef hf_job job
    cdef void *memory = malloc((scratch_vectors + 1) * HF_VECTOR_BYTES)
    if memory == NULL:
        raise MemoryError(f"No room for {scratch_vectors * HF_VECTOR_BYTES:,} bytes of working space.")
    job.first, job.count, job.length, job.inputs = first, count, length, members
    job.scratch = <char *> memory + (HF_VECTOR_BYTES - <uintptr_t> memory % HF_VECTOR_BYTES)
    try:
        while wanted.name != NULL:
            value = inputs[wanted.name.decode()]
            if isinstance(value, ndarray):
                hold(&views[held], wanted, value, keys.shape[0])
                varying[held] = wanted
                held += 1
            else:
                set_constant(<char *> members + wanted.offset, wanted.type, value)
            wanted += 1
        if len(inputs) != wanted - found.inputs:
            raise TypeError(f"The kernel {kernel} does not take all of {list(inputs)}.")
        with nogil:
            for day in range(keys.shape[0]):
                for i in range(held):
                    set_for_day(<char *> members + varying[i].offset, varying[i].type, &views[i], day)
                job.key, job.out = &keys[day, 0], &out[day, 0]
                found.run(&job)
    finally:
        free(memory)
        for i in range(held):
            PyBuffer_Release(&views[i])
