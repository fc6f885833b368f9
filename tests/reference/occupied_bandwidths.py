"""Prints the 99 % bandwidth of each kind of the stand-in dongle's signals, from one FFT of its whole loop."""

import ctypes
import sys

import numpy


class Wave(ctypes.Structure):
    _fields_ = [("samples", ctypes.POINTER(ctypes.c_float)), ("length", ctypes.c_int), ("rate_hz", ctypes.c_double)]


library = ctypes.CDLL(sys.argv[1])
library.wave_of_kind.restype = Wave
for kind in ["carrier", "am", "voice", "speech:120", "fsk", "tdma", "pager", "psk"]:
    wave = library.wave_of_kind(kind.encode(), ctypes.c_double(12_500))
    samples = numpy.ctypeslib.as_array(wave.samples, (2 * wave.length,)).view(numpy.complex64)
    below = numpy.cumsum(abs(numpy.fft.fftshift(numpy.fft.fft(samples))) ** 2)
    low, high = numpy.searchsorted(below, [0.005 * below[-1], 0.995 * below[-1]])
    print(f'["{kind}"] = {(high - low) * wave.rate_hz / wave.length:.0f},')
