/* The peer: convert, window, FFTW and summed power, over a cu8 file. It is built only for the benchmark. */
#include <fftw3.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>

enum { SIZE = 1024, FRAMES = 128 };

#ifndef PLANNING
#define PLANNING FFTW_MEASURE
#endif

#ifdef ONLY_128_BITS
/* Linked statically, these replace FFTW's own tests of the processor. */
int fftwf_have_simd_avx(void)
{
    return 0;
}
int fftwf_have_simd_avx2(void)
{
    return 0;
}
int fftwf_have_simd_avx2_128(void)
{
    return 1;
}
int fftwf_have_simd_avx512(void)
{
    return 0;
}
#endif

int main(int count, char **arguments)
{
    static uint8_t iq[FRAMES][2 * SIZE];
    static float window[2 * SIZE], power[SIZE];
    float *restrict in = fftwf_alloc_real(2 * SIZE), *restrict out = fftwf_alloc_real(2 * SIZE);
    FILE *file = count == 3 ? fopen(arguments[1], "rb") : NULL;
    if (!file)
        return 2;
    /* The plan is measured once and kept, so that measuring it does not count against the peer. */
    fftwf_import_wisdom_from_filename(arguments[2]);
    fftwf_plan plan = fftwf_plan_dft_1d(SIZE, (fftwf_complex *)in, (fftwf_complex *)out, FFTW_FORWARD, PLANNING);
    fftwf_export_wisdom_to_filename(arguments[2]);
    for (int n = 0; n < SIZE; n++)
        window[2 * n] = window[2 * n + 1] = (0.5 - 0.5 * cos(2 * M_PI * n / SIZE)) / 128;
    for (size_t frames; (frames = fread(iq, sizeof iq[0], FRAMES, file)) > 0;) {
        for (size_t frame = 0; frame < frames; frame++) {
            for (int n = 0; n < 2 * SIZE; n++)
                in[n] = (iq[frame][n] - 127.5f) * window[n];
            fftwf_execute(plan);
            for (int bin = 0; bin < SIZE; bin++)
                power[bin] += out[2 * bin] * out[2 * bin] + out[2 * bin + 1] * out[2 * bin + 1];
        }
    }
    fwrite(power, sizeof power, 1, stdout);
    return 0;
}
