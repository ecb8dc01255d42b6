"""Copy C++ vectors into NumPy arrays."""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector


cdef inline object _copy(const void* data, size_t size, str dtype):
    import numpy
    return numpy.frombuffer(bytearray((<const char*>data)[:size] if size else b""), dtype)


cdef inline object as_array(const vector[int32_t]& values):
    return _copy(values.const_data(), 4 * values.size(), "i4")


cdef inline object as_floats(const vector[float]& values):
    return _copy(values.const_data(), 4 * values.size(), "f4")
