"""The bridge to src_c: set a kernel's inputs by name, and run it for each day or group of days that share draws."""

from cpython.buffer cimport PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int64_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc, qsort
from libc.string cimport memcpy, strchr

from hfboot._base.kernel_table cimport (
    HF_COUNT, HF_FLOATS, HF_MOST_INPUTS, HF_MOST_SHARERS, HF_VECTOR_BYTES, find, hf_input, hf_job, hf_kernel,
    hf_type, set_constant,
)

from numpy import ndarray

# For each hf_type that replicates use: the buffer formats that it takes, and the bytes in an item.
cdef const char *FORMATS[6]
cdef Py_ssize_t SIZES[6]
FORMATS[:] = [b"?", b"lq", b"d", b"f", b"d", b"il"]
SIZES[:] = [1, 8, 8, 4, 8, 4]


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


cdef enum:
    LAW_STRIDE = 65536  # more than the banks of any law
    OWN_STREAM = -1


cdef struct Reader:
    int64_t stream
    Py_ssize_t day


cdef struct Members:
    double room[HF_MOST_INPUTS]  # for a kernel's struct


cdef int by_stream(const void *a, const void *b) noexcept nogil:
    cdef int64_t first = (<Reader *> a).stream
    cdef int64_t second = (<Reader *> b).stream
    return (first > second) - (first < second)


cdef void assign_streams(
    Reader *readers, const uint32_t[:, ::1] keys, uint32_t banks, const int64_t[::1] laws
) noexcept nogil:
    """A day's own key picks one of its law's banks. Sort the days by the stream that this gives them."""
    cdef Py_ssize_t day
    cdef int64_t law
    for day in range(keys.shape[0]):
        law = 0 if laws is None else laws[day]
        readers[day] = Reader(OWN_STREAM, day)
        if banks and law >= 0:
            readers[day].stream = law * LAW_STRIDE + keys[day, 3] % (banks // 2 if law else banks)
    if banks:
        qsort(readers, keys.shape[0], sizeof(Reader), by_stream)


cdef Py_ssize_t sharers_of(const Reader *readers, Py_ssize_t left, Py_ssize_t most) noexcept nogil:
    """How many of the next days, up to `most`, read the first one's stream."""
    cdef Py_ssize_t count = 1
    while count < min(left, most) and readers[count].stream == readers[0].stream != OWN_STREAM:
        count += 1
    return count


def fill(
    *, str isa, str kernel, const uint32_t[:, ::1] keys, bytes shared_key, uint32_t banks, const int64_t[::1] laws,
    uint64_t first, size_t count, size_t length, dict inputs, size_t scratch_vectors, unsigned char[:, ::1] out,
    Py_ssize_t part, Py_ssize_t parts,
):
    """The arguments are those of hfboot._engine.plans.Plan, and `out` is a view of bytes with a row a day.

    The days are sorted by their streams, and only that `part` of them is done.
    With banks, a kernel that cannot share must have the same inputs on every day. Its replicates are then copied.
    """
    cdef const hf_kernel *found = find(isa.encode(), kernel.encode())
    cdef const hf_input *wanted = found.inputs
    cdef const hf_input *varying[HF_MOST_INPUTS]
    cdef Py_buffer views[HF_MOST_INPUTS]
    cdef Members constants
    cdef uint32_t base[4]
    cdef uint32_t stream_key[4]
    cdef Py_ssize_t day, i, j, sharers, held = 0, days = keys.shape[0]
    cdef Py_ssize_t at = days * part // parts
    cdef Py_ssize_t end = days * (part + 1) // parts
    cdef Py_ssize_t most = min(days, <Py_ssize_t> HF_MOST_SHARERS) if found.shares and banks else 1
    cdef size_t scratch_bytes = scratch_vectors * HF_VECTOR_BYTES
    # One allocation holds the readers, and then a job, its struct and its aligned scratch for each of `most` days.
    cdef Reader *readers = <Reader *> malloc(
        days * sizeof(Reader) + most * (sizeof(hf_job) + sizeof(Members) + scratch_bytes) + HF_VECTOR_BYTES
    )
    if readers == NULL:
        raise MemoryError(f"No room for {most * scratch_bytes:,} bytes of working space.")
    cdef hf_job *jobs = <hf_job *> (readers + days)
    cdef Members *members = <Members *> (jobs + most)
    cdef char *scratch = <char *> (members + most)
    scratch += HF_VECTOR_BYTES - <uintptr_t> scratch % HF_VECTOR_BYTES
    try:
        # Numbers go into the struct now. Arrays are held, to be looked up for each day.
        while wanted.name != NULL:
            value = inputs[wanted.name.decode()]
            if isinstance(value, ndarray):
                hold(&views[held], wanted, value, days)
                varying[held] = wanted
                held += 1
                if banks and not found.shares and len(value) > 1:
                    raise TypeError(f"The kernel {kernel} cannot share draws between days whose inputs differ.")
            else:
                set_constant(<char *> &constants + wanted.offset, wanted.type, value)
            wanted += 1
        if len(inputs) != wanted - found.inputs:
            raise TypeError(f"The kernel {kernel} does not take all of {list(inputs)}.")
        base[:] = [0, 0, 0, 0]
        if banks:
            memcpy(base, <char *> shared_key, sizeof(base))
        with nogil:
            assign_streams(readers, keys, banks, laws)
            while at < end:
                sharers = sharers_of(readers + at, end - at, most if found.shares else days)
                if readers[at].stream == OWN_STREAM:
                    memcpy(stream_key, &keys[readers[at].day, 0], sizeof(base))
                else:
                    memcpy(stream_key, base, sizeof(base))
                    stream_key[0] ^= <uint32_t> readers[at].stream
                for j in range(min(sharers, most)):
                    day = readers[at + j].day
                    members[j] = constants
                    for i in range(held):
                        set_for_day(<char *> &members[j] + varying[i].offset, varying[i].type, &views[i], day)
                    jobs[j] = hf_job(
                        &stream_key[0], first, count, length, &members[j], scratch + j * scratch_bytes, &out[day, 0],
                        min(sharers, most) - j,
                    )
                found.run(jobs)
                for j in range(most, sharers):  # only where the kernel cannot share
                    memcpy(&out[readers[at + j].day, 0], jobs.out, out.shape[1])
                at += sharers
    finally:
        free(readers)
        for i in range(held):
            PyBuffer_Release(&views[i])
